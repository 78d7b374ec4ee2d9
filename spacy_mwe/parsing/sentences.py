"""Sentence boundaries, and the place of whitespace in sentences."""

from itertools import pairwise

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..analysis import ROOT
from ..arrays import Bools, Floats, Ints, ints
from ..token_arrays import Batch
from .parse import Parse

# A longer stretch with no boundary is cut where one is likeliest, which bounds the memory.
LONGEST_SENTENCE = 1000
_FULL_STOPS = np.array(list(map(hash_string, ".。।։۔።")), np.uint64)
# A document of this many words goes without full stops if it has fewer than one in so many.
_SHORTEST_BARE, _WORDS_A_STOP = 16, 100


def find_starts(batch: Batch, odds: Floats | None) -> Bools:
    """The tokens that start sentences, given each word's log odds. Presets always win."""
    starts: Bools = batch.presets == 1
    starts[batch.doc_bounds[batch.doc_bounds < len(batch)]] = True
    words = batch.words
    if not len(words):
        return starts
    is_first = _first_words(batch, starts)
    is_free = (batch.presets[words] == 0) & ~is_first
    chosen = np.zeros(len(words), bool) if odds is None else odds > 0
    spaces = (~batch.is_word).nonzero()[0]
    if len(spaces):
        blank_lines = [
            token
            for token, orth in zip(spaces.tolist(), batch.orths[spaces].tolist(), strict=True)
            if batch.strings[orth].count("\n") > 1
        ]
        following = np.searchsorted(words, blank_lines)
        chosen[following[following < len(words)]] = True
    is_first |= chosen & is_free
    if len(words) > LONGEST_SENTENCE:
        merit = np.where(is_free, 0 if odds is None else odds, -np.inf)
        _cut_long_stretches(is_first, merit)
    starts[words[is_first & is_free]] = True
    return starts


def with_unpunctuated(odds: Floats, batch: Batch, leeway: float) -> Floats:
    """Raise the odds in a document that has no full stop, where no boundary looks as it should."""
    stops = np.logical_or.reduce(batch.orths == _FULL_STOPS[:, None]).nonzero()[0]
    ends = np.array([own.searchsorted(batch.doc_bounds) for own in (stops, batch.words)])
    n_stops, sizes = ends[:, 1:] - ends[:, :-1]
    is_bare = (n_stops * _WORDS_A_STOP < sizes) & (sizes >= _SHORTEST_BARE)
    return np.asarray(odds + leeway * is_bare.repeat(sizes), np.float32)


def _first_words(batch: Batch, starts: Bools) -> Bools:
    """By word. A start on the whitespace before a word counts for that word."""
    if len(batch.words) == len(batch):
        return starts.copy()
    return np.diff(np.cumsum(starts)[batch.words], prepend=0) > 0


def _cut_long_stretches(is_first: Bools, merit: np.ndarray) -> None:
    half = LONGEST_SENTENCE // 2
    for start, end in pairwise([*np.flatnonzero(is_first).tolist(), len(is_first)]):
        while end - start > LONGEST_SENTENCE:
            start += half + int(merit[start + half : start + 2 * half].argmax())
            is_first[start] = merit[start] > -np.inf


def word_bounds(batch: Batch, starts: Bools) -> Ints:
    """Where each sentence starts among the words, and then their number."""
    return ints([*_first_words(batch, starts).nonzero()[0].tolist(), len(batch.words)])


def with_whitespace(parse: Parse, batch: Batch, starts: Bools) -> Parse:
    """From a parse of the words to one of all tokens.

    Whitespace hangs from the word before it, or else the word after it, in its sentence.
    """
    words, n = batch.words, len(batch)
    if len(words) == n:
        return parse
    heads = None
    if parse.heads is not None:
        sentence = np.cumsum(starts) - 1
        tokens = np.arange(n)
        before = np.maximum.accumulate(np.where(batch.is_word, tokens, 0))
        after = np.minimum.accumulate(np.where(batch.is_word, tokens, n - 1)[::-1])[::-1]
        heads = ints(np.flatnonzero(starts)[sentence])
        for neighbour in (after, before):
            usable = batch.is_word[neighbour] & (sentence[neighbour] == sentence)
            heads[usable] = neighbour[usable]
        heads[heads == tokens] = ROOT
        heads[words] = np.where(parse.heads == ROOT, ROOT, words[parse.heads])
    deps = np.full(n, len(parse.dep_names), np.intc)
    deps[words] = parse.deps
    tags = {name: np.full(n, -1, np.intc) for name in parse.tags}
    for name, own in tags.items():
        own[words] = parse.tags[name]
    lemmas = None
    if parse.lemmas is not None:
        lemmas = np.empty(n, object)
        lemmas[words] = parse.lemmas
        lemmas[~batch.is_word] = [
            batch.strings[key] for key in batch.orths[~batch.is_word].tolist()
        ]
    token_of = words.tolist().__getitem__
    mwes = parse.mwes and [mwe.moved(map(token_of, mwe.positions)) for mwe in parse.mwes]
    return Parse(starts, heads, deps, [*parse.dep_names, "dep"], tags, lemmas, mwes, parse.scored)
