"""PropBank's frames: the aliases of more than one word."""

import re
from collections.abc import Iterator
from html import unescape

from folders import Files, Folders, table

# Patterns and not a parser, since some of the files are not well-formed XML.
ROLESET = re.compile(r"""<roleset\s((?:[^>"]|"[^"]*")*)>(.*?)</roleset>""", re.DOTALL)
ALIAS = re.compile(r"<alias\s([^>]*)>([^<]*)</alias>")


def attributes(tag: str) -> dict[str, str]:
    return {name: unescape(value) for name, _, value in re.findall(r"(\w+)=([\"'])(.*?)\2", tag)}


def aliases(text: str) -> Iterator[tuple[str, ...]]:
    for opening, body in ROLESET.findall(re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL)):
        roleset = attributes(opening)
        for tag, alias in ALIAS.findall(body):
            words, pos = unescape(alias).replace("_", " ").strip(), attributes(tag)["pos"]
            if " " in words:
                yield words, pos, roleset["id"], roleset["name"], "yes" if pos == "l" else "no"


def lines(folders: Folders) -> Iterator[str]:
    frames = folders.texts("propbank-frames.tar.gz", r"frames/.*\.xml").values()
    rows = sorted({row for text in frames for row in aliases(text)})
    return table("alias pos roleset gloss light_verb", rows)


FILES: Files = {"lexicons/propbank-frames/aliases.tsv": lines}
