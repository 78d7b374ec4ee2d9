"""An `Analysis` of many documents, in the arrays that a `Doc` takes at once."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..analysis import MWE
from ..arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from ..lexicon.matching import Matches


@dataclass
class Parse:
    """Predictions by token or, before whitespace is put back, by word.

    A root's head is -1. `deps` indexes `dep_names`. A layer that is not predicted is `None`.
    """

    starts: Bools
    heads: Ints | None
    deps: Ints
    dep_names: list[str]
    # Of "pos", "xpos" and "morph", each token's number in the tag set; -1 for whitespace.
    tags: dict[str, Ints] = field(default_factory=dict)
    lemmas: np.ndarray | None = None
    mwes: list[MWE] | None = None
    # For calibration, by word: every candidate, and the inputs of its score.
    scored: "tuple[Matches, Floats] | None" = None
