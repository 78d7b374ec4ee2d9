"""Between a form and its lemma: name the edit, or apply those that the form's ending allows."""

from difflib import SequenceMatcher

from ..words import normalise

cdef Py_ssize_t _LONGEST_SUFFIX = 5, _LONGEST_WORD = 60
LONGEST_SUFFIX = _LONGEST_SUFFIX


def edit(word, lemma):
    """Names what turns the word into its lemma, alike for all words that inflect alike.

    It is an edit tree of one level: what is cut and added on each side of what the two share.
    """
    cdef str form = normalise(word)[:_LONGEST_WORD], lowered = normalise(lemma)[:_LONGEST_WORD]
    cdef Py_ssize_t at = 0, to = 0, size = 0, shorter = min(len(form), len(lowered))
    case = "" if lemma == lemma.lower() else "^"
    while size < shorter and form[size] == lowered[size]:
        size += 1
    if size < min(shorter, 2):
        at, to, size = SequenceMatcher(None, form, lowered).find_longest_match()
    return f"{case}{form[:at]}>{lowered[:to]} {form[at + size :]}>{lowered[to + size :]}"


def guesses(str form, dict rules, pos=None):
    """A lemma for each distinct edit, those of the longest suffix first. `pos` may narrow them."""
    cdef Py_ssize_t size, cut, n = len(form)
    cdef list found = [], cuts = [], additions = []
    for size in range(min(_LONGEST_SUFFIX, n - 2), 0, -1):
        for tag, cut, add in rules.get(form[n - size :], ()):
            if (pos is None or tag == pos) and not _has(cuts, additions, cut, add):
                cuts.append(cut)
                additions.append(add)
                found.append(form[: max(n - cut, 0)] + <str?>add)
    return found


cdef inline bint _has(list cuts, list additions, Py_ssize_t cut, str add) except -1:
    cdef Py_ssize_t k
    for k in range(len(cuts)):
        if <Py_ssize_t>cuts[k] == cut and <str>additions[k] == add:
            return True
    return False
