"""Run the transition system with a model: it builds the tree, and proposes MWEs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from thinc.api import Model

from ..arrays import Floats, Ints, ints
from ..model.features import Features
from ..model.layers import softmax
from ..model.scorer import compiled_scorer
from ..model.search import Greedy
from ..transitions.machine import Move, State
from ..transitions.oracle import Oracle
from ..transitions.plan import NONE
from .labels import Labels, likeliest

# Rounding may make a derivation look certain, which has no odds.
_LEAST_DOUBT = 1e-6


class Proposal(NamedTuple):
    words: tuple[int, ...]
    odds: float
    label: str
    fixed: bool


@dataclass
class Derivation:
    """`deps` index `Labels.dep_names`, and `scores` are each word's for the arc labels."""

    heads: Ints | None
    deps: Ints
    scores: Floats
    proposals: list[Proposal]


def state_layers(model: Model) -> list[Model]:
    return [model.get_ref("syntactic"), model.get_ref("lexical")]


def derive(
    model: Model,
    labels: Labels,
    products: list[Floats | None],
    features: Features,
    state: State,
    bounds: Ints,
    caution: float,
    guide: tuple[Oracle | None, Floats | None] = (None, None),
) -> Derivation:
    """`products` are those of the `state_layers`, or `None` for one that is not needed."""
    layers = state_layers(model)
    syntactic, lexical = (
        None if own is None else compiled_scorer(layer, own)
        for layer, own in zip(layers, products, strict=True)
    )
    state.run(bounds, Greedy(syntactic, lexical, features, caution, *guide))
    n_arcs = len(labels.arcs.labels)
    deps = np.full(state.n_words, n_arcs + len(labels.mwes.labels), np.intc)
    result = Derivation(None, deps, np.zeros((state.n_words, n_arcs), np.float32), [])
    if syntactic:
        result.heads, rows = state.arcs()
        children = np.flatnonzero(rows != NONE)
        moves = np.where(children < result.heads[children], Move.LEFT_ARC, Move.RIGHT_ARC)
        scores = layers[0].layers[0].predict(syntactic.kept())[rows[children]]
        scores += labels.arcs.penalties[moves]
        result.scores[children], deps[children] = scores, scores.argmax(axis=1)
    if lexical and (units := state.mwes()):
        rows, moves = ints([unit[1:3] for unit in units]).T
        scores = layers[1].layers[0].predict(lexical.kept())[rows] + labels.mwes.penalties[moves]
        names = [name for _, name, _ in labels.mwes.labels]
        for (words, _, move, log_p), label in zip(
            units, likeliest(softmax(scores), names), strict=True
        ):
            odds = log_p - math.log(max(-math.expm1(log_p), _LEAST_DOUBT))
            result.proposals.append(Proposal(words, odds, names[label], move >= Move.MERGE_F))
            if move >= Move.MERGE_F:
                deps[list(words[1:])] = n_arcs + label
    return result
