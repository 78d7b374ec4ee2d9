"""What the bundled English model promises."""

import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import SAMPLE, texts
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.pipeline import bundled

TEXTS = [doc.text for doc in spacy_mwe.read(SAMPLE / "train.cupt")]


def found(nlp, inputs):
    return {
        (number, tuple(token.i for token in span._.mwe.tokens)): span._.mwe.score
        for number, doc in enumerate(nlp.pipe(inputs))
        for span in doc.spans["mwe"]
    }


def test_it_is_small_and_needs_no_torch():
    assert sum(file.stat().st_size for file in bundled.DIRECTORY.iterdir()) <= 15_000_000
    # thinc imports torch wherever it is installed, so it is made to fail.
    code = "import sys; sys.modules['torch'] = None; import spacy_mwe; spacy_mwe.load()('Give up.')"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "respell",
    [
        str,
        str.lower,
        str.upper,
        lambda text: text.replace("'", "’"),
        lambda text: text.replace(" ", "\n"),
        lambda text: text.rstrip("."),
    ],
)
def test_it_reads_what_people_type(english, respell):
    doc = english(respell("I didn't think they'd turn the offer down at the last minute."))
    assert "turn down" in [span._.mwe.lemma.lower() for span in doc.spans["mwe"]]


@pytest.mark.parametrize(
    ("idiomatic", "literal", "words"),
    [
        ("We are going to eat soon.", "We are going to Oslo soon.", "going to"),
        ("It was kind of cold.", "I like this kind of cheese.", "kind of"),
    ],
)
def test_context_decides(english, idiomatic, literal, words):
    assert words in texts(english(idiomatic))
    assert words not in texts(english(literal))


@pytest.mark.parametrize(
    "text",
    [
        "It [costs an arm and a leg].",
        "Stop [beating around the bush].",
        "He finally [let the cat out of the bag].",
        "He [kicked the bucket].",
    ],
)
def test_long_idioms_come_out_whole(english, text):
    before, idiom, after = re.split(r"[][]", text)
    assert idiom in texts(english(before + idiom + after))


def test_long_idioms_and_users_entries():
    text, idiom = "He finally let the cat out of the bag.", "let the cat out of the bag"
    assert idiom in texts(spacy_mwe.load(entries=["out of"])(text))
    assert texts(spacy_mwe.load(entries=[{"text": idiom, "mode": "block"}])(text)) == ["out of"]


def test_the_threshold_drops_exactly_the_lower_scores():
    # From 0.5 up, the threshold no longer changes the parser's moves.
    scores = found(spacy_mwe.load(threshold=0.5), TEXTS)
    for threshold in sorted(set(scores.values()))[1::8]:
        expected = {words: score for words, score in scores.items() if score >= threshold}
        assert found(spacy_mwe.load(threshold=threshold), TEXTS) == expected
        assert 0 < len(expected) < len(scores)


def test_scores_and_the_threshold_mean_what_they_say(data):
    gold = list(spacy_mwe.read(data / "streusle" / "streusle.ud_dev.conllulex"))
    right = {
        (number, tuple(token.i for token in span._.mwe.tokens))
        for number, doc in enumerate(gold)
        for span in doc.spans["mwe"]
    }
    precision, recall = [], []
    for threshold in (0.15, 0.3, 0.7):
        nlp = spacy_mwe.load(threshold=threshold)
        docs = [Doc(nlp.vocab, [t.text for t in d], sent_starts=[not t.i for t in d]) for d in gold]
        scores = found(nlp, docs)
        precision.append(len(right & set(scores)) / len(scores))
        recall.append(len(right & set(scores)) / len(right))
        assert np.mean(list(scores.values())) == pytest.approx(precision[-1], abs=0.06)
    assert precision[0] < precision[1] < precision[2]
    assert recall[0] > recall[1] > recall[2]


@pytest.mark.xfail(strict=True, reason="lexical moves are made before the tree exists")
@pytest.mark.parametrize(
    ("text", "words"),
    [("They called the wedding off.", "called off"), ("I ran into Tom.", "ran into")],
)
def test_a_particle_apart_and_a_verb_with_a_preposition(english, text, words):
    assert words in texts(english(text))
