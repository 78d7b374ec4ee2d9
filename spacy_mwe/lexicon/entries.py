"""Users' own expressions."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc

from ..analysis import MWE, UNCATEGORISED
from ..arrays import Hashes, Ints, ints
from ..words import normalise
from .matching import ENTRY, GAP, SLOT_MARK, Matches, Phrases
from .trie import MAX_GAP

MODES = ("evidence", "force", "block")
SLOTS = {"*", "_", "one's", "someone's", "somebody's", "sb's"}
SLOTS |= {"someone", "somebody", "something", "sb", "sth"}
_KEYS = {"text", "label", "mode", "max_gap"}
_GAPS = {str(n): n for n in range(MAX_GAP + 1)} | dict.fromkeys(("None", ""), MAX_GAP)
# The evidence code of an entry that is nearly always an MWE where it matches without a gap.
_TRUSTED = 64


class Entry(NamedTuple):
    phrase: str
    label: str
    mode: str
    max_gap: int


def make_entry(item: str | Mapping[str, Any], tokenizer: Callable[[str], Doc]) -> Entry:
    """Check a phrase, or a mapping with its `text` and any `label`, `mode` and `max_gap`."""
    if isinstance(item, str):
        item = {"text": item}
    if not isinstance(item, (dict, Mapping)) or not isinstance(item.get("text"), str):
        raise ValueError(f"an entry is a phrase, or a mapping with a 'text', not {item!r}")
    if not _KEYS.issuperset(item):
        unknown = next(key for key in item if key not in _KEYS)
        raise ValueError(f"{unknown!r} is not one of text, label, mode and max_gap")
    mode = str(item.get("mode") or MODES[0]).strip().lower()
    if mode not in MODES:
        raise ValueError(f"the mode {item['mode']!r} is not one of {', '.join(MODES)}")
    max_gap = _GAPS.get(str(item.get("max_gap")))
    if max_gap is None:
        raise ValueError(f"max_gap is {item['max_gap']!r}, not a whole number from 0 to {MAX_GAP}")
    phrase = to_phrase(item["text"], tokenizer)
    return Entry(phrase, str(item.get("label") or "").strip(), mode, max_gap)


def to_phrase(text: str, tokenizer: Callable[[str], Doc]) -> str:
    pieces = normalise(text).split()
    if "".join(pieces).isalnum() and SLOTS.isdisjoint(pieces):
        return "\t".join(pieces)
    # A placeholder at either end, as in "give up something", adds nothing to the match.
    while pieces and pieces[-1] in SLOTS and len(pieces) > 2:
        pieces.pop()
    keys: list[str] = []
    for at, piece in enumerate(pieces):
        if piece in SLOTS and 0 < at < len(pieces) - 1:
            keys += [] if keys[-1] == SLOT_MARK else [SLOT_MARK]
        elif piece.isalnum():
            keys.append(piece)
        elif at or piece not in SLOTS or len(pieces) < 3:
            keys += [token.text for token in tokenizer(piece)]
    if not keys:
        raise ValueError("an entry needs at least one word")
    return "\t".join(keys)


class UserLexicon:
    """Immutable, so that adding entries cannot disturb a parse in another thread."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.entries = list({entry.phrase: entry for entry in entries}.values())
        self.phrases = Phrases([entry.phrase for entry in self.entries])

    def __bool__(self) -> bool:
        return bool(self.entries)

    @cached_property
    def _limits(self) -> Ints:
        return ints([(MODES.index(e.mode), e.max_gap) for e in self.entries], 2)

    @cached_property
    def modes(self) -> frozenset[str]:
        return frozenset(entry.mode for entry in self.entries)

    def match(self, keys: Hashes, bounds: Ints, *modes: str) -> Matches:
        matches = self.phrases.match(keys, bounds)
        mode, max_gap = self._limits[matches.rows[:, ENTRY]].T
        wanted = np.isin(mode, [MODES.index(name) for name in modes])
        return matches.where(wanted & (matches.rows[:, GAP] <= max_gap))

    def codes(self, matches: Matches) -> Ints:
        return ints(_TRUSTED - (matches.rows[:, GAP] > 0))

    def review(self, mwes: list[MWE], keys: Hashes, bounds: Ints) -> list[MWE]:
        """Drop the blocked MWEs, and give the others the labels that the user chose."""
        found = {words: self.entries[entry] for words, entry, _ in self.match(keys, bounds, *MODES)}
        kept = []
        for mwe in mwes:
            entry = found.get(mwe.positions)
            if entry is None and "block" in self.modes:
                # The parser bridges wider gaps than the matcher does, so close them.
                size = len(mwe.positions)
                closed = self.match(keys[list(mwe.positions)], ints([0, size]), "block")
                entry = next(
                    (self.entries[e] for words, e, _ in closed if len(words) == size), None
                )
            if entry is None or entry.mode != "block":
                label = entry.label if entry and entry.label else mwe.label
                kept.append(mwe._replace(label=label or UNCATEGORISED))
        return kept
