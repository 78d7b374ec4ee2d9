"""`spacy-mwe evaluate`."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ..analysis import Analysis
from ..display.terminal import aligned, in_context
from ..formats import CorpusError, ReadOptions, read_sentences
from ..scoring.constructions import Construction
from ..scoring.counts import Counts
from ..scoring.measures import Scores, Seen
from ..scoring.verdicts import judged
from ..tokens.describing import lemma_of
from . import common
from .common import progress, relation_list, say
from .pairing import paired_with_file, paired_with_model

_TITLES = {
    "mwe_": "MWE-based (strong)",
    "mwe_tok_": "Token-based",
    "mwe_gappy_": "discontinuous",
    "mwe_all_": "All, weak included",
    "mwe_outer_": "Outermost",
    "mwe_nested_": "Nested",
    "mwe_fixed_": "Fixed",
    "mwe_link_": "Links",
    "mwe_weak_link_": "Links, weak included",
}


def evaluate(
    gold: Annotated[Path, typer.Argument(help="The right answers.")],
    pred: Annotated[
        Path,
        typer.Argument(
            help="Predictions for the same text, or a pipeline to run: a folder, en or fr."
        ),
    ],
    train: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Training data, to score seen and unseen MWEs apart."),
    ] = None,
    as_json: common.Json = False,
    errors: Annotated[
        bool,
        typer.Option("--errors", help="List the missed and spurious MWEs, the commonest first."),
    ] = False,
    patterns: Annotated[
        list[str] | None,
        typer.Option(
            "--construction",
            metavar="PATTERN",
            help="Score a sequence of words or POS tags by itself, such as 'ADV que'.",
        ),
    ] = None,
    relations: common.Relations = None,
    named_entities: common.NamedEntities = False,
    encoding: common.Encoding = None,
) -> None:
    """Score predictions or a model with PARSEME's, STREUSLE's and CoNLL's measures."""
    options = ReadOptions(encoding, relation_list(relations), named_entities)
    known = [s.analysis for path in train or () for s in read_sentences(path, options)]
    scores = Scores(Seen(known) if train else None)
    constructions = {pattern: Construction(pattern, known) for pattern in patterns or ()}
    mistakes: list[dict[str, Any]] = []
    n_unannotated = 0
    pair_up = paired_with_model if _names_a_model(pred) else paired_with_file
    pairs = list(progress(pair_up(gold, pred, options), "Scoring", "sentences"))
    for number, pair in enumerate(judged(pairs), 1):
        scores.add(*pair)
        for construction in constructions.values():
            construction.add(*pair)
        n_unannotated += pair[0].mwes is not None and pair[1].mwes is None
        if errors and pair[0].mwes is not None:
            mistakes += _mistakes(number, *pair)
    if not scores.counts:
        raise CorpusError(gold, None, "there are no trees and no MWE annotation to score against")
    if n_unannotated:
        say(f"warning: {pred}: {n_unannotated:,} sentences are not annotated for MWEs")
    groups = _by_expression(mistakes)
    if as_json:
        result = scores.to_dict()
        if constructions:
            result["constructions"] = {name: own.to_dict() for name, own in constructions.items()}
        print(
            json.dumps(
                result | ({"errors": [own for group in groups for own in group]} if errors else {})
            )
        )
        return
    for group in groups:
        print(*_listing(group), "", sep="\n")
    print(*_table(scores, constructions, bool(train)), sep="\n")


def _names_a_model(path: Path) -> bool:
    """A folder, or a bare name such as a language's or a package's."""
    return path.is_dir() or (str(path).isidentifier() and not path.exists())


def _mistakes(number: int, gold: Analysis, predicted: Analysis) -> Iterator[dict[str, Any]]:
    lemmatised = gold if any(gold.lemmas) else predicted
    for kind, own, other in (("missed", gold, predicted), ("spurious", predicted, gold)):
        present = {mwe.positions for mwe in other.mwes or ()}
        for mwe in own.mwes or ():
            if mwe.positions not in present:
                yield {
                    "sentence": number,
                    "error": kind,
                    "category": mwe.label,
                    "context": in_context(gold, mwe),
                    "expression": lemma_of(mwe, lemmatised).lower(),
                }


def _by_expression(mistakes: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    groups = defaultdict(list)
    for mistake in mistakes:
        groups[mistake["expression"]].append(mistake)
    return sorted(groups.values(), key=len, reverse=True)


def _listing(group: list[dict[str, Any]]) -> Iterator[str]:
    tally = Counter(mistake["error"] for mistake in group)
    yield f"{group[0]['expression']}: {', '.join(f'{n} {kind}' for kind, n in tally.most_common())}"
    keys = ("sentence", "error", "category", "context")
    yield from aligned([["", *(str(mistake[key]) for key in keys)] for mistake in group])


def _row(title: str, counts: Counts) -> list[str]:
    shares = (f"{100 * share:.2f}" for share in (counts.p, counts.r, counts.f))
    return [title, *shares, str(counts.gold), str(counts.predicted)]


def _table(
    scores: Scores, constructions: dict[str, Construction], has_train: bool
) -> Iterator[str]:
    rows = [["", "P", "R", "F", "Gold", "Predicted"]]
    for prefix, counts in scores.rows().items():
        title = _TITLES.get(prefix, prefix[4:-1].replace("_", "-"))
        rows.append(_row(f"  {title}" if title.islower() else title, counts))
    for label, (by_mwe, by_token) in sorted(scores.by_type.items()):
        rows += [_row(f"Category {label}", by_mwe), _row("  token-based", by_token)]
    for name, own in constructions.items():
        rows.append(_row(f"Construction {name} ({own.n_matches} matches)", own.system))
        rows += [_row("  majority baseline", own.majority)] * has_train
    if len(rows) > 1:
        yield from (*aligned(rows, right_from=1), "")
    result = scores.to_dict()
    for title, key in (
        ("Link average F", "mwe_link_avg_f"),
        ("UAS", "dep_uas"),
        ("LAS", "dep_las"),
    ):
        if result.get(key) is not None:
            yield f"{title:<15}{100 * result[key]:6.2f}"
