"""A form-to-lemma table learned from a corpus, with suffix rules for other forms."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from os.path import commonprefix

from ..words import normalise
from .edits import LONGEST_SUFFIX, guesses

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
        readings: dict[str, list[tuple[str, str]]] = defaultdict(list)
        counts = Counter((normalise(form), pos, lemma) for form, pos, lemma in seen if lemma)
        for (form, pos, lemma), n in counts.most_common():
            # A second lemma for one POS, if it was seen only once, is most likely a typo's.
            if n > 1 or pos not in dict(readings[form]):
                readings[form].append((pos, lemma))
        edits: dict[str, Counter[tuple[str, int, str]]] = defaultdict(Counter)
        known = set()
        for form, by_pos in readings.items():
            for pos, lemma in by_pos:
                known.add(lemma := normalise(lemma))
                stem = len(commonprefix([form, lemma]))  # noqa: RUF071
                for size in range(max(len(form) - stem, 1), min(LONGEST_SUFFIX + 1, len(form) - 1)):
                    edits[form[-size:]][pos, len(form) - stem, lemma[stem:]] += 1
        for form, pos, lemma in listed:
            known.add(normalise(lemma))
            if form != lemma and pos not in dict(readings[normalise(form)]):
                readings[normalise(form)].append((pos, lemma))
        rules = {
            suffix: [edit for edit, n in found.most_common(_RULES_PER_SUFFIX) if n > 1]
            for suffix, found in edits.items()
        }
        return cls(
            {form: "\t".join(map("\t".join, by_pos)) for form, by_pos in readings.items()},
            {suffix: found for suffix, found in rules.items() if found},
            frozenset(known),
        )

    def _readings(self, form: str) -> list[tuple[str, str]]:
        fields = self.forms[form].split("\t") if form in self.forms else []
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _lemmas(self, form: str) -> list[str]:
        return self.forms[form].split("\t")[1::2] if form in self.forms else []

    def candidates(self, form: str) -> list[str]:
        """What a normalised form may be a form of, itself first and then the likeliest."""
        found, guessed = [form, *map(normalise, self._lemmas(form))], guesses(form, self.rules)
        for lemma in guessed:
            if lemma != form and lemma in self.known:
                found.append(lemma)
                break
        if form not in self.forms:
            found += guessed
        return list(dict.fromkeys(found))

    def base(self, form: str, candidates: list[str] | None = None) -> str:
        """The likeliest of a form's `candidates` to be its lemma."""
        if form in self.forms:
            return normalise(self.forms[form].split("\t", 2)[1])
        return next(
            (name for name in candidates or self.candidates(form) if name in self.known), form
        )

    def options(self, word: str) -> list[str]:
        """The lemmas among which the tagger chooses, each by its `edit`."""
        form = normalise(word)
        readings, guessed = self._lemmas(form), guesses(form, self.rules) if form.isalpha() else []
        known = [lemma for lemma in guessed if lemma in self.known]
        # A name keeps its capitals, as they are written here or else as they were seen.
        written = [word] if word != word.lower() else []
        found = [*readings, *known] if readings else [*known, form, *guessed[:2]]
        if word[1:] == word[1:].lower():
            return list(dict.fromkeys([*written, *found]))
        return list(dict.fromkeys([*found[: len(readings)], *written, *found]))

    def lemma(self, word: str, pos: str) -> str:
        """By the table and the rules alone."""
        form = normalise(word)
        readings = dict(reversed(self._readings(form)))
        if pos == "PROPN":
            lemma = readings.get(pos, word)
            return word if normalise(lemma) == form and word != form else lemma
        if pos in readings:
            return readings[pos]
        guessed = guesses(form, self.rules, pos)
        if known := [lemma for lemma in guessed if lemma in self.known]:
            return known[0]
        if readings:
            return self._readings(form)[0][1]
        if not form.isalpha():
            return word
        return guessed[0] if guessed and form not in self.known else form
