from ..arrays import Hashes, Ints

MAX_GAP: int
SLOT: int

class Trie:
    def __init__(self, keys: Hashes, lengths: Ints, hyphen: int) -> None: ...
    def match(self, keys: Hashes, bounds: Ints) -> tuple[Ints, Ints]: ...
