"""Matthias Buchmeier's dictionaries, taken from the English Wiktionary in 2015."""

import re
from collections.abc import Iterator

from folders import Folders

# entry {part of speech} notes :: translation
LINE = re.compile(r"^([^#{\n][^{\n]*?) \{([^}\n]*)\} ?(.*?) ?::(.*)$", re.MULTILINE)
PARTS_OF_SPEECH = {
    r"n|(m|f|mf|m-p|f-p|p)p?": "noun",
    r"v[a-z]{0,3}": "verb",
    r"prop": "name",
    r"interj": "intj",
    r"(cardinal |ordinal )?num(eral)?": "num",
}


def senses(folders: Folders, languages: str) -> Iterator[tuple[str, str, str, str]]:
    """The entry, part of speech, notes and translation of each entry that has a space."""
    pattern = rf"src/{languages}-enwiktionary\.txt"
    for text in folders.texts("wiktionary-dict.tar.gz", pattern).values():
        for entry, pos, notes, translation in LINE.findall(text):
            if " " in entry:
                known = (new for old, new in PARTS_OF_SPEECH.items() if re.fullmatch(old, pos))
                yield entry, next(known, pos), notes, translation.strip()
