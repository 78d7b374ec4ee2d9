"""Turn a gold tree and forest into the tables that the oracle follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..analysis import MWE, ROOT, Analysis, children, interleaved, share_word
from ..arrays import Bytes, Ints, ints
from .machine import MAX_MWE_WORDS, Move
from .oracle import Oracle
from .system import System

NONE = -1
NO_TREE = -2

# Gives the number of a label, from the move that carries it, its name and, for a fixed
# MWE, the relation inside it.
Labeller = Callable[[Move, str, str], int]


@dataclass
class Plan:
    """`tree` has a row a word: head, label, children, projective order and component.

    `merges` has a row a binary node: left, right, move and label. Node k is named
    `len(tree) + k`, and a word by its position.
    """

    tree: Ints
    merges: Ints
    has_mwes: Bytes
    bounds: Ints


def make_plan(
    sentences: Sequence[Analysis], system: System, number: Labeller
) -> tuple[Plan, list[tuple[MWE, str]]]:
    """Plan a derivation, and list each MWE that has to be left out, with the reason."""
    planned = [_plan_sentence(sentence, system, number) for sentence in sentences]
    return join_plans([plan for plan, _ in planned]), [own for _, lost in planned for own in lost]


def join_plans(plans: Sequence[Plan]) -> Plan:
    if len(plans) == 1:
        return plans[0]
    sizes, n_merges = ints([(len(plan.tree), len(plan.merges)) for plan in plans], 2).T
    starts = np.cumsum(sizes) - sizes
    tree = np.concatenate([ints([], 5), *(plan.tree for plan in plans)])
    merges = np.concatenate([ints([], 4), *(plan.merges for plan in plans)])
    tree[:, 0] += starts.repeat(sizes) * (tree[:, 0] >= 0)
    node_shifts = len(tree) + np.cumsum(n_merges) - n_merges - sizes
    for operands in merges[:, :2].T:
        is_node = operands >= sizes.repeat(n_merges)
        shifts = np.where(is_node, node_shifts.repeat(n_merges), starts.repeat(n_merges))
        operands += shifts * (operands != NONE)
    has_mwes = np.concatenate([np.zeros(0, np.uint8), *(plan.has_mwes for plan in plans)])
    bounds = [plan.bounds[1:] + start for plan, start in zip(plans, starts, strict=True)]
    return Plan(tree, merges, has_mwes, ints(np.concatenate([[0], *bounds])))


def _plan_sentence(
    sentence: Analysis, system: System, number: Labeller
) -> tuple[Plan, list[tuple[MWE, str]]]:
    n = len(sentence)
    has_mwes = np.full(n, sentence.mwes is not None, np.uint8)
    plan = Plan(_tree_table(sentence, system, number), ints([], 4), has_mwes, ints([0, n]))
    gold = list({mwe.positions: mwe for mwe in reversed(sentence.mwes or ())}.values())[::-1]
    wanted = [mwe for mwe in gold if _obstacle(mwe, system) is None]
    lost = [(mwe, reason) for mwe in gold if (reason := _obstacle(mwe, system))]
    flipped: set[MWE] = set()
    while wanted:
        plan.merges = _binarise(sentence, wanted, system, flipped, lambda *_: NONE)
        built = {unit[0] for unit in system.start(n).run(plan.bounds, Oracle(plan)).mwes()}
        failed = [mwe for mwe in wanted if mwe.positions not in built]
        if not failed:
            break
        # Words that two MWEs share must form one node, which the other bracketing may give.
        sharing = {b for a in failed for b in wanted if share_word(a, b)}
        sharing |= {a for a in failed if any(share_word(a, b) for b in wanted)}
        if system.shared_words and not sharing <= flipped:
            flipped |= sharing
            continue
        worst = max(failed, key=lambda mwe: (len(mwe.positions), mwe.positions))
        wanted.remove(worst)
        lost.append((worst, _conflict(worst, gold)))
    plan.merges = _binarise(sentence, wanted, system, flipped, number)
    return plan, lost


def _obstacle(mwe: MWE, system: System) -> str | None:
    if len(mwe.positions) > MAX_MWE_WORDS:
        return f"longer than {MAX_MWE_WORDS} words"
    if len(mwe.positions) == 1 and Move.MARK not in system.moves:
        return "one token"
    if not system.non_fixed and not (mwe.fixed and system.fixed != "off"):
        return "not fixed"
    return None


def _conflict(mwe: MWE, others: Sequence[MWE]) -> str:
    if any(share_word(mwe, other) for other in others):
        return "shares a word with another MWE"
    if any(interleaved(mwe, other) for other in others):
        return "interleaved with another MWE"
    for other in others:
        inner = set(other.positions)
        if inner < set(mwe.positions) and any(
            other.positions[0] < p < other.positions[-1] for p in set(mwe.positions) - inner
        ):
            return "has a word in the gap of an MWE nested in it"
    return "its words leave the stack before they meet"


def _binarise(
    sentence: Analysis, mwes: Sequence[MWE], system: System, flipped: set[MWE], number: Labeller
) -> Ints:
    """The binary merges that build `mwes`. MWEs with a common part share its node."""
    rows: dict[tuple[int, int], tuple[int, int, int]] = {}
    nodes: dict[int, int] = {}

    def merge(left: int, right: int, move: int, label: int = NONE) -> int:
        if (left, right) not in rows:
            rows[left, right] = (len(sentence) + len(rows), move, label)
        return rows[left, right][0]

    nested = children(mwes)
    for index in sorted(range(len(mwes)), key=lambda i: len(mwes[i].positions)):
        mwe = mwes[index]
        parts = {position: position for position in mwe.positions}
        for child in nested[index]:
            first, *rest = mwes[child].positions
            if all(parts.get(position) == position for position in (first, *rest)):
                parts = {p: part for p, part in parts.items() if p not in rest}
                parts[first] = nodes[child]
        operands = list(parts.values())
        move, relation = Move.MERGE_N, ""
        if len(mwe.positions) == 1:
            move, operands = Move.MARK, [*operands, NONE]
        elif mwe.fixed and not mwe.gappy and not nested[index] and system.fixed != "off":
            move = Move.MERGE_F if system.fixed == "merge" else Move.CHUNK
            relation = sentence.deps[mwe.positions[1]]
        from_right = move == Move.MERGE_N and (system.binarisation == "right") != (mwe in flipped)
        while len(operands) > 2:
            pair = slice(-2, None) if from_right else slice(2)
            left, right = operands[pair]
            operands[pair] = [merge(left, right, move + 1)]
        nodes[index] = merge(operands[0], operands[1], move, number(move, mwe.label, relation))
    return ints([(*pair, move, label) for pair, (_, move, label) in rows.items()], 4)


def _tree_table(sentence: Analysis, system: System, number: Labeller) -> Ints:
    if not (system.syntax and sentence.has_tree):
        return np.full((len(sentence), 5), NO_TREE, dtype=np.intc)
    heads = [ROOT if head is None else head for head in sentence.heads]
    labels = [
        NONE if head == ROOT else number(Move.LEFT_ARC if i < head else Move.RIGHT_ARC, dep, "")
        for i, (head, dep) in enumerate(zip(heads, sentence.deps, strict=True))
    ]
    dependents = _dependents(heads)
    counts = [len(own) for own in dependents[:-1]]
    columns = [heads, labels, counts, _projective_order(dependents), _components(heads, counts)]
    return np.ascontiguousarray(ints(columns).T)


def _dependents(heads: Sequence[int]) -> list[list[int]]:
    """Each word's dependents in order, and last the roots."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads):
        dependents[head].append(word)
    return dependents


