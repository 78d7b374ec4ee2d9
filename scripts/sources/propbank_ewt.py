"""PropBank's light verbs and particle verbs, on the words of UD English EWT."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from functools import cache, partial
from itertools import accumulate
from pathlib import PurePath
from typing import NamedTuple

from folders import Files, Folders, json_line, table

# The columns of a .gold_skel file. From ROLES on there is one for each predicate.
TAG, ROLESET, ROLES = 4, 7, 8
Rows = list[list[str]]


class Sentence(NamedTuple):
    id: str
    split: str
    words: list[str]
    # The kind, roleset and word positions of each.
    predicates: list[tuple[str, str, list[int]]]


def treebank(folders: Folders) -> Iterator[tuple[str, str, Rows]]:
    for split in ("train", "dev", "test"):
        path = folders.data / "ud-english-ewt" / f"en_ewt-ud-{split}.conllu"
        for block in path.read_text(encoding="utf-8").strip().split("\n\n"):
            rows = [line.split("\t") for line in block.split("\n") if re.match(r"\d+\t", line)]
            yield re.search(r"# sent_id = (.*)", block)[1], split, rows


def skeletons(folders: Folders) -> Iterator[tuple[str, Rows]]:
    """PropBank's sentences, which have tags but no words, by their ids in the treebank."""
    for name, text in folders.texts("propbank.tar.gz", r"data/google/ewt/.*\.gold_skel").items():
        path = PurePath(name)
        document = f"{path.parts[3]}-{path.name.removesuffix('.xml.gold_skel')}"
        for block in re.split(r"\n\s*\n", text.strip()):
            rows = [line.split() for line in block.split("\n")]
            yield f"{document}-{int(rows[0][1]) + 1:04}", rows


def positions(rows: Rows, column: int, *roles: str) -> list[int]:
    found, role = [], None
    for at, row in enumerate(rows):
        if row[column].startswith("("):
            role = row[column].strip("(*)")
        if role in roles:
            found.append(at)
        if row[column].endswith(")"):
            role = None
    return found


def predicates(rows: Rows) -> Iterator[tuple[str, str, list[int]]]:
    heads = [at for at, row in enumerate(rows) if row[ROLESET] != "-"]
    for column, head in zip(range(ROLES, len(rows[0])), heads, strict=False):
        roleset, own = rows[head][ROLESET], positions(rows, column, "V", "C-V")
        if roleset.endswith(".LV"):
            if nouns := [at for at in positions(rows, column, "ARGM-PRR") if at in heads]:
                rolesets = "+".join(rows[at][ROLESET] for at in [head, *nouns])
                yield "light-verb", rolesets, sorted([head, *nouns])
        elif len(own) > 1:
            is_particle = re.fullmatch(r"VB.? (RP|RB|IN)", " ".join(rows[at][TAG] for at in own))
            yield "particle" if is_particle else "other", roleset, own


def aligned(tags: list[str], others: list[str]) -> dict[int, int]:
    """Each word's place in the treebank, which has corrected some tags and word boundaries."""
    matcher = SequenceMatcher(None, tags, others, autojunk=False)
    if len(tags) == len(others):
        return dict(enumerate(range(len(tags)))) if len(tags) < 5 or matcher.ratio() > 0.4 else {}
    blocks = matcher.get_matching_blocks() if matcher.ratio() > 0.8 else []
    return {at + i: other + i for at, other, size in blocks for i in range(size)}


@cache
def sentences(folders: Folders) -> list[Sentence]:
    """Those that PropBank covers."""
    annotated, found = dict(skeletons(folders)), []
    for id_, split, words in sorted(treebank(folders)):
        rows = annotated.get(id_, [])
        places = aligned([row[TAG] for row in rows], [word[TAG] for word in words])
        own = list(predicates(rows)) if places else []
        if places and all(at in places for *_, members in own for at in members):
            moved = [(kind, name, [places[at] for at in members]) for kind, name, members in own]
            found.append(Sentence(id_, split, [word[1] for word in words], moved))
    return found


def covered(folders: Folders) -> Iterator[str]:
    return table("sent_id split", (sentence[:2] for sentence in sentences(folders)))


def listed(folders: Folders) -> Iterator[str]:
    rows = (
        (id_, split, kind, name, ",".join(str(i + 1) for i in own), " ".join(words[i] for i in own))
        for id_, split, words, found in sentences(folders)
        for kind, name, own in found
    )
    return table("sent_id split kind roleset ids words", rows)


def uses(kind: str, split: str, folders: Folders) -> Iterator[str]:
    """In MAGPIE's format, so that one script scores both."""
    # A light verb usually has an article after it.
    adjacent = 2 if kind == "light-verb" else 1
    for _, own_split, words, found in sentences(folders):
        starts = [0, *accumulate(len(word) + 1 for word in words)]
        for own_kind, _, own in found:
            if (own_kind, own_split) == (kind, split):
                yield json_line(
                    text=" ".join(words),
                    words=[[starts[i], starts[i + 1] - 1] for i in own],
                    idiom=" ".join(words[i] for i in own),
                    label="figurative",
                    variant="identical" if own[-1] - own[0] <= adjacent else "apart",
                )


FILES: Files = {"propbank-ewt/covered.tsv": covered, "propbank-ewt/predicates.tsv": listed} | {
    f"propbank-ewt/{kind}.{split}.jsonl": partial(uses, kind, split)
    for kind in ("light-verb", "particle")
    for split in ("dev", "test")
}
