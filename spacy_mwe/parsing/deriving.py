"""Run the transition system with a model: it builds the tree, and proposes MWEs."""

from dataclasses import dataclass, field

import numpy as np
from thinc.api import Model

from ..arrays import Floats, Ints, ints
from ..model.features import Features
from ..model.kernels import likeliest
from ..model.scorer import compiled_scorer
from ..model.search import Greedy, Scorer
from ..transitions.machine import Move, State
from ..transitions.oracle import Oracle
from .labels import Labels, MoveLabels

# Rounding may make a derivation look certain, which has no odds.
_LEAST_DOUBT = 1e-6
_LEFT_ARC, _RIGHT_ARC, _FIRST_FIXED_MOVE = map(int, (Move.LEFT_ARC, Move.RIGHT_ARC, Move.MERGE_F))


@dataclass
class Proposals:
    """The parser's MWEs, column by column."""

    words: list[tuple[int, ...]] = field(default_factory=list)
    log_ps: list[float] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    are_fixed: list[bool] = field(default_factory=list)

    def extend(self, others: "Proposals") -> None:
        for name, column in vars(self).items():
            column += getattr(others, name)

    def odds(self) -> np.ndarray:
        """The log odds of each, and then a 0 for whatever was not proposed."""
        log_ps = np.array([*self.log_ps, 0])
        odds = log_ps - np.log(np.maximum(-np.expm1(log_ps), _LEAST_DOUBT))
        odds[-1] = 0
        return odds  # type: ignore[no-any-return]


@dataclass
class Derivation:
    """`deps` index `Labels.dep_names`. A word's row of `scores`, or -1, is for its arc's labels."""

    heads: Ints | None
    deps: Ints
    scores: Floats
    rows: Ints
    proposals: Proposals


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
    first: int = 0,
) -> Derivation:
    """`products` are those of the `state_layers`, or `None` for one that is not needed.

    The proposals' words are numbered from `first`.
    """
    layers = state_layers(model)
    syntactic, lexical = (
        None if own is None else compiled_scorer(layer, own)
        for layer, own in zip(layers, products, strict=True)
    )
    state.run(bounds, Greedy(syntactic, lexical, features, caution, *guide))
    n_arcs = len(labels.arcs.labels)
    heads, rows = state.arcs()
    inner = n_arcs + len(labels.mwes.labels)
    scores, best = np.zeros((0, n_arcs), np.float32), ints([inner])
    if syntactic:
        # A label goes by the side of its head, which after a Swap is not the move's.
        sides = np.zeros(len(syntactic.kept()) + 1, np.intc)
        sides[rows] = np.where(np.arange(len(heads)) < heads, _LEFT_ARC, _RIGHT_ARC)
        scores = _label_scores(layers[0], syntactic, labels.arcs, sides[:-1])
        best = np.concatenate([scores.argmax(axis=1), best], dtype=np.intc)
    result = Derivation(heads if syntactic else None, best[rows], scores, rows, Proposals())
    if lexical and (units := state.mwes(first)):
        # The scorer kept a state for each unit, in this order.
        moves = ints([move for _, _, move, _ in units])
        best = likeliest(_label_scores(layers[1], lexical, labels.mwes, moves), labels.mwes.is_weak)
        own, chosen = result.proposals, best.tolist()
        for words, row, move, log_p in units:
            own.words.append(words)
            own.log_ps.append(log_p)
            own.labels.append(labels.mwes.labels[chosen[row]][1])
            own.are_fixed.append(is_fixed := move >= _FIRST_FIXED_MOVE)
            for word in words[1:] if is_fixed else ():
                result.deps[word - first] = n_arcs + chosen[row]
    return result


def _label_scores(layer: Model, scorer: Scorer, labels: MoveLabels, moves: Ints) -> Floats:
    """For each state that the scorer kept. Only the labels of its move can win."""
    scores: Floats = layer.layers[0].predict(scorer.kept())
    scores += labels.penalties.take(moves, axis=0)
    return scores
