"""Stems for a corpus without lemmas, from the affixes that alternate in its own words."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

# Ends a stem's key, so that no word is taken for it.
MARK = "\u2026"
_SHORTEST, _LONGEST_SUFFIX, _LONGEST_PREFIX = 3, 6, 4
# An alternation is productive if this many stems show it, and it is among the commonest.
_FEWEST_STEMS, _MOST_SUFFIX_PAIRS, _MOST_PREFIX_PAIRS = 3, 1000, 24
_LARGEST_FAMILY = 40
_OPENING = 4


def opening(form: str) -> str:
    """The first letters: a last resort, for the forms that no productive ending explains."""
    return form[:_OPENING] + MARK


@dataclass
class Stems:
    """`prefixes` maps each to what stands in its place in the plain word: "ch" to "c" in Irish."""

    stems: Collection[str] = ()
    suffixes: Collection[str] = ()
    prefixes: dict[str, str] = field(default_factory=dict)
    # The prefixes that are also words, as separable particles are.
    particles: Collection[str] = ()

    @classmethod
    def learn(cls, forms: Iterable[str]) -> "Stems":
        words = sorted({form for form in forms if not any(map(str.isdigit, form))})
        families = _families(words, _LONGEST_SUFFIX)
        pairs = set(_productive(families, _MOST_SUFFIX_PAIRS))
        stems = {s for s, own in families.items() if not pairs.isdisjoint(combinations(own, 2))}
        backwards = _families([word[::-1] for word in words], _LONGEST_PREFIX)
        prefixes: dict[str, str] = {}
        for pair in _productive(backwards, _MOST_PREFIX_PAIRS):
            short, long = sorted((affix[::-1] for affix in pair), key=len)
            if short != long and long.startswith(short):
                prefixes.setdefault(long, short)
        known = set(words)
        particles = {p for p, plain in prefixes.items() if p[1:] and not plain and p in known}
        return cls(stems, {suffix for pair in pairs for suffix in pair}, prefixes, particles)

    def _cuts(self, form: str) -> list[str]:
        ends = range(max(len(form) - _LONGEST_SUFFIX, _SHORTEST), len(form) + 1)
        return [form[:at] for at in ends if form[at:] in self.suffixes]

    def base(self, form: str) -> str:
        """The shortest stem that another word shares, or else the form less a likely ending."""
        cuts = self._cuts(form)
        likely = (cut for cut in cuts if len(cut) > _SHORTEST + 1)
        return (next((cut for cut in cuts if cut in self.stems), "") or next(likely, form)) + MARK

    def _split(self, form: str) -> Iterator[tuple[str, str]]:
        """A prefix, and the form without it."""
        for at in range(min(_LONGEST_PREFIX, len(form) - _SHORTEST + 1), 0, -1):
            if form[:at] in self.prefixes:
                yield form[:at], self.prefixes[form[:at]] + form[at:]

    def plain(self, form: str) -> str:
        """The base, less any prefix that is no particle."""
        bases = (self.base(rest) for own, rest in self._split(form) if own not in self.particles)
        return next((base for base in bases if base[:-1] in self.stems), self.base(form))

    def keys(self, form: str) -> list[str]:
        """All that an entry's stem may be, if it is to match this form."""
        cuts = (cut + MARK for cut in self._cuts(form))
        return list(dict.fromkeys([self.base(form), self.plain(form), opening(form), *cuts]))

    def spellings(self, forms: list[str]) -> Iterator[list[str]]:
        """An MWE's stems, and the same with its particle split off or joined on."""
        yield list(map(self.base, forms))
        yield list(map(self.plain, forms))
        yield list(map(opening, forms))
        if len(forms) == 1:
            for prefix, rest in self._split(forms[0]):
                if prefix in self.particles:
                    yield [self.base(rest), prefix]
        elif len(forms) == 2:
            for particle, verb in (forms, forms[::-1]):
                if particle in self.particles:
                    yield [self.base(particle + verb)]

    def to_dict(self) -> dict[str, Any]:
        sets = {name: sorted(getattr(self, name)) for name in ("stems", "suffixes", "particles")}
        return sets | {"prefixes": self.prefixes}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Stems":
        sets = {name: set(data[name]) for name in ("stems", "suffixes", "particles")}
        return cls(prefixes=dict(data["prefixes"]), **sets)


def _families(words: Iterable[str], longest: int) -> dict[str, list[str]]:
    """The endings of each stem that has several."""
    endings = defaultdict(list)
    for word in words:
        for at in range(max(len(word) - longest, _SHORTEST), len(word) + 1):
            endings[word[:at]].append(word[at:])
    return {s: sorted(own)[:_LARGEST_FAMILY] for s, own in endings.items() if len(own) > 1}


def _productive(families: dict[str, list[str]], most: int) -> list[tuple[str, str]]:
    """The commonest alternations, each counted where the two words part."""
    pairs = Counter(
        (a, b)
        for stem, endings in families.items()
        if len(stem) > _SHORTEST
        for a, b in combinations(endings, 2)
        if not a or a[0] != b[0]
    )
    return [pair for pair, n in pairs.most_common(most) if n >= _FEWEST_STEMS]
