from typing import Any

from ..arrays import Floats
from ..transitions.machine import Policy
from ..transitions.oracle import Oracle
from .features import Features

FORCE: float

class Scorer:
    def __init__(
        self, is_lexical: bool, products: Floats, table: Floats, weights: Floats, bias: Floats
    ) -> None: ...
    def kept(self) -> Any: ...

class Greedy(Policy):
    def __init__(
        self,
        syntactic: Scorer | None,
        lexical: Scorer | None,
        features: Features,
        caution: float,
        guide: Oracle | None = ...,
        lean: Floats | None = ...,
    ) -> None: ...

class Teacher(Policy):
    def __init__(
        self,
        syntactic: Scorer | None,
        lexical: Scorer | None,
        features: Features,
        oracle: Oracle,
        caution: float,
    ) -> None: ...
