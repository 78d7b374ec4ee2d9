"""What the encoder and the lexicon share about word types."""

import threading
import unicodedata
from collections.abc import Callable
from itertools import count, repeat
from typing import Any

import numpy as np
from spacy.strings import StringStore

from .arrays import Hashes

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2010\u2011\u2013", "-")
    | {"\u2014": "--", "\u2026": "..."}
)


def normalise(word: str) -> str:
    """Lower case, composed accents and typewriter punctuation."""
    if word.isascii():
        return word.lower()
    return unicodedata.normalize("NFC", word).translate(_TYPOGRAPHY).lower()


class TypeCache:
    """Remembers an array row for each word type, up to a bound, for any number of threads."""

    def __init__(self, capacity: int = 40_000) -> None:
        self.capacity = capacity
        self._lock = threading.Lock()
        self._version: object = None
        self._rows: dict[int, int] = {}
        self._table: np.ndarray | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return TypeCache, (self.capacity,)

    def get(
        self,
        orths: Hashes,
        strings: StringStore,
        compute: Callable[[list[str]], np.ndarray],
        version: object = None,
    ) -> np.ndarray:
        """A new array with a row for each word. A change of `version` empties the cache."""
        keys = orths.tolist()
        with self._lock:
            if version != self._version:
                self._version, self._rows, self._table = version, {}, None
            found = np.fromiter(map(self._rows.get, keys, repeat(-1)), np.intp, len(keys))
            missing = np.flatnonzero(found < 0)
            if self._table is not None and not len(missing):
                return self._table.take(found, axis=0)
            if len(self._rows) + len(missing) > self.capacity:
                self._rows, self._table, missing = {}, None, np.arange(len(keys))
            rows, absent = self._rows, orths[missing].tolist()
            new = list(dict.fromkeys(absent))
            values = compute([strings[key] for key in new])
            if self._table is None:
                size = max(self.capacity, len(new))
                self._table = np.empty((size, *values.shape[1:]), values.dtype)
            self._table[len(rows) : len(rows) + len(new)] = values
            rows.update(zip(new, count(len(rows))))
            found[missing] = [rows[key] for key in absent]
            return self._table.take(found, axis=0)
