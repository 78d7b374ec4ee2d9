"""What the config says about a component, apart from its model."""

from dataclasses import dataclass
from functools import cached_property

from ..analysis import FIXED_LABELS
from ..encodings import Encoding, get_encoding
from ..transitions.system import System

_WORTH_JUDGING = 0.1


@dataclass
class Settings:
    spans_key: str
    overwrite: bool
    threshold: float
    system: System
    fixed_labels: tuple[str, ...]
    encoding: str | None
    premerge: bool
    upstream: bool
    force_known: bool
    learn_rate_scale: float
    side_tasks: tuple[str, ...]
    int8: bool

    def __setattr__(self, name: str, value: object) -> None:
        if name == "threshold" and not (isinstance(value, int | float) and 0 <= value <= 1):
            raise ValueError(f"threshold is {value!r}; it must be between 0 and 1")
        super().__setattr__(name, value)

    def __post_init__(self) -> None:
        if self.codec:
            # The MWEs travel in the arcs or tags, so the machine needs no lexical moves.
            self.system = System(syntax=self.codec.has_arcs, non_fixed=False, fixed="off")
        elif not (self.system.syntax or self.system.finds_mwes):
            raise ValueError("This system has neither syntax nor MWEs: switch one of them on")
        if self.tags_mwes:
            self.side_tasks = tuple(dict.fromkeys(("iob", *self.side_tasks)))
        if self.force_known:
            self.check_can_force()

    @cached_property
    def codec(self) -> Encoding | None:
        return None if self.encoding is None else get_encoding(self.encoding)

    @property
    def tags_mwes(self) -> bool:
        """Whether the MWEs are read from the tagger's first side task."""
        return self.codec is not None and not self.codec.has_arcs

    @property
    def inner_label(self) -> str:
        """The relation inside a fixed unit when nothing else says which."""
        return (*self.fixed_labels, *FIXED_LABELS)[0]

    @property
    def can_judge(self) -> bool:
        """The systems that find only fixed MWEs, or find them as arcs or tags, have no judge."""
        return self.system.non_fixed

    def caution(self, has_judge: bool) -> float:
        """The weight on Complete: a low threshold is no use if candidates are never built."""
        least = _WORTH_JUDGING if has_judge else self.threshold
        return min(max(least, 0.05) / max(1 - least, 0.05), 1.0)

    def check_can_force(self) -> None:
        if not self.system.non_fixed or self.system.completion != "explicit":
            raise ValueError("Forcing MWEs needs a system with Merge_N and explicit completion")
