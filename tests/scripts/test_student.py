"""The script that trains the bundled models."""

import importlib
import pickle

import numpy as np
import pytest
import spacy
from helpers import PROJECT, SAMPLE, mwes

from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.parsing.learned import USUAL_CALIBRATION
from spacy_mwe.training.calibration import fit_logistic

RECIPE = """
train: {$CORPUS/sample.pickle: 1, $DATA/test.cupt: 1}
dev: $DATA/dev.cupt
mix: 0.5
component: {}
steps: 80
batch: 200
rate: 0.005
decay: 0.1
dropout: 0.1
"""


def test_a_student_learns_and_is_calibrated(save, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "scripts")
    student, calibrate = map(importlib.import_module, ("student", "calibrate"))
    monkeypatch.setattr(student, "EVALUATIONS", 2)
    documents = [[own.analysis] for own in read_sentences(SAMPLE / "train.cupt", ReadOptions())]
    save("sample.pickle", pickle.dumps(documents))
    n_words = sum(len(text) for (text,) in documents)
    np.save(tmp_path / "sample.npy", np.random.default_rng(0).random((n_words, 200), "f"))
    save("lexicon.jsonl", '{"text": "give up"}\n')
    save("lemmas.tsv", "gave\tVERB\tgive\n")
    spacy.blank("en").to_disk(tmp_path / "vectors")
    student.main(save("recipe.yml", RECIPE), SAMPLE, tmp_path, tmp_path / "student", None)
    calibrate.main(tmp_path / "student", SAMPLE / "dev.cupt", tmp_path / "parser")
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("mwe_parser").from_disk(tmp_path / "parser")
    assert ("prime minister", "N") in mwes(nlp("The prime minister made a few good decisions."))
    assert parser.ensure_trained().calibration != USUAL_CALIBRATION


def test_calibration_recovers_a_known_distortion():
    rng = np.random.default_rng(0)
    odds = rng.uniform(-5, 5, 20_000)
    is_right = rng.random(len(odds)) < 1 / (1 + np.exp(-0.4 * odds + 0.7))
    fitted = fit_logistic(np.stack([odds, np.ones(len(odds))], axis=1), is_right, (1, 0), (1, 1))
    assert fitted == pytest.approx([0.4, -0.7], abs=0.05)
