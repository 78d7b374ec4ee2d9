import random
from itertools import combinations, pairwise

import numpy as np
import spacy
from helpers import SAMPLE, assert_well_formed, mwes, texts
from spacy.strings import StringStore, hash_string

import spacy_mwe
from spacy_mwe.analysis import MWE, Analysis
from spacy_mwe.arrays import ints
from spacy_mwe.lexicon.entries import make_entry
from spacy_mwe.lexicon.learned import learn_lexicon
from spacy_mwe.lexicon.lemmas import Lemmas
from spacy_mwe.lexicon.matching import Phrases


def test_the_matcher_equals_brute_force():
    rng = random.Random(0)
    for _ in range(60):
        phrases = list({"\t".join(rng.choices("abc", k=rng.randint(1, 3))) for _ in range(5)})
        words = [rng.sample("abcd", 2) for _ in range(10)]
        keys = np.array([[*map(hash_string, word), 0] for word in words], np.uint64)
        expected = set()
        for entry, phrase in enumerate(p.split("\t") for p in phrases):
            for sentence in (range(8), range(8, 10)):
                for chosen in combinations(sentence, len(phrase)):
                    gaps = [b - a - 1 for a, b in pairwise(chosen) if b - a > 1]
                    fits = all(key in words[i] for key, i in zip(phrase, chosen, strict=True))
                    if fits and len(gaps) <= 1 and sum(gaps) <= 4:
                        expected.add((chosen, entry, sum(gaps)))
        assert sorted(Phrases(phrases).match(keys, ints([0, 8, 10]))) == sorted(expected)


def test_a_document_gives_no_evidence_about_itself():
    def text(words):
        return Analysis(words.split(), lemmas=words.split(), mwes=[MWE((0, 1), "V")])

    corpus = [("a", text("give up")), ("a", text("nod off")), ("b", text("give up"))]
    lexicon, shares = learn_lexicon(corpus, Lemmas(), [], {})
    alone, _ = learn_lexicon(corpus[2:], Lemmas(), [], {})
    strings = StringStore()
    orths = np.array([strings.add(word) for word in ("give", "up", "nod", "off")], np.uint64)
    keys = lexicon.describe(orths, strings)[0]
    matches = lexicon.phrases.match(keys, ints([0, 4]))
    (expected,) = alone.codes(alone.phrases.match(keys, ints([0, 4])))
    assert lexicon.codes(matches, without=shares["a"]).tolist() == [expected, 0]
    assert lexicon.codes(matches)[0] > expected > 0


def test_what_a_training_lexicon_says_of_an_entry_reaches_its_code():
    strings = StringStore()
    orths = np.array([strings.add(word) for word in ("nod", "off", "off")], np.uint64)

    def codes(*earlier, **settings):
        tokenizer = spacy.blank("en").tokenizer
        entries = [make_entry({"text": "nod off", **s}, tokenizer) for s in (*earlier, settings)]
        lexicon, _ = learn_lexicon([], Lemmas(), entries, {})
        matches = lexicon.phrases.match(lexicon.describe(orths, strings)[0], ints([0, 3]))
        return lexicon.codes(matches).tolist()

    (plain, gappy), labelled, forced = codes(), codes(label="V"), codes(mode="force")
    assert gappy < plain < labelled[0] < forced[0]
    assert codes(max_gap=0)[0] == plain
    assert codes(max_gap=0)[1] < gappy
    assert codes({"max_gap": 2}, max_gap=0) == [plain, gappy]
    assert codes(mode="block") == []


def test_lemmas_of_unseen_words(english):
    doc = english("The zookeepers were unbuckling her galoshes, and the geese yodelled.")
    expected = ["zookeeper", "be", "unbuckle", "galosh", "goose"]
    assert [doc[i].lemma_ for i in (1, 2, 3, 5, 9)] == expected


def with_entries(*entries):
    return spacy_mwe.load(entries=list(entries))


def test_an_entry_is_evidence(english):
    text = "She painted the ceiling yesterday."
    assert not texts(english(text))
    assert mwes(with_entries({"text": "paint the ceiling", "label": "JOB"})(text)) == [
        ("painted the ceiling", "JOB")
    ]


def test_inflection_and_a_gap():
    doc = with_entries("kick the bucket")("He kicked the proverbial bucket.")
    assert texts(doc) == ["kicked the bucket"]


def test_forced_entries_slots_and_gap_limits():
    nlp = with_entries(
        {"text": "wash one's car", "mode": "force", "label": "X"},
        {"text": "Red Door", "mode": "force", "max_gap": 0},
        {"text": "yesterday", "mode": "force"},
    )
    doc = nlp("He washed my old aunt's car yesterday.")
    assert {("washed car", "X"), ("yesterday", "MWE")} <= set(mwes(doc))
    assert doc[1]._.mwes[0].score == 1
    assert "red doors" in texts(nlp("I like red doors."))
    assert "red doors" not in texts(nlp("I like red wooden doors."))
    assert ("wash car", "X") not in mwes(nlp("I wash car windows."))


def test_blocked_entries(english):
    text = "She gave up, and he gave the whole silly old idea up."
    assert "gave up" in texts(english(text))
    assert "gave up" not in texts(with_entries({"text": "give up", "mode": "block"})(text))


def test_any_entries_give_a_well_formed_forest(model):
    rng, nlp = random.Random(0), spacy.load(model)
    sentences = [[token.text for token in doc] for doc in spacy_mwe.read(SAMPLE / "train.cupt")]
    nlp.get_pipe("mwe_parser").add_entries(
        {
            "text": " ".join(
                words[i] for i in sorted(rng.sample(range(len(words)), rng.randint(1, 3)))
            ),
            "mode": rng.choice(["evidence", "force", "block"]),
        }
        for words in sentences * 2
    )
    for doc in nlp.pipe(map(" ".join, sentences)):
        assert_well_formed(doc)


def test_entries_are_saved_with_the_pipeline(model, tmp_path):
    nlp = spacy.load(model)
    nlp.get_pipe("mwe_parser").add_entries([{"text": "red door", "mode": "force", "label": "X"}])
    nlp.to_disk(tmp_path)
    assert ("red door", "X") in mwes(spacy.load(tmp_path)("We made a red door."))


def forced_in(text, *entries):
    doc = with_entries(*({"text": entry, "mode": "force", "label": "X"} for entry in entries))(text)
    return [words for words, label in mwes(doc) if label == "X"]


def test_entries_are_tokenised_as_text_is():
    text = "We cannot help the U.S. Army at 5pm, and that rings a bell."
    found = forced_in(text, "cannot help", "U.S. Army", "at 5pm", "something rings a bell")
    assert found == ["can not help", "U.S. Army", "at 5 pm", "rings a bell"]


def test_a_forced_entry_in_the_gap_of_another():
    found = forced_in("He wolfed the green curry down.", "wolf down", "green curry")
    assert found == ["wolfed down", "green curry"]
