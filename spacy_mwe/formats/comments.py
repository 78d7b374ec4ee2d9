"""The comments above a sentence: where its document starts and came from, its ID and its text."""

import json
from typing import Any

from .table import Table


def document_comments(fields: dict[str, Any]) -> list[str]:
    """`# newdoc`, then the document's origin and the other fields of its record."""
    named: dict[str, Any] = {}
    for key, value in fields.items():
        if key.rstrip("_") == "source" and isinstance(value, dict) and "file" in value:
            named |= {f"source::{name}": own for name, own in value.items()}
        else:
            named[f"meta::{key}"] = value
    lines = (f"# {'_'.join(key.split())} = {_one_line(value)}" for key, value in named.items())
    return ["# newdoc", *(line.replace("\0", "_") for line in lines)]


def _one_line(value: Any) -> str:
    if isinstance(value, str) and value and value.isprintable() and value == value.strip():
        return value
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


class SentenceIds:
    """Gives each sentence of a CoNLL-U file an ID that no other has: its own, if it can."""

    def __init__(self) -> None:
        self.taken: set[str] = set()
        # A file that is numbered throughout needs no memory of its IDs.
        self.n_numbered = 0

    def take(self, table: Table, number: int) -> str:
        own = table.comment("sent_id") or ""
        if not own and (parts := (table.comment("source_sent_id") or "").split()):
            own = parts[-1].replace("/", "_").strip(".")
        id_ = "_".join(own.split()) or str(number)
        if id_ == str(number) and self.n_numbered == number - 1:
            self.n_numbered = number
            return id_
        while id_ in self.taken or (
            id_.isdecimal() and float(id_) <= self.n_numbered and id_[0] != "0"
        ):
            id_ += f"-{number}"
        self.taken.add(id_)
        return id_
