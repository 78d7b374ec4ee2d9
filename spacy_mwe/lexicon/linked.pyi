from ..arrays import Bytes, Hashes, Ints

THROUGH_TREE: int
REORDERED: int
INCOMPLETE: int

class Linked:
    def __init__(self, keys: Hashes, lengths: Ints, optional: Hashes, hyphen: int) -> None: ...
    def match(
        self, keys: Hashes, heads: Ints, bounds: Ints, is_wanted: Bytes
    ) -> tuple[Ints, Ints]: ...
