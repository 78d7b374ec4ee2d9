"""Users' own expressions."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc

from ..analysis import MWE, UNCATEGORISED
from ..arrays import Hashes, Ints, ints
from ..words import normalise
from .evidence import TRUSTED
from .matching import ENTRY, GAP, SLOT_MARK, Matches, Phrases
from .trie import MAX_GAP

MODES = ("evidence", "force", "block")
SLOTS = {"*", "_", "one's", "someone's", "somebody's", "sb's"}
SLOTS |= {"someone", "somebody", "something", "sb", "sth"}
_KEYS = {"text", "label", "mode", "max_gap"}
_GAPS = {str(n): n for n in range(MAX_GAP + 1)} | dict.fromkeys(("None", ""), MAX_GAP)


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
    pieces = text.split()
    lowered = normalise(text).split()
    # spaCy's own tokenizer leaves a run of letters whole, unless it has a rule for it.
    rules = getattr(tokenizer, "rules", None)
    is_plain = "".join(pieces).isalpha() and SLOTS.isdisjoint(lowered)
    if is_plain and rules is not None and rules.keys().isdisjoint(pieces):
        return "\t".join(lowered)
    words = [i for i, piece in enumerate(lowered) if piece not in SLOTS]
    # A slot at either end adds nothing to the match, but "or something" ends in a word.
    kept = range(words[0], words[-1] + 1) if len(words) > 1 else range(len(pieces))
    keys: list[str] = []
    for at in kept:
        if lowered[at] in SLOTS and kept[0] < at < kept[-1]:
            keys += [] if keys[-1] == SLOT_MARK else [SLOT_MARK]
        else:
            keys += [normalise(token.text) for token in tokenizer(pieces[at].replace("\0", ""))]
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
        return ints(TRUSTED - (matches.rows[:, GAP] > 0))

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
