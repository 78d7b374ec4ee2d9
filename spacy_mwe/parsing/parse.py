"""An `Analysis` of many documents, in the arrays that a `Doc` takes at once."""

from dataclasses import dataclass

from ..analysis import MWE
from ..arrays import Bools, Ints


@dataclass
class Parse:
    """Predictions by token or, before whitespace is put back, by word.

    A root's head is -1. `deps` indexes `dep_names`. A layer that is not predicted is `None`.
    """

    starts: Bools
    heads: Ints | None
    deps: Ints
    dep_names: list[str]
    pos: Ints | None
    mwes: list[MWE] | None
