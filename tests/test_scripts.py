"""The data and scripts that the English model is built from."""

import importlib
import re

import numpy as np
import pytest
import spacy
from helpers import PROJECT, SAMPLE, mwes

import spacy_mwe
from spacy_mwe.lexicon.evidence import ANNOTATED
from spacy_mwe.lexicon.lemmas import Lemmas
from spacy_mwe.training.calibration import fit_platt


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "scripts")
    return importlib.import_module


@pytest.fixture
def read(script):
    nlp, examples = spacy.blank("en"), script("english_examples")
    return lambda path: list(examples.read_examples(path, nlp, Lemmas()))


def test_the_notation_has_gaps_and_nesting(read, save):
    text = "# Note\r\n[VID Take a [N rain check]], [VPC put {the [N road trip]} off].\r\n"
    (doc,) = read(save("a.txt", "\ufeff" + text))
    assert doc.text == "Take a rain check, put the road trip off."
    assert mwes(doc) == [
        ("Take a rain check", "V.VID"),
        ("rain check", "N"),
        ("put off", "V.VPC.full"),
        ("road trip", "N"),
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("[X give up]", "not a category"),
        ("[VPC give up", "left open"),
        ("[VPC give {it up]", "closes nothing"),
        ("[N dog]", "fewer than two"),
    ],
)
def test_faulty_notation_is_named(read, save, line, cause):
    with pytest.raises(ValueError, match=f"a.txt.*2.*{cause}"):
        read(save("a.txt", f"Fine.\n{line}\n"))


def words_of(text):
    return tuple(re.findall(r"[a-z0-9]+", text.lower()))


def test_no_example_is_a_sentence_that_the_model_is_scored_on(script, read, data):
    prepare = script("prepare_english")
    examples = [doc for name in prepare.EXAMPLES for doc in read(prepare.OWN / name)]
    scored = (PROJECT / "benchmarks" / "everyday.txt").read_text(encoding="utf-8").splitlines()
    for split in ("dev", "test"):
        path = data / "ud-english-ewt" / f"en_ewt-ud-{split}.conllu"
        scored += [doc.text for doc in spacy_mwe.read(path)]
    assert len(examples) > 1000
    assert not {words_of(doc.text) for doc in examples} & set(map(words_of, scored))


def test_a_student_learns_and_is_calibrated(script, save, tmp_path, monkeypatch):
    student, corpus = script("student"), SAMPLE / "train.cupt"
    monkeypatch.setattr(student, "CORPORA", {"sample": 1})
    monkeypatch.setattr(student, "BATCH_WORDS", 200)
    save("distilled/sample.cupt", corpus.read_bytes())
    n_words = sum(map(len, spacy_mwe.read(corpus)))
    np.save(tmp_path / "distilled/sample.npy", np.random.default_rng(0).random((n_words, 200), "f"))
    save("lexicon.tsv", "give up\n")
    save("trusted.tsv", "give up\n")
    save("lemmas.tsv", "gave\tVERB\tgive\n")
    spacy.blank("en").to_disk(tmp_path / "vectors")
    student.main(tmp_path, SAMPLE / "dev.cupt", tmp_path / "student", steps=120)
    script("calibrate").main(tmp_path / "student", SAMPLE / "dev.cupt", tmp_path / "parser")
    nlp = spacy.blank("en")
    parser = nlp.add_pipe("mwe_parser").from_disk(tmp_path / "parser")
    assert ("prime minister", "N") in mwes(nlp("The prime minister made a few good decisions."))
    knowledge = parser.ensure_trained()
    assert knowledge.calibration not in ([1.0, 0.0], [0.5, 0.0])
    row = knowledge.lexicon.phrases.phrases.index("give\tup")
    assert knowledge.lexicon.counts[row, ANNOTATED] >= student.TRUSTED_MATCHES


def test_calibration_recovers_a_known_distortion():
    rng = np.random.default_rng(0)
    odds = rng.uniform(-5, 5, 20_000)
    is_right = rng.random(len(odds)) < 1 / (1 + np.exp(-0.4 * odds + 0.7))
    fitted = fit_platt(1 / (1 + np.exp(-odds)), is_right)
    assert fitted == pytest.approx([0.4, -0.7], abs=0.05)
