from ..arrays import Bools, Ints

EXTERNAL: int
EXACT: int
LOOSE: int
MATCHED: int
ANNOTATED: int
N_COUNTS: int
RELIABLE: int
TRUSTED: int
BEST: int

def evidence_codes(counts: Ints, has_gap: Bools) -> Ints: ...
def are_worth_judging(counts: Ints, has_gap: Bools, max_gaps: Ints) -> Bools: ...
