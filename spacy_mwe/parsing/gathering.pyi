import numpy as np

from ..arrays import Bools, Hashes, Ints

LONGEST_RUN: int

def pattern_key(relation: int, above: int, below: int) -> int: ...
def find_patterns(
    heads: Ints, relations: Hashes, bases: Hashes, keys: Hashes
) -> tuple[Ints, Ints]: ...
def merge(
    rows: Ints, members: Ints, counts: Ints, is_users: Bools
) -> tuple[Ints, Ints, np.ndarray]: ...
