from ..arrays import Ints

SYNTACTIC_SHAPE: tuple[int, int, int]
LEXICAL_SHAPE: tuple[int, int, int]

class Features:
    n_words: int
    def __init__(
        self,
        start: int,
        n_words: int,
        rows: Ints,
        members: Ints,
        codes: Ints,
        given_heads: Ints | None = ...,
    ) -> None: ...
