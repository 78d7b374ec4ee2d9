"""A form-to-lemma table learned from a corpus, with suffix rules for other forms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from os.path import commonprefix

from ..words import normalise

_LONGEST_SUFFIX = 5
_RULES_PER_SUFFIX = 8


@dataclass
class Lemmas:
    """`forms` maps a form to "POS, lemma, POS, lemma..." joined by tabs, commonest first.

    `rules` maps a suffix to edits: the POS, the letters to cut, the letters to add.
    """

    forms: dict[str, str] = field(default_factory=dict)
    rules: dict[str, list[tuple[str, int, str]]] = field(default_factory=dict)
    known: frozenset[str] = frozenset()
    # Lemmas already worked out, by a number that stands for the word and its POS.
    memory: dict[int, str] = field(default_factory=dict, compare=False)

    @classmethod
    def learn(
        cls, seen: Iterable[tuple[str, str, str]], listed: Iterable[tuple[str, str, str]] = ()
    ) -> "Lemmas":
        """Learn from (form, POS, lemma): those `seen` in a corpus, then a dictionary's."""
        readings: dict[str, dict[str, str]] = defaultdict(dict)
        counts = Counter((normalise(form), pos, lemma) for form, pos, lemma in seen if lemma)
        for (form, pos, lemma), _ in counts.most_common():
            readings[form].setdefault(pos, lemma)
        edits: dict[str, Counter[tuple[str, int, str]]] = defaultdict(Counter)
        known = set()
        for form, by_pos in readings.items():
            for pos, lemma in by_pos.items():
                known.add(lemma := normalise(lemma))
                stem = len(commonprefix([form, lemma]))  # noqa: RUF071
                for size in range(
                    max(len(form) - stem, 1), min(_LONGEST_SUFFIX + 1, len(form) - 1)
                ):
                    edits[form[-size:]][pos, len(form) - stem, lemma[stem:]] += 1
        for form, pos, lemma in listed:
            known.add(normalise(lemma))
            if form != lemma:
                readings[normalise(form)].setdefault(pos, lemma)
        rules = {
            suffix: [edit for edit, n in found.most_common(_RULES_PER_SUFFIX) if n > 1]
            for suffix, found in edits.items()
        }
        return cls(
            {form: "\t".join(map("\t".join, by_pos.items())) for form, by_pos in readings.items()},
            {suffix: found for suffix, found in rules.items() if found},
            frozenset(known),
        )

    def _readings(self, form: str) -> list[tuple[str, str]]:
        fields = self.forms[form].split("\t") if form in self.forms else []
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _guesses(self, form: str) -> Iterator[tuple[str, str]]:
        for size in range(min(_LONGEST_SUFFIX, len(form) - 2), 0, -1):
            for pos, cut, add in self.rules.get(form[-size:], ()):
                yield pos, form[: len(form) - cut] + add

    def candidates(self, form: str) -> list[str]:
        """What a normalised form may be a form of, itself first and then the likeliest."""
        found = [form, *(normalise(lemma) for _, lemma in self._readings(form))]
        guesses = [lemma for pos, lemma in self._guesses(form) if lemma != form]
        found += [lemma for lemma in guesses if lemma in self.known][:1]
        if form not in self.forms:
            found += guesses
        return list(dict.fromkeys(found))

    def lemma(self, word: str, pos: str) -> str:
        form = normalise(word)
        readings = dict(self._readings(form))
        if pos == "PROPN":
            lemma = readings.get(pos, word)
            return word if normalise(lemma) == form and word != form else lemma
        if pos in readings:
            return readings[pos]
        guesses = [lemma for tag, lemma in self._guesses(form) if tag == pos]
        if known := [lemma for lemma in guesses if lemma in self.known]:
            return known[0]
        if readings:
            return next(iter(readings.values()))
        if not form.isalpha():
            return word
        return guesses[0] if guesses and form not in self.known else form
