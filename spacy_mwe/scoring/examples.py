"""`spacy_mwe.Scorer.v1`: the same measures over spaCy's `Example`s."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from spacy.training import Example

from ..analysis import FIXED_LABELS, Analysis
from ..regrouping import without_whitespace
from ..tokens.docs import aligned_gold, from_doc, safe_starts
from ..tokens.storage import SPANS_KEY
from .counts import Counts
from .measures import Scores
from .verdicts import Pair, judged


def score_examples(
    examples: Iterable[Example],
    spans_key: str = SPANS_KEY,
    fixed_labels: Collection[str] = FIXED_LABELS,
    **kwargs: Any,
) -> dict[str, Any]:
    """Where the tokens differ, the gold annotation is carried over to the predicted ones."""
    scores, sentences = Scores(fixed_labels=fixed_labels), Counts()
    has_trees = has_mwes = False
    pairs: list[Pair] = []
    for example in examples:
        gold, predicted = aligned(example, spans_key, spans_key)
        has_trees |= any(head is not None for head in predicted.heads)
        has_mwes |= predicted.mwes is not None
        if gold.starts:
            sentences.add_sets(set(gold.bounds()), set(predicted.bounds()))
        pairs += stretches(gold, predicted)
    for pair in judged(pairs):
        scores.add(*pair)
    result = scores.to_dict() | (sentences.prf("sents_") if sentences.gold else {})
    if not has_trees:
        # Leave these to whichever component does predict trees.
        del result["dep_uas"], result["dep_las"]
    return {
        spans_key + key.removeprefix("mwe") if key.startswith("mwe_") else key: value
        for key, value in result.items()
        if has_mwes or not key.startswith("mwe_")
    }


def aligned(example: Example, gold_key: str, key: str) -> Pair:
    """Both sides on the predicted words."""
    return aligned_gold(example, gold_key), without_whitespace(from_doc(example.predicted, key))


def stretches(gold: Analysis, predicted: Analysis) -> Iterator[Pair]:
    """Both sides, cut wherever both start a sentence. Gold that marks none agrees with any."""
    has_arcs = any(head is not None for head in gold.heads)
    own = gold if gold.starts or has_arcs else replace(gold, starts=predicted.starts)
    shared = sorted({0, *set(safe_starts(own)) & set(safe_starts(predicted))})
    return zip(
        *(replace(side, starts=shared).sentences() for side in (gold, predicted)), strict=True
    )


def make_scorer() -> Callable[..., dict[str, Any]]:
    return score_examples
