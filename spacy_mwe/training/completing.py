"""Fill out partial annotation with a model's own analysis."""

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any

from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..analysis import MWE, STRING_LAYERS, Analysis
from ..lexicon.learning import Answers, known_mwes
from ..tokens.docs import to_doc


def to_complete(text: Analysis, vocab: Vocab) -> Doc:
    """What the model is shown: the words, and any tree or sentences that they have."""
    if text.has_tree:
        return to_doc(replace(text, mwes=None, verdicts=[], contractions=[]), vocab)
    starts = text.starts if text.starts[1:] else []
    doc = to_doc(Analysis(text.words, text.spaces, starts=starts), vocab)
    # A sentence that ended inside an MWE would lose it.
    for mwe in () if starts else known_mwes(text):
        for token in doc[mwe.positions[0] + 1 : mwe.positions[-1] + 1]:
            token.is_sent_start = False
    return doc


def completed(
    given: Analysis, guessed: Analysis, labels: Container[str], optional: Sequence[str]
) -> Analysis:
    """What was given, and of the guess whatever that does not speak against.

    Where `given` lists its MWEs, it is taken to list all those of these `labels`.
    """
    layers: dict[str, Any] = {
        name: getattr(given if any(getattr(given, name)) else guessed, name)
        for name in STRING_LAYERS
    }
    tree = given if given.has_tree or not guessed.has_tree else guessed
    layers |= {"heads": tree.heads, "deps": tree.deps, "starts": tree.starts}
    verdicts = Answers(replace(given, mwes=None), optional)
    guesses = {verdicts.core(mwe.positions): mwe for mwe in guessed.mwes or ()}
    mwes = []
    for mwe in known_mwes(given):
        guess = guesses.get(verdicts.core(mwe.positions), mwe)
        mwes.append(mwe._replace(label=mwe.label or guess.label))
    taken = {word for mwe in mwes for word in mwe.positions}
    mwes += [
        MWE(mwe.positions, mwe.label, mwe.fixed, mwe.score)
        for mwe in guessed.mwes or ()
        if (given.mwes is None or mwe.label not in labels)
        and taken.isdisjoint(mwe.positions)
        and verdicts(mwe.positions) is None
    ]
    is_known = given.mwes is not None or guessed.mwes is not None
    return replace(given, **layers, mwes=sorted(mwes, key=MWE.order) if is_known else None)
