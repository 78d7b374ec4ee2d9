import numpy as np

from ..arrays import Bools, Hashes, Ints

def describe(
    rows: Ints,
    counts: Ints,
    traits: Hashes,
    is_pattern: Bools,
    proposed: Ints,
    odds: np.ndarray,
    proposed_labels: Hashes,
    is_untold: Bools,
    categories: Hashes,
) -> tuple[Hashes, Hashes, Ints, Ints]: ...
