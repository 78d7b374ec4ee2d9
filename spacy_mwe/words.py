"""What the encoder and the lexicon share about word types."""

import threading
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.strings import StringStore, hash_string  # type: ignore[attr-defined]

from .arrays import Bools, Hashes
from .numbering import Numbering

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02bc", "'")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2010\u2011\u2013", "-")
    | {"\u2014": "--", "\u2026": "..."}
)
# Soft hyphens, zero-width spaces, marks of byte order and of direction; then the ligatures.
_TYPESETTING = str.maketrans(
    dict.fromkeys([0xAD, 0x34F, 0x200B, 0x200E, 0x200F, 0xFEFF, *range(0x202A, 0x202F)])
    | dict.fromkeys(range(0x2060, 0x206A))
    | {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
)
_JOINERS = "\u200c\u200d"
INVISIBLE = frozenset([*(chr(code) for code, to in _TYPESETTING.items() if not to), *_JOINERS])
_INVISIBLE_HASHES = np.sort(np.array(list(map(hash_string, INVISIBLE)), np.uint64))

Compute = Callable[[list[str]], np.ndarray]


def as_typed(word: str) -> str:
    """Composed accents, and nothing that only a typesetter would put in."""
    if word.isascii():
        return word
    word = word.translate(_TYPESETTING)
    # In Persian and the Indic scripts, a joiner inside a word is a part of its spelling.
    bare = word.translate(dict.fromkeys(map(ord, _JOINERS)))
    return bare if bare.isascii() else unicodedata.normalize("NFC", word.strip(_JOINERS))


def are_words(orths: Hashes, is_space: Hashes) -> Bools:
    """Neither whitespace nor an invisible character, which spaCy's tokenizer takes for a word."""
    places = np.minimum(_INVISIBLE_HASHES.searchsorted(orths), len(INVISIBLE) - 1)
    return (is_space == 0) & (_INVISIBLE_HASHES[places] != orths)  # type: ignore[no-any-return]


def normalise(word: str) -> str:
    """Lower case, composed accents and typewriter punctuation."""
    if word.isascii():
        return word.lower()
    return as_typed(word).translate(_TYPOGRAPHY).lower()


class TypeCache:
    """Remembers an array row for each word type, up to a bound, for any number of threads.

    `ready` has the hashes and the rows of words that it always knows.
    """

    def __init__(
        self, ready: tuple[Hashes, np.ndarray] | None = None, capacity: int = 40_000
    ) -> None:
        self.ready, self.capacity = ready, capacity
        self._lock = threading.Lock()
        self._version: object = None
        self._rows = Numbering()
        self._table: np.ndarray | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return TypeCache, (self.ready, self.capacity)

    def get(
        self, orths: Hashes, strings: StringStore, compute: Compute, version: object = None
    ) -> np.ndarray:
        """A new array with a row for each word."""
        table, rows = self.look_up(orths, strings, compute, version)
        return table.take(rows, axis=0)

    def look_up(
        self, orths: Hashes, strings: StringStore, compute: Compute, version: object = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """A table, and each word's row in it. Another object as `version` empties the cache."""
        with self._lock:
            # Taken away until the end, so that a failure of `compute` leaves no empty rows.
            table, self._table = self._table, None
            if version is self._version and table is not None:
                rows, new = self._rows.add(orths)
            if version is not self._version or table is None or len(self._rows) > len(table):
                # A new table, since another thread may be reading the old.
                keys, ready = self.ready or (np.zeros(0, np.uint64), compute([]))
                self._rows, self._version = Numbering(len(keys)), version
                places, _ = self._rows.add(keys)
                rows, new = self._rows.add(orths)
                size = len(keys) + max(self.capacity, len(new))
                table = np.empty((size, *ready.shape[1:]), ready.dtype)
                table[places] = ready
            if new:
                end = len(self._rows)
                table[end - len(new) : end] = compute([strings[key] for key in new])
            self._table = table
            return table, rows
