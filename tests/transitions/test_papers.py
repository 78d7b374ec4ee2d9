"""The figures and derivations of the papers."""

import pytest

from spacy_mwe.analysis import MWE, ROOT, Analysis
from spacy_mwe.transitions.machine import Move
from spacy_mwe.transitions.oracle import Oracle
from spacy_mwe.transitions.plan import make_plan
from spacy_mwe.transitions.system import System

LABELS = ["det", "mod", "subj", "obj", "N", "A", "V"]
FIGURE_1 = Analysis(
    ["the", "prime", "minister", "made", "a", "few", "good", "decisions"],
    heads=[2, 2, 3, ROOT, 7, 4, 7, 3],
    deps=["det", "mod", "subj", "root", "mod", "fixed", "mod", "obj"],
    mwes=[MWE((1, 2), "N"), MWE((3, 7), "V"), MWE((4, 5), "A")],
).with_fixed()
# Each move with the two stacks after it. Words count from 0, and in the paper from 1.
FIGURE_5 = [
    ("SHIFT", [0], [(0,)]),
    ("COMPLETE", [0], []),
    ("SHIFT", [0, 1], [(1,)]),
    ("SHIFT", [0, 1, 2], [(1,), (2,)]),
    ("MERGE_N N", [0, 1, 2], [(1, 2)]),
    ("COMPLETE", [0, 1, 2], []),
    ("LEFT_ARC mod", [0, 2], []),
    ("LEFT_ARC det", [2], []),
    ("SHIFT", [2, 3], [(3,)]),
    ("LEFT_ARC subj", [3], [(3,)]),
    ("SHIFT", [3, 4], [(3,), (4,)]),
    ("SHIFT", [3, 4, 5], [(3,), (4,), (5,)]),
    ("MERGE_F A", [3, 4], [(3,), (4, 5)]),
    ("COMPLETE", [3, 4], [(3,)]),
    ("SHIFT", [3, 4, 6], [(3,), (6,)]),
    ("COMPLETE", [3, 4, 6], [(3,)]),
    ("SHIFT", [3, 4, 6, 7], [(3,), (7,)]),
    ("LEFT_ARC mod", [3, 4, 7], [(3,), (7,)]),
    ("LEFT_ARC mod", [3, 7], [(3,), (7,)]),
    ("MERGE_N V", [3, 7], [(3, 7)]),
    ("COMPLETE", [3, 7], []),
    ("RIGHT_ARC obj", [3], []),
]


def derive(sentence, system):
    plan, lost = make_plan([sentence], system, lambda _, name, __: (*LABELS, name).index(name))
    assert not lost
    oracle = Oracle(plan, record=True)
    state = system.start(len(sentence)).run(plan.bounds, oracle)
    names = [*LABELS, "", ""]
    return [f"{Move(move).name} {names[label]}".strip() for move, label in oracle.history], state


def units(state):
    return {(words, LABELS[label], move >= Move.MERGE_F) for words, label, move, _ in state.mwes()}


def assert_is_figure_1(state):
    heads, labels = state.arcs().tolist()
    assert state.is_final
    assert heads == FIGURE_1.heads
    assert [LABELS[i] for i in labels if i >= 0] == ["det", "mod", "subj", "mod", "mod", "obj"]
    assert units(state) == {((1, 2), "N", False), ((3, 7), "V", False), ((4, 5), "A", True)}


def test_figure_5_move_by_move_builds_figure_1():
    state = System().start(8)
    for step, syntactic, lexical in FIGURE_5:
        assert not state.is_final
        move, *label = step.split()
        state.apply(Move[move], *map(LABELS.index, label))
        assert state.stacks == (syntactic, lexical)
    assert_is_figure_1(state)


def test_the_oracle_merges_before_the_arcs_where_figure_5_delays():
    moves, state = derive(FIGURE_1, System())
    paper = [step for step, _, _ in FIGURE_5]
    assert moves == paper[:17] + paper[19:21] + paper[17:19] + paper[21:]
    assert_is_figure_1(state)


def test_implicit_completion_builds_figure_1_without_complete():
    moves, state = derive(FIGURE_1, System(completion="implicit"))
    assert "COMPLETE" not in moves
    assert_is_figure_1(state)


def test_figure_2_nests():
    sentence = Analysis(
        ["she", "took", "a", "rain", "check"],
        heads=[1, ROOT, 4, 4, 1],
        deps=["subj", "root", "det", "mod", "obj"],
        mwes=[MWE((1, 3, 4), "V"), MWE((3, 4), "N")],
    )
    moves, state = derive(sentence, System())
    assert moves[-6:-3] == ["MERGE_N N", "MERGE_N V", "COMPLETE"]
    assert units(state) == {((3, 4), "N", False), ((1, 3, 4), "V", False)}
    assert state.arcs()[0].tolist() == sentence.heads


def test_the_chunk_derivation_of_nivre_2014():
    sentence = Analysis(
        ["she", "looked", "up", "the", "word"],
        heads=[1, ROOT, 1, 4, 1],
        deps=["subj", "root", "fixed", "det", "obj"],
        mwes=[MWE((1, 2), "V", fixed=True)],
    )
    moves, state = derive(sentence, System(fixed="chunk", non_fixed=False))
    expected = "SHIFT SHIFT CHUNK LEFT_ARC SHIFT SHIFT LEFT_ARC RIGHT_ARC"
    assert [move.split()[0] for move in moves] == expected.split()
    assert units(state) == {((1, 2), "V", True)}


def test_the_merge_late_derivation_of_al_saied_et_al():
    words = ["He", "took", "this", "argument", "into", "account"]
    sentence = Analysis(words, mwes=[MWE((1, 4, 5), "V")])
    moves, _ = derive(sentence, System(syntax=False, fixed="off", binarisation="right"))
    expected = "SHIFT COMPLETE SHIFT SHIFT COMPLETE SHIFT COMPLETE SHIFT SHIFT"
    assert moves == [*expected.split(), "MERGE_N_OPEN", "MERGE_N V", "COMPLETE"]


@pytest.mark.parametrize("move", [Move.LEFT_ARC, Move.MERGE_F, Move.COMPLETE, Move.CHUNK])
def test_an_invalid_move_is_refused(move):
    with pytest.raises(ValueError, match="not valid"):
        System().start(3).apply(move)
