"""An MWE's lemma, dictionary form and kind: as its entry gave them, or else from its words."""

import re
from bisect import bisect_left
from functools import lru_cache
from itertools import groupby, pairwise

from ..analysis import KINDS, MWE, UNCATEGORISED, Analysis, is_blank
from ..regrouping import CONTINUATION

# The categories of STREUSLE, PARSEME 1.0 to 1.2 and Sequoia, and UD's relations.
_CATEGORIES = {
    "idiom": "vid id pp intj",
    "phrasal_verb": "vpc iav pv prt compound:prt",
    "light_verb": "lvc compound:lvc",
    "compound": "n noun adj mvc",
    "name": "ne propn flat",
    "function": "adp adv aux cconj det disc inf p part pron sconj fixed",
    "collocation": "weak",
    "other": "irv ireflv icv oth flat:foreign goeswith",
}
_KIND_OF = {name: kind for kind in KINDS for name in (kind, *_CATEGORIES[kind].split())}
_VERBAL = {"v", "vid", "id", "vpc", "iav", "lvc", "mvc", "irv", "ireflv", "icv", "oth"}
_INVARIABLE = {"adj", "pp", "intj"}
_HYPHENS = {"-", "\u2010", "\u2011"}


def lemma_of(mwe: MWE, analysis: Analysis) -> str:
    """The members' lemmas. A word written in pieces counts once."""
    lemmas, words, heads = analysis.lemmas, analysis.words, analysis.heads
    members = set(mwe.positions)
    return " ".join(
        lemmas[i] or words[i]
        for i in mwe.positions
        if (head := heads[i]) is None
        or head not in members
        or not is_absorbed(words[i], lemmas[i], analysis.deps[i], lemmas[head])
    )


def is_absorbed(word: str, lemma: str, dep: str, head_lemma: str) -> bool:
    """Whether this is a later piece of a word, like "mean time", whose lemma the first holds."""
    if dep != CONTINUATION or not head_lemma:
        return False
    return lemma in ("", "_") or head_lemma.lower().endswith((lemma.lower(), word.lower()))


def kind_of(mwe: MWE, analysis: Analysis) -> str:
    """One of `KINDS`."""
    if mwe.kind:
        return mwe.kind
    kind = _KIND_OF.get(_category(mwe.label), "other")
    if (kind == "compound" or mwe.label == UNCATEGORISED) and _is_name(mwe, analysis):
        return "name"
    return kind


def canonical_of(mwe: MWE, analysis: Analysis) -> str:
    """The form that a dictionary would print: only what inflects is lemmatised."""
    if mwe.canonical:
        return mwe.canonical
    kind = kind_of(mwe, analysis)
    words = analysis.words
    forms = {i: words[i] for i in mwe.positions}
    if kind != "name":
        forms = _uncapitalised(forms, analysis)
    inflected = _inflected(mwe, kind, analysis)
    for i in inflected:
        lemma = analysis.lemmas[i]
        if lemma and lemma.lower() != words[i].lower():
            forms[i] = lemma.capitalize() if forms[i].istitle() and lemma.islower() else lemma
    for i in mwe.positions:
        head = analysis.heads[i]
        if head is None or head not in forms or forms[head].lower() == words[head].lower():
            continue
        if is_absorbed(words[i], analysis.lemmas[i], analysis.deps[i], forms[head]):
            del forms[i]
    order = list(forms)
    if inflected and _follows_its_object(inflected[0], mwe, analysis):
        order.sort(key=lambda i: i != inflected[0])
    text = forms[order[0]]
    for left, right in pairwise(order):
        text += _joint(left, right, forms, analysis) + forms[right]
    return " ".join(text.split())


def described(mwe: MWE, analysis: Analysis) -> MWE:
    """A copy that has its dictionary form and kind, whatever becomes of its words."""
    return mwe._replace(canonical=canonical_of(mwe, analysis), kind=kind_of(mwe, analysis))


@lru_cache(1024)
def _category(label: str) -> str:
    """The most specific part of a label that we know: "vpc" of "V.VPC.full"."""
    name = label.strip().lower()
    candidates = [re.sub("[ -]", "_", name), *re.split("[.:]", name.removeprefix("v."))[:1]]
    candidates += ["ne"] * name.startswith("ne-") + ["icv"] * (name == "ls.icv")
    return next((candidate for candidate in candidates if candidate in _KIND_OF), name)


def _top(mwe: MWE, analysis: Analysis) -> int | None:
    """The one member that no other governs."""
    members = set(mwe.positions)
    tops = [i for i in mwe.positions if analysis.heads[i] not in members]
    return tops[0] if len(tops) == 1 else None


