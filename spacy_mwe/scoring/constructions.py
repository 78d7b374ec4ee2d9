"""Scores for ambiguous word sequences, such as ADV + "que", as in Nasr et al. (2015)."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ..analysis import Analysis
from ..words import normalise
from .counts import Counts


class Construction:
    """A pattern of words: each a POS tag, or a form or lemma.

    A match is *complex* if one MWE holds all its words. The majority baseline gives each
    sequence of lemmas its commonest reading in the training data.
    """

    def __init__(self, pattern: str, train: Iterable[Analysis] = ()) -> None:
        self.items = pattern.replace("+", " ").split()
        if len(self.items) < 2:
            raise ValueError(
                f"A construction has two or more words, as in 'ADV que', not {pattern!r}"
            )
        self.n_matches = 0
        self.system, self.majority = Counts(), Counts()
        self._votes: Counter[tuple[str, ...]] = Counter()
        for sentence in train:
            for words, key in self._matches(sentence):
                self._votes[key] += 1 if _is_complex(sentence, words) else -1

    def _matches(self, sentence: Analysis) -> Iterator[tuple[range, tuple[str, ...]]]:
        forms = [normalise(word) for word in sentence.words]
        lemmas = [
            normalise(lemma) or form for lemma, form in zip(sentence.lemmas, forms, strict=True)
        ]
        for start in range(len(sentence) - len(self.items) + 1):
            words = range(start, start + len(self.items))
            pairs = zip(self.items, words, strict=True)
            if all(item in (sentence.pos[i], forms[i], lemmas[i]) for item, i in pairs):
                yield words, tuple(lemmas[i] for i in words)

    def add(self, gold: Analysis, predicted: Analysis) -> None:
        for words, key in self._matches(gold):
            self.n_matches += 1
            truth = _is_complex(gold, words)
            guesses = _is_complex(predicted, words), self._votes[key] > 0
            for counts, guess in zip((self.system, self.majority), guesses, strict=True):
                counts.add(truth and guess, guess, truth)

    def to_dict(self) -> dict[str, float]:
        counts = {"matches": self.n_matches, "complex": self.system.gold}
        return counts | self.system.prf() | (self.majority.prf("majority_") if self._votes else {})


def _is_complex(sentence: Analysis, words: range) -> bool:
    return any(set(words) <= set(mwe.positions) for mwe in sentence.mwes or ())
