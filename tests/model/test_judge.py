import numpy as np
import pytest

from spacy_mwe.arrays import ints
from spacy_mwe.model.judge import BLIND, N_OPINIONS, SIGHTED, Cases, build_judge
from spacy_mwe.model.uses import SLOT_OF_COLUMN


@pytest.fixture
def judge_and_cases():
    rng, judge = np.random.default_rng(0), build_judge(8, 20, 30)
    judge.initialize(X=5, Y=3)
    for name in judge.param_names:
        judge.set_param(name, rng.normal(0, 0.5, judge.get_param(name).shape).astype("f"))
    sizes = (9, (6, len(SLOT_OF_COLUMN))), (20, (6, 7)), (30, (6, 4)), (3, 6)
    features = (ints(rng.integers(-1, *own)) for own in sizes)
    return judge, Cases(rng.normal(size=(9, 5)).astype("f"), *features)


def test_its_gradients_are_the_slopes(judge_and_cases):
    judge, cases = judge_and_cases
    scores, backprop = judge.begin_update(cases)
    direction = np.random.default_rng(1).normal(size=scores.shape).astype("f")
    pairs = [(cases.X, backprop(direction.copy()))]
    pairs += [(judge.get_param(name), judge.get_grad(name)) for name in judge.param_names]
    for values, gradient in pairs:
        size, ends = np.linalg.norm(gradient), []
        for step in (1e-3, -2e-3):
            values += step * gradient / size
            ends.append(float((judge.predict(cases) * direction).sum()))
        values += 1e-3 * gradient / size
        assert (ends[0] - ends[1]) / 2e-3 == pytest.approx(size, rel=0.03)


def test_the_blind_opinion_sees_neither_the_encoder_nor_the_parser(judge_and_cases):
    judge, cases = judge_and_cases
    before = judge.predict(cases)
    cases.X += 1
    cases.deep[:, :N_OPINIONS] = 0
    after = judge.predict(cases)
    assert (before[:, BLIND] == after[:, BLIND]).all()
    assert (before[:, SIGHTED] != after[:, SIGHTED]).all()