def _head_noun(mwe: MWE, analysis: Analysis) -> int:
    """Without a tree, the end of the first run of nouns: "rain checks", "mothers in law"."""
    if (top := _top(mwe, analysis)) is not None:
        return top
    runs = groupby(mwe.positions, lambda i: analysis.pos[i] in ("NOUN", "PROPN"))
    return next((max(run) for is_noun, run in runs if is_noun), mwe.positions[-1])


def _is_name(mwe: MWE, analysis: Analysis) -> bool:
    if pos := analysis.pos[_head_noun(mwe, analysis)]:
        return pos == "PROPN"
    first, last = (analysis.words[mwe.positions[end]] for end in (0, -1))
    return len(mwe.positions) > 1 and first.istitle() and last.istitle()


def _inflected(mwe: MWE, kind: str, analysis: Analysis) -> list[int]:
    """The members that change with their sentence, the verb first."""
    category, pos = _category(mwe.label), analysis.pos
    if kind in ("name", "function") or category in _INVARIABLE:
        return []
    top = _top(mwe, analysis)
    verbs = [i for tag in ("VERB", "AUX") for i in mwe.positions if pos[i] == tag]
    is_verbal = category in _VERBAL or kind in ("phrasal_verb", "light_verb")
    leads = top in verbs or (top is None and mwe.positions[0] in verbs)
    if is_verbal or (leads and kind != "compound"):
        verb = top if top is not None and top in verbs else (verbs or mwe.positions)[0]
        # "make decisions" is "make decision", but "spill the beans" has no singular.
        return [verb, *(i for i in mwe.positions if kind == "light_verb" and pos[i] == "NOUN")]
    noun = _head_noun(mwe, analysis)
    is_nominal = kind != "idiom" and pos[mwe.positions[0]] in ("NOUN", "PROPN", "ADJ")
    if pos[noun] in ("NOUN", "") and (kind == "compound" or is_nominal):
        return [] if any(_agrees(i, noun, analysis) for i in mwe.positions) else [noun]
    return []


def _agrees(i: int, noun: int, analysis: Analysis) -> bool:
    """Whether an adjective inflects with its noun. No lemma of "cartes bleues" gives "bleue"."""
    is_inflected = analysis.lemmas[i].lower() not in ("", analysis.words[i].lower())
    is_plural = "Number=Plur" in analysis.morphs[i]
    return analysis.pos[i] == "ADJ" and (is_plural or (is_inflected and i > noun))


def _follows_its_object(verb: int, mwe: MWE, analysis: Analysis) -> bool:
    """As in "a decision was made" and "the decision that she made"."""
    heads, deps = analysis.heads, analysis.deps
    return analysis.pos[verb] == "VERB" and any(
        (heads[i] == verb and deps[i] in ("nsubj:pass", "nsubjpass"))
        or (heads[verb] == i and deps[verb] in ("acl", "acl:relcl", "relcl"))
        for i in mwe.positions
        if i < verb
    )


def _uncapitalised(words: dict[int, str], analysis: Analysis) -> dict[int, str]:
    """Without the capitals of a sentence's start, a heading or a shout."""
    is_shouted = len(words) > 1 and "".join(words.values()).isupper()
    has_verb = any(analysis.pos[i] == "VERB" for i in words)

    def keeps_capitals(i: int) -> bool:
        word, lemma, pos = words[i], analysis.lemmas[i], analysis.pos[i]
        is_nominal = pos in ("NOUN", "ADJ", "PRON")
        if pos == "PROPN" or (is_nominal and lemma != lemma.lower()):
            return True
        if is_shouted or word == word.lower():
            return False
        if word[1:] != word[1:].lower():
            return True
        # A capital within a sentence marks a name, unless the lemma shows it to be a heading's.
        is_heading = lemma.islower() and (has_verb or not is_nominal)
        return not is_heading and not _starts_sentence(i, analysis)

    return {i: word if keeps_capitals(i) else word.lower() for i, word in words.items()}


def _starts_sentence(i: int, analysis: Analysis) -> bool:
    at = bisect_left(analysis.starts, i)
    if i in analysis.starts[at : at + 1]:
        return True
    words = (analysis.words[j] for j in reversed(range(i)))
    before = next((word for word in words if not is_blank(word)), ".")
    return not any(map(str.isalnum, before)) and before not in (",", ";", *_HYPHENS)


def _joint(left: int, right: int, forms: dict[int, str], analysis: Analysis) -> str:
    """What goes between two members: a space, a hyphen, or nothing."""
    words = analysis.words
    if right == left + 2 and words[left + 1] in _HYPHENS and not analysis.spaces[left]:
        return "-"
    if words[left] in _HYPHENS or words[right] in _HYPHENS:
        return ""
    is_attached = right == left + 1 and not analysis.spaces[left]
    return "" if is_attached and forms[left].lower() == words[left].lower() else " "
