import random
from itertools import combinations

import pytest
from helpers import random_sentence

from spacy_mwe.analysis import MWE, ROOT, Analysis, depths, interleaved, share_word
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.transitions.machine import Move
from spacy_mwe.transitions.oracle import Oracle
from spacy_mwe.transitions.plan import make_plan
from spacy_mwe.transitions.system import System

SYSTEMS = {
    "explicit": System(),
    "paper": System(one_token=False, shared_words=False),
    "right": System(binarisation="right"),
    "chunk": System(fixed="chunk"),
    "no-fixed": System(fixed="off"),
    "implicit": System(completion="implicit"),
    "implicit-right": System(completion="implicit", binarisation="right"),
    "syntactic": System(non_fixed=False),
    "syntactic-chunk": System(non_fixed=False, fixed="chunk"),
    "lexical": System(syntax=False, fixed="off"),
    "lexical-fixed": System(syntax=False),
    "fixed": System(syntax=False, non_fixed=False),
    "arc-standard": System(non_fixed=False, fixed="off"),
}
each_system = pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)


def replay(sentences, system):
    """The heads, relations and MWEs that the oracle rebuilds, and the MWEs left out."""
    names = {}
    plan, lost = make_plan(
        sentences, system, lambda _, name, __: names.setdefault(name, len(names))
    )
    state = system.start(len(plan.tree)).run(plan.bounds, Oracle(plan))
    labels = [*names, "fixed"]
    heads, arcs = state.arcs().tolist()
    deps = ["root" if head == ROOT else labels[arc] for head, arc in zip(heads, arcs, strict=True)]
    built = [
        MWE(words, labels[label], move >= Move.MERGE_F) for words, label, move, _ in state.mwes()
    ]
    return heads, deps, built, lost


@each_system
def test_the_oracle_rebuilds_random_trees_and_forests(system):
    rng = random.Random(0)
    n_gold = n_built = 0
    for _ in range(300):
        gold = random_sentence(rng)
        heads, deps, built, lost = replay([gold], system)
        if system.syntax:
            assert (heads, deps) == (gold.heads, gold.deps)
        wanted = [m._replace(fixed=m.fixed and system.fixed != "off") for m in gold.mwes]
        left_out = {mwe.positions for mwe, _ in lost}
        assert sorted(built) == sorted(m for m in wanted if m.positions not in left_out)
        n_gold += sum(system.non_fixed or mwe.fixed for mwe in wanted)
        n_built += len(built)
    # Implicit completion alone loses MWEs, to arcs that pop their words too soon.
    assert n_built == n_gold if system.completion == "explicit" else n_gold / 2 < n_built < n_gold


@each_system
def test_a_batch_is_derived_as_its_sentences_are(system):
    rng = random.Random(1)
    sentences = [random_sentence(rng) for _ in range(20)]
    expected, offset = [], 0
    for sentence in sentences:
        expected += [
            m.moved(p + offset for p in m.positions) for m in replay([sentence], system)[2]
        ]
        offset += len(sentence)
    assert replay(sentences, system)[2] == expected


@each_system
def test_any_valid_moves_end_in_a_tree_and_a_forest(system):
    rng = random.Random(2)
    for _ in range(150):
        n = rng.randint(1, 12)
        state = system.start(n)
        while moves := state.valid_moves():
            state.apply(rng.choice(moves), 0)
        assert state.is_final
        heads = state.arcs()[0].tolist()
        depths(heads)
        assert heads.count(ROOT) == (1 if system.syntax else n)
        built = [MWE(words, "", move >= Move.MERGE_F) for words, _, move, _ in state.mwes()]
        assert len({mwe.positions for mwe in built}) == len(built)
        for mwe in built:
            assert list(mwe.positions) == sorted(set(mwe.positions))
            if mwe.fixed:
                assert not mwe.gappy
                inner = mwe.positions[1:]
                assert not system.syntax or {heads[i] for i in inner} == {mwe.positions[0]}
                assert not set(inner) & set(heads)
        if Move.REUSE_LEFT not in system.moves:
            assert not any(share_word(*p) or interleaved(*p) for p in combinations(built, 2))


@pytest.mark.parametrize(
    "units",
    [
        [(0, 2), (0, 5)],
        [(0, 4), (2, 4)],
        [(0, 1), (1, 2)],
        [(0, 1, 2), (0, 1, 5)],
        [(0, 3, 4), (2, 3, 4)],
        [(1,), (1, 3)],
    ],
)
def test_shared_words_and_one_token_mwes_need_the_extensions(units):
    gold = Analysis(list("abcdef"), mwes=[MWE(unit, "V") for unit in units])
    assert sorted(replay([gold], System())[2]) == sorted(gold.mwes)
    assert len(replay([gold], SYSTEMS["paper"])[3]) == 1


def test_an_underivable_mwe_is_counted_and_the_rest_is_derived():
    units = [MWE((0, 2), "V"), MWE((1, 3), "N")]
    gold = Analysis(list("abcd"), heads=[ROOT, 0, 0, 0], deps=["root", *"xyz"], mwes=units)
    heads, _, built, lost = replay([gold], System())
    assert (heads, built) == (gold.heads, units[1:])
    assert lost == [(units[0], "interleaved with another MWE")]


@pytest.mark.parametrize(
    "name", ["streusle/streusle.ud_train.conllulex", "sequoia/sequoia-ud.parseme.frsemcor.train"]
)
def test_the_oracle_rebuilds_real_corpora(data, name):
    n_gold = n_built = 0
    for sentence in read_sentences(data / name, ReadOptions()):
        gold = sentence.analysis
        heads, deps, built, _ = replay([gold], System())
        assert (heads, deps) == (gold.heads, gold.deps)
        assert set(built) <= set(gold.mwes)
        n_gold, n_built = n_gold + len(gold.mwes), n_built + len(built)
    assert n_built / n_gold >= 0.995


@pytest.mark.parametrize(
    "settings", [{"fixed": "yes"}, {"colour": 1}, {"syntax": False, "completion": "implicit"}]
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(ValueError, match=r"system\.|needs syntax"):
        System.from_config(settings)
