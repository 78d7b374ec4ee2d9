"""The French entries of the English Wiktionary in 2022, and those of 2015 that add to them."""

import gzip
import re
import struct
from collections.abc import Iterator

import buchmeier
from folders import Files, Folders, table


def articles(folders: Folders) -> Iterator[tuple[str, str]]:
    """Each headword of a StarDict dictionary, with its HTML."""
    files = folders.members("wiktionary-fr.tar.gz", r".*\.(idx|dict)(\.[dg]z)?")
    # Sorted by name, the articles come before their index.
    content, index = (gzip.decompress(d) if n.endswith("z") else d for n, d in files.items())
    for word, place in re.findall(rb"([^\0]+)\0(.{8})", index, re.DOTALL):
        start, size = struct.unpack(">II", place)
        yield word.decode(), content[start : start + size].decode()


def senses(html: str) -> Iterator[tuple[str, str, str]]:
    for pos, items in re.findall(r"<i>([^<]*)</i><br><ol>(.*?)</ol>", html, re.DOTALL):
        for item in re.findall(r"<li>(.*?)</li>", items, re.DOTALL):
            labelled = re.fullmatch(r"\(([^)]*)\) (.+)", item, re.DOTALL)
            yield pos, *(labelled.groups() if labelled else ("", item))


def lines(folders: Folders) -> Iterator[str]:
    rows = [
        (entry, *sense, "wiktextract-2022")
        for entry, html in articles(folders)
        if " " in entry
        for sense in senses(html)
    ]
    known = {row[0] for row in rows}
    for entry, pos, notes, gloss in buchmeier.senses(folders, "fr-en"):
        tags = ", ".join(re.findall(r"\[(.*?)\]", notes))
        if entry not in known or "idiomatic" in tags:
            rows.append((entry, pos, tags, gloss, "buchmeier-2015"))
    return table("entry pos tags gloss source", sorted(rows, key=lambda row: row[0]))


FILES: Files = {"lexicons/wiktionary-fr/wiktionary-fr.tsv": lines}
