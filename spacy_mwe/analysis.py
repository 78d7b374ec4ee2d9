"""Annotation as plain lists: what formats, encodings, the oracle and the scorer exchange."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

ROOT = -1
WEAK = "weak"
UNCATEGORISED = "MWE"
FIXED_LABELS = ("fixed",)
KINDS = (
    "idiom", "phrasal_verb", "light_verb", "compound", "name", "function", "collocation", "other",
)  # fmt: skip
_BLANK = re.compile(
    r"[\s\xad\u034f\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f\ufeff]+"
)


def is_blank(token: str) -> bool:
    """Whether a token shows nothing: whitespace, byte-order marks, zero-width characters."""
    return _BLANK.fullmatch(token) is not None


class MWE(NamedTuple):
    """A multiword expression, as the ascending positions of its words."""

    positions: tuple[int, ...]
    label: str
    fixed: bool = False
    score: float | None = None
    # What its entry says of it, or else empty. `entry` is "source:text", which names the entry.
    canonical: str = ""
    kind: str = ""
    gloss: str = ""
    entry: str = ""

    @property
    def gappy(self) -> bool:
        return self.positions[-1] - self.positions[0] >= len(self.positions)

    def moved(self, positions: Iterable[int]) -> "MWE":
        return MWE(tuple(sorted(set(positions))), *self[1:])

    def order(self) -> tuple[int, int, int, tuple[int, ...]]:
        """A sort key: left to right, and an MWE before those nested in it."""
        return self.positions[0], -self.positions[-1], -len(self.positions), self.positions


class Verdict(NamedTuple):
    """That some words are an MWE, or are not. It says nothing of the other words."""

    positions: tuple[int, ...]
    is_mwe: bool
    label: str = ""

    def moved(self, positions: Iterable[int]) -> "Verdict":
        return self._replace(positions=tuple(sorted(set(positions))))


@dataclass
class Analysis:
    """One or more sentences and their annotation.

    An empty string, or a head of `None`, is a missing value. `mwes` is `None` when the
    words are not annotated for MWEs. `starts` is empty when the sentences are not known.
    """

    words: list[str]
    spaces: list[bool] = field(default_factory=list)
    lemmas: list[str] = field(default_factory=list)
    pos: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    morphs: list[str] = field(default_factory=list)
    heads: list[int | None] = field(default_factory=list)
    deps: list[str] = field(default_factory=list)
    mwes: list[MWE] | None = None
    starts: list[int] = field(default_factory=lambda: [0])
    # Multiword tokens, such as French "du" for "de le": start, end and surface form.
    contractions: list[tuple[int, int, str]] = field(default_factory=list)

    # Partial annotation, which only training reads.
    verdicts: list[Verdict] = field(default_factory=list)

    def __post_init__(self) -> None:
        n = len(self.words)
        self.spaces = self.spaces or [True] * n
        self.heads = self.heads or [None] * n
        for name in STRING_LAYERS:
            if not getattr(self, name):
                setattr(self, name, [""] * n)

    def __len__(self) -> int:
        return len(self.words)

    @property
    def text(self) -> str:
        pairs = zip(self.words, self.spaces, strict=True)
        return "".join(word + " " * space for word, space in pairs).rstrip(" ")

    @property
    def has_tree(self) -> bool:
        return bool(self.heads) and None not in self.heads

    @property
    def speaks_of_mwes(self) -> bool:
        """Whether it has an MWE layer, or a verdict on any candidate."""
        return self.mwes is not None or bool(self.verdicts)

    def bounds(self) -> list[tuple[int, int]]:
        return list(pairwise([*(self.starts or [0]), len(self)])) if self.words else []

    def sentences(self) -> Iterator["Analysis"]:
        """Each sentence alone, without the arcs and MWEs that leave it."""
        mwes_at, contractions_at, verdicts_at = (defaultdict[int, list](list) for _ in range(3))
        for verdict in self.verdicts:
            verdicts_at[verdict.positions[0]].append(verdict)
        for mwe in self.mwes or ():
            mwes_at[mwe.positions[0]].append(mwe)
        for contraction in self.contractions:
            contractions_at[contraction[0]].append(contraction)
        for start, end in self.bounds():
            inside = range(start, end)
            mwes = [
                mwe.moved(p - start for p in mwe.positions)
                for i in inside
                for mwe in mwes_at.get(i, ())
                if mwe.positions[-1] < end
            ]
            yield Analysis(
                **{name: getattr(self, name)[start:end] for name in _COPIED_LAYERS},
                heads=[
                    h if h is None or h == ROOT else h - start if h in inside else None
                    for h in self.heads[start:end]
                ],
                mwes=None if self.mwes is None else mwes,
                contractions=[
                    (a - start, b - start, form)
                    for i in inside
                    for a, b, form in contractions_at.get(i, ())
                ],
                verdicts=[
                    verdict.moved(p - start for p in verdict.positions)
                    for i in inside
                    for verdict in verdicts_at.get(i, ())
                    if verdict.positions[-1] < end
                ],
            )

    def single_rooted(self) -> "Analysis":
        """A copy with one root a sentence, as spaCy needs, labelled `ROOT`.

        Further roots hang from the first, labelled `root`, or `root:x` if they were `x`.
        """
        heads, deps = list(self.heads), list(self.deps)
        for start, end in self.bounds():
            roots = [i for i in range(start, end) if heads[i] == ROOT]
            for i in roots:
                own = "" if deps[i].lower() == "root" else deps[i]
                if i == roots[0]:
                    deps[i] = own or "ROOT"
                else:
                    heads[i], deps[i] = roots[0], f"root:{own}" if own else "root"
        return replace(self, heads=heads, deps=deps)

    def multi_rooted(self) -> "Analysis":
        """The inverse of `single_rooted`, with roots labelled as in a treebank."""
        heads, deps = list(self.heads), list(self.deps)
        for i, (head, dep) in enumerate(zip(self.heads, self.deps, strict=True)):
            if head == ROOT:
                deps[i] = "root" if dep in ("ROOT", "") else dep
            elif head is not None and dep.partition(":")[0] == "root":
                heads[i], deps[i] = ROOT, dep.removeprefix("root:")
        return replace(self, heads=heads, deps=deps)

    def flat_label(self, mwe: MWE, labels: Collection[str]) -> str | None:
        """The relation that makes `mwe` a fixed unit of the tree, if there is one.

        Its words must be contiguous, and hang from the first by that one relation,
        with no dependents of their own.
        """
        return self._flat_label(mwe, labels, self.heads)

    def _flat_label(
        self, mwe: MWE, labels: Collection[str], governors: Collection[int | None]
    ) -> str | None:
        first, *inner = mwe.positions
        if mwe.gappy or not inner or any(self.heads[i] != first for i in inner):
            return None
        label = self.deps[inner[0]]
        if label not in labels or any(self.deps[i] != label for i in inner):
            return None
        return None if any(i in governors for i in inner) else label

    def with_fixed(self, labels: Collection[str] = FIXED_LABELS) -> "Analysis":
        """A copy in which the tree, if there is one, decides which MWEs are fixed."""
        if not self.mwes or not self.has_tree:
            return self
        heads = set(self.heads)
        mwes = [m._replace(fixed=self._flat_label(m, labels, heads) is not None) for m in self.mwes]
        return replace(self, mwes=mwes)


STRING_LAYERS = ("lemmas", "pos", "tags", "morphs", "deps")
_COPIED_LAYERS = ("words", "spaces", *STRING_LAYERS)


def join(parts: Sequence[Analysis]) -> Analysis:
    """Concatenate analyses. The result has an MWE layer only if every part has one."""
    whole = Analysis([], starts=[])
    mwes: list[MWE] = []
    for part in parts:
        at = len(whole)
        for name in _COPIED_LAYERS:
            getattr(whole, name).extend(getattr(part, name))
        whole.heads += [h if h is None or h == ROOT else h + at for h in part.heads]
        whole.starts += [start + at for start in part.starts]
        whole.contractions += [(a + at, b + at, form) for a, b, form in part.contractions]
        mwes += [mwe.moved(p + at for p in mwe.positions) for mwe in part.mwes or ()]
        whole.verdicts += [own.moved(p + at for p in own.positions) for own in part.verdicts]
    if all(part.mwes is not None for part in parts):
        whole.mwes = mwes
    return whole


class CycleError(ValueError):
    def __init__(self, word: int) -> None:
        super().__init__(f"the heads form a cycle through word {word + 1}")
        self.word = word


def depths(heads: Sequence[int | None]) -> list[int]:
    """Each word's distance from its root. Raises `CycleError` if there is none."""
    unknown, visiting = -1, -2
    depth = [unknown] * len(heads)
    for start in range(len(heads)):
        path = []
        word: int | None = start
        while word is not None and word != ROOT and depth[word] < 0:
            if depth[word] == visiting:
                raise CycleError(word)
            depth[word] = visiting
            path.append(word)
            word = heads[word]
        base = 0 if word is None or word == ROOT else depth[word] + 1
        for distance, word in enumerate(reversed(path)):
            depth[word] = base + distance
    return depth


