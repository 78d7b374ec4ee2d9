"""Scoring against partial annotation, which says of only some words whether they are an MWE."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..analysis import MWE, UNCATEGORISED, WEAK, Analysis

Pair = tuple[Analysis, Analysis]


def judged(pairs: Sequence[Pair]) -> Iterator[Pair]:
    """Turn the verdicts on each gold sentence that has no MWE layer into one.

    A prediction stays only if a verdict is on its words, or it has a label that the verdicts of
    any sentence use: whoever marked that label is taken to have marked it everywhere.
    """
    verdicts = [verdict for gold, _ in pairs if gold.mwes is None for verdict in gold.verdicts]
    labels = {verdict.label for verdict in verdicts}
    for gold, predicted in pairs:
        # A treebank beside the partly annotated file was never looked at for MWEs.
        is_treebank = gold.has_tree and not gold.verdicts
        if gold.mwes is not None or not verdicts or is_treebank:
            yield gold, predicted
            continue
        guesses = {m.positions: m.label for m in predicted.mwes or () if m.label != WEAK}
        right = {
            words: MWE(words, label or guesses.get(words, UNCATEGORISED))
            for words, is_mwe, label in gold.verdicts
            if is_mwe
        }
        seen = {verdict.positions for verdict in gold.verdicts}
        kept = predicted.mwes and [
            mwe for mwe in predicted.mwes if mwe.positions in seen or mwe.label in labels
        ]
        yield replace(gold, mwes=list(right.values())), replace(predicted, mwes=kept)
