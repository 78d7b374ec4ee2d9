from ..arrays import Ints

SYNTACTIC_SHAPE: tuple[int, int, int]
LEXICAL_SHAPE: tuple[int, int, int]

class Features:
    n_words: int
    def __init__(
        self, n_words: int, matches: Ints, members: Ints, given_heads: Ints | None = ...
    ) -> None: ...
