"""Entries column by column, which loads far faster, and is far smaller, than a tuple for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Hashes, Ints, ints
from .column import Column
from .entries import MODES, Entry
from .matching import to_keys

_TEXT_COLUMNS = ("phrase", "label", "text", "canonical", "kind", "gloss", "source")


@dataclass
class Table:
    """`keys` has all the phrases' keys in a row, and `lengths` how many each has."""

    columns: dict[str, Column]
    max_gaps: Ints
    keys: Hashes
    lengths: Ints

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Table":
        columns = {name: Column.of(getattr(e, name) for e in entries) for name in _TEXT_COLUMNS}
        keys = to_keys([entry.phrase for entry in entries])
        return cls(columns, ints([entry.max_gap for entry in entries]), *keys)

    def __len__(self) -> int:
        return len(self.max_gaps)

    def __getitem__(self, row: int) -> Entry:
        phrase, label, *rest = [column[row] for column in self.columns.values()]
        return Entry(phrase, label, MODES[0], self.max_gaps.item(row), *rest)  # type: ignore[arg-type]

    def __add__(self, other: "Table") -> "Table":
        columns = {n: Column(own.data + other.columns[n].data) for n, own in self.columns.items()}
        names = "max_gaps", "keys", "lengths"
        return Table(columns, *(np.append(getattr(self, n), getattr(other, n)) for n in names))

    def relabelled(self, labels: dict[int, str]) -> "Table":
        column = Column.of(labels.get(*own) for own in enumerate(self.columns["label"]))
        return replace(self, columns=self.columns | {"label": column})

    def to_dict(self) -> dict[str, Any]:
        distinct, places = np.unique(self.keys, return_inverse=True)
        return {
            "columns": {name: column.data for name, column in self.columns.items()},
            "max_gaps": self.max_gaps.astype("i1").tobytes(),
            "keys": distinct.astype("<u8").tobytes(),
            "places": places.astype("<i4").tobytes(),
            "lengths": self.lengths.astype("<i4").tobytes(),
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Table":
        return cls(
            {name: Column(data["columns"][name]) for name in _TEXT_COLUMNS},
            ints(np.frombuffer(data["max_gaps"], "i1")),
            np.frombuffer(data["keys"], "<u8")[np.frombuffer(data["places"], "<i4")],
            ints(np.frombuffer(data["lengths"], "<i4")),
        )
