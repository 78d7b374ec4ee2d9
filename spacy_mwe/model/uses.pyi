from ..arrays import Hashes, Ints

SLOT_OF_COLUMN: Ints
N_SLOTS: int

def describe(
    rows: Ints,
    members: Ints,
    facts: Hashes,
    identities: Hashes,
    strengths: Ints,
    words: Hashes,
    heads: Ints,
    bounds: Ints,
    n_deep: int,
    n_wide: int,
) -> tuple[Ints, Ints, Ints]: ...
