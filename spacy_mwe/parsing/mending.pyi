from ..arrays import Bools, Floats, Ints

class Mender:
    def __init__(self, fits: Bools, takes: Bools, clash: Bools, n_arcs: int) -> None: ...
    def mend(
        self,
        heads: Ints,
        deps: Ints,
        scores: Floats,
        rows: Ints,
        pos: Ints | None,
        pos_scores: Floats,
    ) -> None: ...