def containers(mwes: Sequence[MWE]) -> list[list[int]]:
    """For each MWE, the indices of the MWEs that hold all its words, smallest first.

    Of two MWEs with the same words, the earlier holds the later.
    """
    at_word: dict[int, list[int]] = defaultdict(list)
    # Each MWE's words as bits, counted from its first, so that one step compares them all.
    firsts = [mwe.positions[0] for mwe in mwes]
    bits = [sum(1 << (p - mwe.positions[0]) for p in mwe.positions) for mwe in mwes]
    above: list[list[int]] = [[] for _ in mwes]
    for index in sorted(range(len(mwes)), key=lambda i: -len(mwes[i].positions)):
        first, own = firsts[index], bits[index]
        larger = reversed(at_word[first])
        above[index] = [o for o in larger if bits[o] >> (first - firsts[o]) & own == own]
        for position in mwes[index].positions:
            at_word[position].append(index)
    return above


def children(mwes: Sequence[MWE]) -> list[list[int]]:
    """For each MWE, the indices of the MWEs nested directly in it."""
    above = containers(mwes)
    below: list[list[int]] = [[] for _ in mwes]
    for index, holders in enumerate(above):
        indirect: set[int] = set()
        for holder in holders:
            if holder not in indirect:
                below[holder].append(index)
                indirect.update(above[holder])
    return below


def outermost(mwes: Sequence[MWE]) -> list[MWE]:
    return [mwe for mwe, above in zip(mwes, containers(mwes), strict=True) if not above]


def disjoint(mwes: Iterable[MWE]) -> list[MWE]:
    """A selection in which no word is used twice, in order. Earlier MWEs win."""
    taken: set[int] = set()
    kept = []
    for mwe in mwes:
        if taken.isdisjoint(mwe.positions):
            taken.update(mwe.positions)
            kept.append(mwe)
    return sorted(kept, key=MWE.order)


def share_word(a: MWE, b: MWE) -> bool:
    """Whether two MWEs overlap without one being nested in the other."""
    first, second = set(a.positions), set(b.positions)
    return bool(first & second) and not (first <= second or second <= first)


def interleaved(a: MWE, b: MWE) -> bool:
    """Whether two MWEs with no word in common cross, as in A B A B."""
    first = set(a.positions)
    if first.intersection(b.positions):
        return False
    in_a = [position in first for position in sorted(a.positions + b.positions)]
    return sum(left != right for left, right in pairwise(in_a)) > 2
