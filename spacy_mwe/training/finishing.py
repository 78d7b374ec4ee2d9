"""What is settled once the weights are: the threshold, and the held-out part of the lexicon."""

from collections.abc import Sequence
from typing import Any

from spacy.language import Language
from spacy.training import Example

from ..lexicon.learning import with_corpus, with_matches
from ..tokens.docs import aligned_gold
from .gold import document_of

# A dev set with fewer MWEs than this would choose a threshold, or a checkpoint, at random.
FEWEST_MWES = 30
_LOWEST_THRESHOLD = 0.1


def choose_threshold(nlp: Language, name: str, examples: Sequence[Example]) -> None:
    """Half of dev's F, which is where calibrated scores give the best F (Lipton et al. 2014).

    That wavers far less than the best of a grid does.
    """
    parser: Any = nlp.get_pipe(name)
    n_mwes = sum(len(example.reference.spans.get(parser.spans_key, ())) for example in examples)
    if n_mwes >= FEWEST_MWES and (f := nlp.evaluate(examples).get(f"{parser.spans_key}_f")):
        parser.threshold = max(round(f / 2, 2), _LOWEST_THRESHOLD)
        nlp.get_pipe_config(name)["threshold"] = parser.threshold


def count_in(parser: Any, held_out: Sequence[Example], trained_on: Sequence[Example]) -> None:
    """Add to the lexicon what the part of the training data that stood in for dev has."""
    knowledge = parser.ensure_trained()
    new, old = (
        [(document_of(eg), aligned_gold(eg, parser.spans_key)) for eg in examples]
        for examples in (held_out, trained_on)
    )
    # A corpus that is listed twice is counted once.
    new, old = (list({(doc, *t.words): (doc, t) for doc, t in own}.values()) for own in (new, old))
    lexicon, _ = with_corpus(knowledge.lexicon, new, knowledge.has_judge)
    n_old = len(knowledge.lexicon.learned)
    knowledge.lexicon = with_matches(lexicon, old, knowledge.has_judge, first_entry=n_old)
