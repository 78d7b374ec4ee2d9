"""The user's own expressions."""

import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from helpers import SAMPLE, assert_well_formed, mwes, summary, texts

import spacy_mwe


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


@pytest.mark.parametrize(
    ("entry", "text", "expected"),
    [
        ("spill the beans", "The beans were spilled by Tom.", ["The beans spilled"]),
        ("take nap", "The nap that she took was short.", ["nap took"]),
        ("put off", "They put the meeting with the auditors off.", ["put off"]),
        ("credit card", "There is credit on my card.", []),
        ("credit card", "I lost my credit card.", ["credit card"]),
    ],
)
def test_apart_a_forced_entry_needs_its_own_relations(entry, text, expected):
    assert forced_in(text, entry) == expected


def test_forced_entries_share_a_verb():
    found = forced_in("She took a walk and a bath.", "take walk", "take bath")
    assert sorted(found) == ["took bath", "took walk"]


def test_the_judge_may_reject_evidence():
    nlp = with_entries("check in")
    assert not texts(nlp("The check in the mail is late."))
    assert "checked in" in texts(nlp("We checked in at noon."))


@pytest.mark.parametrize(
    "make", [spacy_mwe.load, lambda: spacy.blank("en")], ids=["ours", "spacy's"]
)
def test_no_spelling_hides_a_forced_entry(make):
    nlp = make()
    parser = nlp.get_pipe("mwe_parser") if nlp.pipe_names else nlp.add_pipe("mwe_parser")
    uses = {
        "mr. right": ["I met Mr. Right today.", "she met mr. right", "SHE MET MR. RIGHT"],
        "id card": ["Show your ID card.", "Show your Id Card."],
        "can't stand": ["I CAN'T STAND IT", "I can’t stand it."],
        "take advantage": [
            "He took ad\xadvantage.",
            "He took\u200b advantage.",
            "\ufeffTake advantage.",
        ],
        "figure it out": ["She \ufb01gured it out.", "She figured \u200b it out."],
        "café au lait": ["A cafe\u0301 au lait, please."],
        "lab \U0001f469\u200d\U0001f52c": ["The lab \U0001f469\u200d\U0001f52c left."],
    }
    parser.add_entries({"text": entry, "mode": "force", "label": "X"} for entry in uses)
    for text in (text for own in uses.values() for text in own):
        doc = nlp(text)
        assert (doc.text, [span.label_ for span in doc.spans["mwe"]].count("X")) == (text, 1)


def test_typesetting_changes_no_prediction(english):
    def analysis(text):
        tokens, units = summary(english(text))
        return [token[1:] for token in tokens], units

    plain = analysis("She figured it out, and took advantage of it.")
    assert analysis("\ufeffShe \ufb01gured it\u200b out, and took ad\xadvantage of it.") == plain


def test_entries_use_the_present_tokenizer(model):
    nlp = spacy.load(model)
    nlp.tokenizer = spacy.tokenizer.Tokenizer(nlp.vocab, infix_finditer=re.compile("q").finditer)
    nlp.get_pipe("mwe_parser").add_entries([{"text": "aqb2", "mode": "force"}])
    assert "a q b2" in texts(nlp("the aqb2"))


def test_the_saved_state_is_the_only_truth(model, tmp_path):
    config = {"components.mwe_parser.entries": ["front desk", "back door"]}
    nlp = spacy.load(model, config=config)
    parser = nlp.get_pipe("mwe_parser")
    parser.add_entries([{"text": "front desk", "mode": "block"}])
    parser.remove_entries(["Back Door"])
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path).get_pipe("mwe_parser")
    assert loaded.entries == parser.entries == [{"text": "front desk", "mode": "block"}]
    assert loaded.from_bytes(spacy.load(model).get_pipe("mwe_parser").to_bytes()).entries == []
    with pytest.raises(ValueError, match="'back door' is not one of the entries"):
        parser.remove_entries(["back door"])


def test_threads_lose_no_entries(model):
    parser = spacy.load(model).get_pipe("mwe_parser")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(parser.add_entries, (f"term number{n}" for n in range(400))))
    assert len(parser.entries) == 400


def test_an_mwe_has_what_its_entry_says():
    entry = {
        "text": "butter one's parsnips",
        "mode": "force",
        "kind": "idiom",
        "gloss": "to flatter",
    }
    node = with_entries(entry)("That buttered my parsnips.")[1]._.mwes[0]
    assert (node.canonical, node.kind, node.gloss) == (entry["text"], "idiom", "to flatter")
    assert node.entry == "user:butter one's parsnips"
