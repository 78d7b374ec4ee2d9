"""`spacy_mwe.Scorer.v1`: the same measures over spaCy's `Example`s."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import Any

from spacy.training import Example

from ..analysis import FIXED_LABELS
from ..regrouping import without_whitespace
from ..tokens.docs import aligned_gold, from_doc, safe_starts
from ..tokens.storage import SPANS_KEY
from .counts import Counts
from .measures import Scores


def score_examples(
    examples: Iterable[Example],
    spans_key: str = SPANS_KEY,
    fixed_labels: Collection[str] = FIXED_LABELS,
    **kwargs: Any,
) -> dict[str, Any]:
    """Where the tokens differ, the gold annotation is carried over to the predicted ones."""
    scores, sentences = Scores(fixed_labels=fixed_labels), Counts()
    has_trees = has_mwes = False
    for example in examples:
        gold = aligned_gold(example, spans_key)
        predicted = without_whitespace(from_doc(example.predicted, spans_key))
        has_trees |= any(head is not None for head in predicted.heads)
        has_mwes |= predicted.mwes is not None
        if gold.starts:
            sentences.add_sets(set(gold.bounds()), set(predicted.bounds()))
        # In the stretches that both agree on, since some measures are quadratic in length.
        shared = sorted({0, *set(safe_starts(gold)) & set(safe_starts(predicted))})
        for pair in zip(
            *(replace(t, starts=shared).sentences() for t in (gold, predicted)), strict=True
        ):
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


def make_scorer() -> Callable[..., dict[str, Any]]:
    return score_examples
