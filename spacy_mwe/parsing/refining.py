"""Where the chosen MWEs and the words' own analysis must be brought into line."""

from itertools import pairwise

import numpy as np

from ..analysis import MWE
from ..arrays import Bools, Hashes, Ints
from ..lexicon.entries import CORPUS, USER
from ..lexicon.matching import HYPHEN
from ..token_arrays import Batch


def is_nominal_use(words: tuple[int, ...], heads: Ints, is_verb: Bools) -> bool:
    """Whether a phrasal verb's words only meet, as they do in "the check in the mail"."""
    return not any(is_verb[word] or heads[word] in words for word in words)


def is_cut_off(words: tuple[int, ...], keys: Hashes, batch: Batch) -> bool:
    """Whether it ends at a hyphen inside a word, as the first two tokens of "anti-war" do."""
    if keys.item(words[-1], 0) != HYPHEN:
        return False
    after = batch.words[words[-1]] + 1
    return after not in batch.doc_bounds and batch.is_word[after] and not batch.spaces[after - 1]


def with_fillers(mwes: list[MWE], slotted: list[tuple[int, ...]], can_fill: Bools) -> list[MWE]:
    """Take in the word that stands alone between two members, as in "pull my leg"."""
    taken = {word for mwe in mwes for word in mwe.positions}
    before_fillers = {
        a
        for words in set(slotted).intersection(mwe.positions for mwe in mwes)
        for a, b in pairwise(words)
        if b == a + 2 and can_fill[a + 1] and a + 1 not in taken
    }
    return [
        mwe.moved([*mwe.positions, *(a + 1 for a in own if a + 2 in mwe.positions)])
        if (own := before_fillers.intersection(mwe.positions))
        else mwe
        for mwe in mwes
    ]


def is_attributive(mwe: MWE, keys: Hashes, is_noun: Bools) -> bool:
    """Whether a listed phrase is hyphenated before a noun, as in "an up-to-date list"."""
    words = mwe.positions
    if len(words) < 5 or mwe.kind in ("compound", "name") or words[-1] + 1 == len(keys):
        return False
    is_listed = mwe.entry.partition(":")[0] not in ("", CORPUS, USER)
    return is_listed and keys[words[1], 0] == HYPHEN and bool(is_noun[words[-1] + 1])


def lower_lemmas(mwes: list[MWE], lemmas: np.ndarray) -> None:
    """The entry shows that there is no name in "beat around the bush"."""
    for word in (w for mwe in mwes if mwe.canonical.islower() for w in mwe.positions):
        if lemmas[word][1:]:
            lemmas[word] = lemmas[word].lower()
