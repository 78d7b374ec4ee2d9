"""Whether a forced entry's words, found apart, stand as they do in the entry.

No judge can save a forced match, so "credit card" must not take "credit on my card". An entry's own
relations are those of its text, parsed alone. The names are those of Universal Dependencies.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from spacy.strings import hash_string  # type: ignore[attr-defined]

from ..arrays import Hashes
from ..lexicon.entries import ANY_GAP, Entry
from ..lexicon.linked import INCOMPLETE, REORDERED
from ..lexicon.matching import DEPARTURE, GAP, SLOT_MARK, Matches
from ..lexicon.store import Lexicon

# Relations that stand for one another as an expression is passivised, or parsed a little otherwise.
_FAMILIES = {
    **dict.fromkeys(("obj", "dobj", "iobj", "nsubj:pass", "nsubjpass"), "object"),
    **dict.fromkeys(("compound:prt", "prt", "advmod", "xcomp", "advcl"), "particle"),
    **dict.fromkeys(("compound", "amod", "nummod", "nmod:poss", "flat", "fixed"), "modifier"),
    **dict.fromkeys(("obl", "nmod"), "oblique"),
}


class Sentence(NamedTuple):
    keys: Hashes
    heads: Sequence[int]
    deps: Sequence[str]

    def link(self, head: int, word: int) -> str | None:
        """How `word` depends on `head`, if it does."""
        above, dep = self.heads[word], self.deps[word]
        if above == head:
            family = _FAMILIES.get(dep) or _FAMILIES.get(dep := dep.partition(":")[0], dep)
            # A stranded preposition takes its object's place.
            return "particle" if family == "oblique" and word not in self.heads else family
        if self.heads[head] == word and self.deps[head].startswith(("acl", "relcl")):
            return "object"
        if above >= 0 and dep in ("case", "mark") and self.heads[above] == head:
            return "particle"
        return self.link(head, above) if above >= 0 and dep == "conj" else None

    def places(self, phrase: Sequence[str], words: Sequence[int]) -> dict[int, int]:
        """For each key of the phrase, by its place there, which of `words` it is."""
        found: dict[int, int] = {}
        for at, key in enumerate(map(hash_string, phrase)):
            free = (w for w in words if key in self.keys[w].tolist() and w not in found.values())
            if (word := next(free, None)) is not None:
                found[at] = word
        return found


def admitted(
    matches: Matches, lexicon: Lexicon, text: Sentence, parse: Callable[[Entry], Sentence | None]
) -> Matches:
    """Without the forced matches that fail. An explicit `max_gap` asks for no more than itself."""
    is_doubtful = lexicon.has_mode(matches, "force") & matches.is_broken
    is_doubtful &= lexicon.max_gaps[matches.entries] == ANY_GAP
    for row in is_doubtful.nonzero()[0].tolist():
        entry = lexicon[matches.entries[row]]
        gap, departure = matches.rows[row, [GAP, DEPARTURE]].tolist()
        has_no_filler = SLOT_MARK in entry.phrase and not (gap or departure & REORDERED)
        if not (departure & INCOMPLETE or has_no_filler):
            is_doubtful[row] = not _stands_alike(entry, parse(entry), text, matches.words(row))
    return matches.where(~is_doubtful)


def _stands_alike(
    entry: Entry, own: Sentence | None, text: Sentence, members: tuple[int, ...]
) -> bool:
    phrase = entry.phrase.split("\t")
    here = text.places(phrase, members)
    if own is None:
        links = [text.link(head, word) for head in members for word in members if word != head]
        return sum(link not in (None, "oblique") for link in links) >= len(members) - 1
    there = own.places(phrase, range(len(own.heads)))
    both = [at for at in there if at in here]
    return all(
        text.link(here[head], here[at]) == link or here[head] - here[at] == head - at
        for head in both
        for at in both
        if at != head and own.heads[there[at]] == there[head]
        if (link := own.link(there[head], there[at]))
    )
