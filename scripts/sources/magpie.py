"""MAGPIE: the sentences of mt_idioms, split by idiom as the corpus's authors split them."""

import json
import re
import zlib
from collections.abc import Iterator
from functools import cache, partial

from folders import Files, Folders, json_line

# The shares of the training idioms' sentences that are left out, and that are dev-seen.
HELD_OUT, DEV_SEEN = 0.08, 0.077
JOINS_LEFT = re.compile(r"-$|(n't|'(s|re|m|ve|ll|d))\b", re.IGNORECASE)
JOINS_RIGHT = ("-", "‘", "(")


def detokenised(tokens: list[str], marks: list[str]) -> tuple[str, list[list[int]]]:
    """The text, and the offsets of its marked words without their punctuation."""
    text, words = "", []
    for before, token, mark in zip(["", *tokens], tokens, marks, strict=False):
        if before and before not in JOINS_RIGHT and not JOINS_LEFT.match(token):
            text += " "
        if mark == "1" and (word := re.search(r"\w+('t\b)?", token)):
            words.append([len(text) + word.start(), len(text) + word.end()])
        text += token
    return text, words


def split_of(text: str, published: str) -> str | None:
    if not published.startswith("train"):
        return "dev-unseen" if published.startswith("dev") else None
    # By its text, so that a sentence that is listed twice falls on one side.
    draw = zlib.crc32(text.encode()) / 2**32
    return None if draw < HELD_OUT else "dev-seen" if draw < HELD_OUT + DEV_SEEN else "train"


@cache
def uses(folders: Folders) -> list[tuple[str | None, str]]:
    instances = map(json.loads, folders.text("magpie-typebased.jsonl").strip().split("\n"))
    published = {instance["idiom"]: instance["split"] for instance in instances}
    found = []
    for table in folders.texts("mt_idioms.tar.gz", r"data/magpie/inputs/\d+\.tsv").values():
        for row in filter(str.strip, table.split("\n")):
            sentence, marks, idiom, label, variant = row.split("\t")[:5]
            text, words = detokenised(sentence.split(), marks.split())
            is_aligned = len(sentence.split()) == len(marks.split())
            if is_aligned and len(words) > 1 and label in ("figurative", "literal"):
                line = json_line(text=text, words=words, idiom=idiom, label=label, variant=variant)
                found.append((split_of(text, published.get(idiom, "")), line))
    return found


def lines(split: str, folders: Folders) -> Iterator[str]:
    return (line for own, line in uses(folders) if own == split)


FILES: Files = {
    f"magpie/{split}.jsonl": partial(lines, split) for split in ("train", "dev-seen", "dev-unseen")
}
