"""Learn a `Grammar` from counts. "Never" allows for the few slips that any corpus has."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product

from ..analysis import ROOT, Analysis, containers
from ..lexicon.learning import Answers
from ..lexicon.store import Lexicon
from ..parsing.candidates import PAIR_DISTANCES, words_under
from ..parsing.grammar import Grammar
from ..words import normalise
from .tag_tasks import TAG_TASKS

# Fewer cases than this prove no rule, and a smaller share of them is a slip.
_ENOUGH, _SLIPS = 60, 0.001
_LEAVES_WITH_DEPENDENTS = 0.04
# A pattern is productive when it gives this many different MWEs, in this share of its arcs.
_PATTERN_TYPES, _PATTERN_SHARE = 5, 0.12
# The same for neighbours, in a corpus without trees. Most of a word's neighbours are strangers.
_PAIR_TYPES, _PAIR_SHARE = 2, 0.06
_ENDING = 2

# A relation, the two words that it joins, and all the words of the candidate that it would give.
Link = tuple[str, int, int, tuple[int, ...]]


def learn_grammar(texts: Sequence[Analysis], lexicon: Lexicon) -> Grammar:
    trees = [text for text in texts if text.has_tree]
    relations = Counter(dep for text in trees for dep in text.deps)
    layers = {"dep": lambda text: text.deps} | {name: TAG_TASKS[name] for name in ("xpos", "morph")}
    parts_of_speech = {
        name: _usual(pair for text in texts for pair in zip(layer(text), text.pos, strict=True))
        for name, layer in layers.items()
    }
    below: list[tuple[str, str]] = []
    parents: Counter[str] = Counter()
    together: Counter[tuple[str, str]] = Counter()
    for text in trees:
        dependents = defaultdict(list)
        for head, dep in zip(text.heads, text.deps, strict=True):
            dependents[head].append(dep)
        for head, deps in dependents.items():
            if head is not None and head != ROOT:
                parents[text.deps[head]] += 1
                below += [(text.deps[head], dep) for dep in deps]
                together.update(set(combinations(sorted(deps[:20]), 2)))
    common = sorted(dep for dep, n in relations.items() if n >= _ENOUGH and dep != "ROOT")
    counts = Counter(below)
    leaves = {
        dep: [child for child in relations if counts[dep, child] > _SLIPS * relations[dep]]
        for dep in common
        if parents[dep] < _LEAVES_WITH_DEPENDENTS * relations[dep]
    }

    def exclude(a: str, b: str) -> bool:
        return together[min(a, b), max(a, b)] <= _SLIPS * min(relations[a], relations[b])

    once = [dep for dep in common if exclude(dep, dep)]
    rivals = {a: [b for b in once if exclude(a, b)] for a in once}
    grammar = Grammar(parts_of_speech, leaves, rivals, nestings=_nestings(texts))
    grammar.patterns = _patterns(trees, lexicon, _arcs, _PATTERN_TYPES, _PATTERN_SHARE)
    if not trees:
        grammar.pairs = _patterns(texts, lexicon, _neighbours, _PAIR_TYPES, _PAIR_SHARE)
    if not any(any(text.pos) for text in texts):
        grammar.ending = _ENDING
    return grammar


def _usual(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """For each value that is common enough, what is seen with it."""
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for (value, other), n in Counter(pairs).items():
        if value and other:
            seen[value][other] = n
    return {
        value: sorted(other for other, n in own.items() if n > _SLIPS * own.total())
        for value, own in seen.items()
        if own.total() >= _ENOUGH
    }


def _arcs(text: Analysis) -> Iterator[Link]:
    for word, (head, dep) in enumerate(zip(text.heads, text.deps, strict=True)):
        if head is not None and head != ROOT:
            yield dep, head, word, words_under(word, text.heads, text.deps)


def _neighbours(text: Analysis) -> Iterator[Link]:
    for (start, end), distance in product(text.bounds(), PAIR_DISTANCES):
        for word in range(start, end - distance):
            yield str(distance), word + distance, word, (word, word + distance)


def _patterns(
    texts: Sequence[Analysis],
    lexicon: Lexicon,
    links: Callable[[Analysis], Iterator[Link]],
    n_types: int,
    share: float,
) -> list[list[str]]:
    forms = {word: normalise(word) for text in texts for word in text.words}
    bases = {word: lexicon.base(form) for word, form in forms.items()}
    arcs: Counter[tuple[str, str, str]] = Counter()
    found: dict[tuple[str, str, str], Counter[tuple[str, str]]] = defaultdict(Counter)
    for text in (text for text in texts if text.speaks_of_mwes):
        answer = Answers(text, lexicon.optional)
        for relation, head, word, words in links(text):
            if said := answer(words):
                above, own = bases[text.words[head]], bases[text.words[word]]
                for pattern in ((relation, "", ""), (relation, above, ""), (relation, "", own)):
                    arcs[pattern] += 1
                    if said[0]:
                        found[pattern][above, own] += 1
    productive = {
        pattern
        for pattern, types in found.items()
        if len(types) >= n_types and types.total() >= share * arcs[pattern]
    }
    return sorted(
        [dep, *lemmas]
        for dep, *lemmas in productive
        if not any(lemmas) or (dep, "", "") not in productive
    )


def _nestings(texts: Sequence[Analysis]) -> dict[str, list[str]]:
    pairs = Counter(
        (mwes[outer].label, inner.label)
        for mwes in (text.mwes or [] for text in texts)
        for inner, holders in zip(mwes, containers(mwes), strict=True)
        for outer in holders
    )
    nestings = defaultdict(list)
    for (outer, inner), n in sorted(pairs.items()):
        if n > max(1, pairs.total() / 100):
            nestings[outer].append(inner)
    return dict(nestings)
