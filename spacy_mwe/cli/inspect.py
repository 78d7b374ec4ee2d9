"""`spacy-mwe inspect`."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ..analysis import MWE, ROOT, Analysis, interleaved, outermost, share_word
from ..display.terminal import aligned, in_context
from ..formats import ReadOptions, corpus_files, read_sentences
from ..transitions.plan import NONE, is_projective, make_plan
from ..transitions.system import System
from . import common
from .common import progress, relation_list

_EXAMPLES = 3


def inspect(
    corpora: Annotated[list[Path], typer.Argument(metavar="CORPUS...", help="Files or folders.")],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--system", metavar="KEY=VALUE", help="A setting of the oracle: completion=implicit."
        ),
    ] = None,
    as_json: common.Json = False,
    relations: common.Relations = None,
    named_entities: common.NamedEntities = False,
    encoding: common.Encoding = None,
) -> None:
    """Count what a corpus holds, and say which of its MWEs the parser cannot derive."""
    pairs = (setting.partition("=")[::2] for setting in settings or ())
    system = System.from_config({k: {"true": True, "false": False}.get(v, v) for k, v in pairs})
    options = ReadOptions(encoding, relation_list(relations), named_entities)
    files = [file for path in corpora for file in corpus_files(path)]
    sentences = (s.analysis for file in files for s in read_sentences(file, options))
    counts = Counter(dict.fromkeys(_counts(Analysis([])), 0))
    categories: Counter[str] = Counter()
    gaps: Counter[int] = Counter()
    underivable: dict[str, dict[str, Any]] = {}
    for sentence in progress(sentences, "Inspecting", "sentences"):
        mwes = sentence.mwes or []
        counts.update(_counts(sentence))
        categories.update(mwe.label for mwe in mwes)
        gaps.update(m[0][-1] - m[0][0] + 1 - len(m[0]) for m in mwes if m.gappy)
        for mwe, reason in make_plan([sentence.single_rooted()], system, lambda *_: NONE)[1]:
            entry = underivable.setdefault(reason, {"count": 0, "examples": []})
            entry["count"] += 1
            entry["examples"] = [*entry["examples"], in_context(sentence, mwe)][:_EXAMPLES]
    counts["derivable_mwes"] = counts["mwes"] - sum(own["count"] for own in underivable.values())
    sections: dict[str, dict[Any, int]] = {
        "categories": dict(categories.most_common()),
        "words_in_gaps": dict(sorted(gaps.items())),
    }
    if as_json:
        print(json.dumps({**counts, **sections, "underivable": underivable}))
        return
    for title, section in {"counts": dict(counts), **sections}.items():
        if section:
            name = _readable if title == "counts" else str
            rows = [[f"  {name(key)}", f"{n:,}"] for key, n in section.items()]
            print(_readable(title).capitalize(), *aligned(rows, right_from=1), "", sep="\n")
    for reason, entry in underivable.items():
        print(f"Cannot be derived, {entry['count']:,}: {reason}", *entry["examples"], sep="\n  ")


def _readable(key: str) -> str:
    return key.replace("_", " ").replace("mwe", "MWE")


def _neighbours(mwes: list[MWE]) -> Iterator[tuple[MWE, MWE]]:
    """The pairs in which one starts before the other has ended."""
    unfinished: list[MWE] = []
    for mwe in sorted(mwes, key=MWE.order):
        unfinished = [other for other in unfinished if other.positions[-1] >= mwe.positions[0]]
        yield from ((other, mwe) for other in unfinished)
        unfinished.append(mwe)


def _counts(sentence: Analysis) -> dict[str, int]:
    mwes = sentence.mwes or []
    pairs = list(_neighbours(mwes))
    return {
        "sentences": 1,
        "words": len(sentence),
        "multiword_tokens": len(sentence.contractions),
        "sentences_with_a_tree": sentence.has_tree,
        "non_projective_sentences": sentence.has_tree and not is_projective(sentence.heads),
        "sentences_with_several_roots": sentence.multi_rooted().heads.count(ROOT) > 1,
        "sentences_annotated_for_mwes": sentence.mwes is not None,
        "confirmed_candidates": sum(verdict.is_mwe for verdict in sentence.verdicts),
        "denied_candidates": sum(not verdict.is_mwe for verdict in sentence.verdicts),
        "mwes": len(mwes),
        "fixed_mwes": sum(mwe.fixed for mwe in mwes),
        "one_token_mwes": sum(len(mwe.positions) == 1 for mwe in mwes),
        "gappy_mwes": sum(mwe.gappy for mwe in mwes),
        "nested_mwes": len(mwes) - len(outermost(mwes)),
        "mwes_that_share_a_word": len({m for pair in pairs if share_word(*pair) for m in pair}),
        "interleaved_mwes": len({m for pair in pairs if interleaved(*pair) for m in pair}),
    }