def _projective_order(dependents: list[list[int]]) -> list[int]:
    """Each word's rank in an in-order walk: the order in which no arcs cross."""
    order = [0] * (len(dependents) - 1)
    rank = 0
    todo = [(root, False) for root in reversed(dependents[ROOT])]
    while todo:
        word, expanded = todo.pop()
        if expanded or not dependents[word]:
            order[word], rank = rank, rank + 1
        else:
            todo += [(w, w == word) for w in sorted([*dependents[word], word], reverse=True)]
    return order


def _components(heads: Sequence[int], counts: Sequence[int]) -> list[int]:
    """For each word, the first word of the largest subtree around it that needs no Swap."""
    missing = list(counts)
    stack: list[tuple[int, int]] = []
    for word in range(len(heads)):
        top, start = word, word
        while stack:
            below, below_start = stack[-1]
            if heads[below] == top and not missing[below]:
                missing[top] -= 1
            elif heads[top] == below and not missing[top]:
                missing[below] -= 1
                top = below
            else:
                break
            start = below_start
            stack.pop()
        stack.append((top, start))
    starts = [*(start for _, start in stack), len(heads)]
    return [start for start, end in pairwise(starts) for _ in range(start, end)]


def is_projective(heads: Sequence[int | None]) -> bool:
    order = _projective_order(_dependents([ROOT if head is None else head for head in heads]))
    return order == list(range(len(heads)))
