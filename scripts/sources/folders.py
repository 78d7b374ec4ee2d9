"""What the converters share: reading a download, and the lines of a table."""

import json
import re
import tarfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple


class Folders(NamedTuple):
    downloads: Path
    data: Path

    def text(self, name: str) -> str:
        return (self.downloads / name).read_text(encoding="utf-8")

    def members(self, archive: str, pattern: str) -> dict[str, bytes]:
        """The files of a tarball whose paths below its top folder match, sorted by path."""
        found = {}
        with tarfile.open(self.downloads / archive) as tar:
            for member in tar:
                name = member.name.partition("/")[2]
                if member.isfile() and re.fullmatch(pattern, name):
                    found[name] = tar.extractfile(member).read()
        if not found:
            raise ValueError(f"{self.downloads / archive} has no file like {pattern}")
        return dict(sorted(found.items()))

    def texts(self, archive: str, pattern: str) -> dict[str, str]:
        return {name: _decoded(data) for name, data in self.members(archive, pattern).items()}


# Each converter has one: the files that it makes, and how to get the lines of each.
Files = dict[str, Callable[[Folders], Iterable[str]]]


def _decoded(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        return data.decode("cp1252")


def squeezed(text: str) -> str:
    return " ".join(text.split())


def table(header: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    """Tab-separated lines. There is no header without rows, so that an empty table is noticed."""
    for number, row in enumerate(rows):
        if not number:
            yield header.replace(" ", "\t")
        yield "\t".join(map(squeezed, row))


def json_line(**fields: Any) -> str:
    return json.dumps(fields, ensure_ascii=False)
