"""The settings that turn the one state machine into each system of the literature."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from .machine import Move, State

_CHOICES = {
    "fixed": ("merge", "chunk", "off"),
    "completion": ("explicit", "implicit"),
    "binarisation": ("left", "right"),
}


@dataclass(frozen=True)
class System:
    """Which moves exist. The defaults are the paper's explicit system and two extensions."""

    syntax: bool = True
    non_fixed: bool = True
    fixed: str = "merge"
    completion: str = "explicit"
    binarisation: str = "left"
    one_token: bool = True
    shared_words: bool = True

    def __post_init__(self) -> None:
        for setting in fields(self):
            choices = _CHOICES.get(setting.name, (True, False))
            if (value := getattr(self, setting.name)) not in choices:
                raise ValueError(f"system.{setting.name} is {value!r}; use one of {choices}")
        if self.completion == "implicit" and not self.syntax:
            raise ValueError("Implicit completion is a side effect of arcs: it needs syntax")

    @classmethod
    def from_config(cls, settings: dict[str, Any]) -> "System":
        known = [setting.name for setting in fields(cls)]
        if unknown := sorted(set(settings) - set(known)):
            raise ValueError(f"system.{unknown[0]} is not a setting; there are {known}")
        return cls(**settings)

    @property
    def finds_mwes(self) -> bool:
        return self.non_fixed or self.fixed != "off"

    @cached_property
    def moves(self) -> frozenset[Move]:
        explicit = self.completion == "explicit"
        groups = [
            (True, [Move.SHIFT]),
            (self.syntax, [Move.LEFT_ARC, Move.RIGHT_ARC, Move.SWAP]),
            (self.fixed == "merge", [Move.MERGE_F, Move.MERGE_F_OPEN]),
            (self.fixed == "chunk", [Move.CHUNK, Move.CHUNK_OPEN]),
            (self.non_fixed, [Move.MERGE_N, Move.MERGE_N_OPEN]),
            (self.non_fixed and self.one_token, [Move.MARK]),
            (self.finds_mwes and explicit and (self.non_fixed or not self.syntax), [Move.COMPLETE]),
            (
                self.non_fixed and explicit and self.shared_words,
                [Move.REUSE_LEFT, Move.REUSE_RIGHT],
            ),
        ]
        return frozenset(move for enabled, moves in groups if enabled for move in moves)

    def start(self, n_words: int, without: frozenset[Move] = frozenset()) -> State:
        allowed = sum(1 << move for move in self.moves - without)
        return State(n_words, allowed, self.completion == "implicit")
