"""The label sets of a trained component."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..analysis import WEAK
from ..arrays import Bools, Floats, Ints, ints
from ..transitions.machine import Move

Label = tuple[str, str, str]  # the move, the name and, in a fixed MWE, the inner relation
_OPENS = {
    Move.MERGE_N: Move.MERGE_N_OPEN,
    Move.MERGE_F: Move.MERGE_F_OPEN,
    Move.CHUNK: Move.CHUNK_OPEN,
}
_ARCS = (Move.LEFT_ARC, Move.RIGHT_ARC)
# What the tagger gives beside POS, where the corpus has it. A lemma is predicted as its edit.
WORD_TAGS = ("xpos", "morph", "lemma")
RARE_EDIT = "?"


@dataclass
class MoveLabels:
    """The labels of one scorer."""

    labels: list[Label] = field(default_factory=list)

    @cached_property
    def moves(self) -> Ints:
        return ints([Move[move] for move, _, _ in self.labels])

    @cached_property
    def penalties(self) -> Floats:
        """By move, what to add to the scores so that only that move's labels can win."""
        mismatch = np.arange(len(Move))[:, None] != self.moves
        return np.where(mismatch, np.float32(-1e4), np.float32(0))

    @cached_property
    def is_weak(self) -> Bools:
        return are_weak(name for _, name, _ in self.labels)


@dataclass
class Labels:
    pos: list[str] = field(default_factory=list)
    # The tag sets: of the `WORD_TAGS`, and of each side task.
    tags: dict[str, list[str]] = field(default_factory=dict)
    arcs: MoveLabels = field(default_factory=MoveLabels)
    mwes: MoveLabels = field(default_factory=MoveLabels)
    # Whether the training data had anything to learn sentence boundaries from.
    segments: bool = False
    # The judge's labels.
    categories: list[str] = field(default_factory=list)
    # Those of them that fine-tuning added, for which an entry is a better guide than the judge.
    added: list[str] = field(default_factory=list)
    growing: bool = False

    def __post_init__(self) -> None:
        self._inventories: dict[str, list[Any]] = {"pos": self.pos, **self.tags}
        self._inventories |= {"arcs": self.arcs.labels, "mwes": self.mwes.labels}
        self._inventories["categories"] = self.categories
        self._numbers: dict[str, dict[Any, int]] = {
            name: {label: i for i, label in enumerate(labels)}
            for name, labels in self._inventories.items()
        }

    def _number(self, inventory: str, label: str | Label) -> int:
        numbers = self._numbers[inventory]
        if label not in numbers and self.growing:
            numbers[label] = len(numbers)
            self._inventories[inventory].append(label)
        return numbers.get(label, -1)

    def of_pos(self, pos: str) -> int:
        return self._number("pos", pos) if pos else -1

    def of_tag(self, task: str, tag: str) -> int:
        numbers = self._numbers[task]
        return numbers.get(tag, numbers.get(RARE_EDIT, -1)) if tag else -1

    def of_category(self, name: str) -> int:
        return self._number("categories", name) if name else -1

    def of_move(self, move: Move, name: str, relation: str) -> int:
        number = self._number("arcs" if move in _ARCS else "mwes", (move.name, name, relation))
        if number < 0:
            warnings.warn(
                f"The label {name!r} was not used in this way in the data that mwe_parser was "
                "initialised with, so it is not learned. Initialise with all the data.",
                stacklevel=2,
            )
        return number

    @property
    def tagger_columns(self) -> dict[str, slice]:
        """Where the tagger scores sentence starts, POS, and each of `tags`."""
        ends = accumulate([2, len(self.pos), *map(len, self.tags.values())], initial=0)
        names = "start", "pos", *self.tags
        return {name: slice(*own) for name, own in zip(names, pairwise(ends), strict=True)}

    def dep_names(self, inner: str) -> list[str]:
        """The relation of each arc label, then of each lexical label, inside a fixed MWE."""
        inside = [relation or inner for _, _, relation in self.mwes.labels]
        return [*(name for _, name, _ in self.arcs.labels), *inside, inner]

    @cached_property
    def unlearned(self) -> frozenset[Move]:
        """The moves that the training data gave no example of."""
        unseen = {move for move in (*_OPENS, Move.MARK) if move not in self.mwes.moves}
        unseen |= {_OPENS[move] for move in unseen if move in _OPENS}
        if not self.mwes.labels:
            unseen |= {Move.COMPLETE, Move.REUSE_LEFT, Move.REUSE_RIGHT}
        if not self.arcs.labels:
            unseen |= {*_ARCS, Move.SWAP}
        return frozenset(unseen)

    def to_dict(self) -> dict[str, Any]:
        return {
            "pos": self.pos,
            "tags": self.tags,
            "arcs": self.arcs.labels,
            "mwes": self.mwes.labels,
            "segments": self.segments,
            "categories": self.categories,
            "added": self.added,
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Labels":
        arcs, mwes = (MoveLabels(list(map(tuple, data[key]))) for key in ("arcs", "mwes"))
        tags = {task: list(own) for task, own in data["tags"].items()}
        categories, added = (list(data.get(key, ())) for key in ("categories", "added"))
        return cls(list(data["pos"]), tags, arcs, mwes, data["segments"], categories, added)


def are_weak(names: Iterable[str]) -> Bools:
    """For `likeliest`: the strong categories split their vote, so these need a majority."""
    return np.array([name == WEAK for name in names], bool)
