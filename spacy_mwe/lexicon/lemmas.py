"""A form-to-lemma table learned from a corpus, with suffix rules for other forms."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from os.path import commonprefix

from ..words import normalise

_LONGEST_SUFFIX = 5
_RULES_PER_SUFFIX = 8
_LONGEST_WORD = 60


def edit(word: str, lemma: str) -> str:
    """Names what turns the word into its lemma, alike for all words that inflect alike.

    It is an edit tree of one level: what is cut and added on each side of what the two share.
    """
    form, lowered = normalise(word)[:_LONGEST_WORD], normalise(lemma)[:_LONGEST_WORD]
    case = "" if lemma == lemma.lower() else "^"
    at, to, size = 0, 0, min(len(form), len(lowered))
    while form[:size] != lowered[:size]:
        size -= 1
    if size < min(len(form), len(lowered), 2):
        at, to, size = SequenceMatcher(None, form, lowered).find_longest_match()
    return f"{case}{form[:at]}>{lowered[:to]} {form[at + size :]}>{lowered[to + size :]}"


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
    _edits: dict[str, list[tuple[int, str]]] = field(default_factory=dict, compare=False)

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
                for size in range(
                    max(len(form) - stem, 1), min(_LONGEST_SUFFIX + 1, len(form) - 1)
                ):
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

    def _guesses(self, form: str) -> list[tuple[str, str]]:
        n, rules = len(form), self.rules
        return [
            (pos, form[: n - cut] + add)
            for size in range(min(_LONGEST_SUFFIX, n - 2), 0, -1)
            for pos, cut, add in rules.get(form[-size:], ())
        ]

    def _guessed_lemmas(self, form: str) -> list[str]:
        """The distinct lemmas of `_guesses`, by edits that are gathered once for each ending."""
        n, ending = len(form), form[-_LONGEST_SUFFIX - 2 :][2:]
        while ending and ending not in self.rules:
            ending = ending[1:]
        if ending not in self._edits:
            rules = (rule for at in range(len(ending)) for rule in self.rules.get(ending[at:], ()))
            self._edits[ending] = list(dict.fromkeys((cut, add) for _, cut, add in rules))
        return [form[: n - cut] + add for cut, add in self._edits[ending]]

    def _lemmas(self, form: str) -> list[str]:
        return self.forms[form].split("\t")[1::2] if form in self.forms else []

    def candidates(self, form: str) -> list[str]:
        """What a normalised form may be a form of, itself first and then the likeliest."""
        found, guesses = [form, *map(normalise, self._lemmas(form))], self._guessed_lemmas(form)
        found += [lemma for lemma in guesses if lemma in self.known and lemma != form][:1]
        if form not in self.forms:
            found += guesses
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
        readings, guesses = self._lemmas(form), self._guessed_lemmas(form) if form.isalpha() else []
        known = [lemma for lemma in guesses if lemma in self.known]
        # A name keeps its capitals, as they are written here or else as they were seen.
        written = [word] if word != word.lower() else []
        found = [*readings, *known] if readings else [*known, form, *guesses[:2]]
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
        guesses = [lemma for tag, lemma in self._guesses(form) if tag == pos]
        if known := [lemma for lemma in guesses if lemma in self.known]:
            return known[0]
        if readings:
            return self._readings(form)[0][1]
        if not form.isalpha():
            return word
        return guesses[0] if guesses and form not in self.known else form
