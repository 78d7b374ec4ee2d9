"""Read a dictionary's rows, and shorten its definitions."""

import csv
import re
from pathlib import Path

_LONGEST_GLOSS = 90
_NO_MEANING = re.compile(
    r"used other than|idiomatic$|(alternat|obsolete|archaic)\w* (form|spelling)", re.I
)


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))


def short_gloss(text: str) -> str:
    """The first sentence, less its usage labels, and cut where a clause ends."""
    text = re.sub(
        r"^(\s*\([^)]*\)|\s*(in)?transitive[,:]|\s*idiomatic[,:]|\s*idiom[,:])+", "", text
    )
    text = re.sub(r" +([,;:.)’”])", r"\1", re.sub(r"([(“]) +", r"\1", " ".join(text.split())))
    text = re.split(r"(?<!e\.g)(?<!i\.e)\.(?: |$)| 1[5-9]\d\d,| 20\d\d,", text)[0].strip(" :")
    if len(text) > _LONGEST_GLOSS:
        clause = re.match(rf".{{20,{_LONGEST_GLOSS}}}(?=[;,:]| \()", text)
        text = clause[0] if clause else text[:_LONGEST_GLOSS].rpartition(" ")[0] + "…"
    if _NO_MEANING.match(text):
        return ""
    return text[0].lower() + text[1:] if re.match(r"[A-Z][a-z ]", text) else text
