"""What the bundled English model promises."""

import re
import subprocess
import sys

import numpy as np
import pytest
from helpers import SAMPLE, summary, texts
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.pipeline import bundled

TEXTS = [doc.text for doc in spacy_mwe.read(SAMPLE / "train.cupt")]


def missed(reason, *case):
    return pytest.param(*case, marks=pytest.mark.xfail(strict=True, reason=reason))


def found(nlp, inputs):
    return {
        (number, tuple(token.i for token in span._.mwe.tokens)): span._.mwe.score
        for number, doc in enumerate(nlp.pipe(inputs))
        for span in doc.spans["mwe"]
    }


def test_it_is_small_and_needs_no_torch():
    assert sum(file.stat().st_size for file in (bundled.DIRECTORY / "en").iterdir()) <= 30_000_000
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
        missed(
            "WordNet lists the sense 'attend', and the judge gives it 0.4",
            *("We are going to eat soon.", "We are going to Oslo soon.", "going to"),
        ),
        ("It was kind of cold.", "I like this kind of cheese.", "kind of"),
        missed(
            "nearly all the uses in training are figurative",
            *(
                "The verdict let her off the hook.",
                "She took her jacket off the hook.",
                "off the hook",
            ),
        ),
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
    assert idiom not in texts(spacy_mwe.load(entries=[{"text": idiom, "mode": "block"}])(text))


def test_the_threshold_drops_exactly_the_lower_scores():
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


@pytest.mark.parametrize(
    ("text", "words"),
    [("They called the wedding off.", "called off"), ("I ran into Tom.", "ran into")],
)
def test_a_particle_apart_and_a_verb_with_a_preposition(english, text, words):
    assert words in texts(english(text))


@pytest.mark.parametrize(
    ("text", "form", "kind"),
    [
        ("The beans were spilled by a careless aide.", "spill the beans", "idiom"),
        ("Stop pulling my leg!", "pull someone's leg", "idiom"),
        ("The nap that she took was short.", "take a nap", "light_verb"),
        missed(
            "the tree takes 'with the auditors off' for a clause",
            *("They put the meeting with the auditors off.", "put off", "phrasal_verb"),
        ),
        ("You have to leave.", "have to", "function"),
        ("We are going to eat soon.", "going to", "function"),
        ("We ate ice cream.", "ice cream", "compound"),
    ],
)
def test_dictionary_forms_and_kinds_in_any_order(english, text, form, kind):
    doc = english(text)
    assert (form, kind) in [(span._.mwe.canonical, span._.mwe.kind) for span in doc.spans["mwe"]]


def test_a_compound_nests_in_its_idiom(english):
    assert [node.text for node in english("She took a rain check.")[4]._.mwes] == [
        "rain check",
        "took a rain check",
    ]


def test_a_hyphenated_expression_is_its_spaced_entry(english):
    (node,) = english("It was a run-of-the-mill film.")[3]._.mwes
    assert (node.canonical.replace("-", " "), node.label) == ("run of the mill", "ADJ")


@pytest.mark.parametrize(
    ("text", "at", "lemma"),
    [
        ("She'd already left.", 1, "have"),
        ("She'd like some tea.", 1, "would"),
        ("He's taken off.", 1, "have"),
        ("We gotta go.", 2, "to"),
        ("Don't beat around the bush.", 5, "bush"),
        ("It came out of the blue.", 5, "blue"),
    ],
)
def test_lemmas_follow_the_context(english, text, at, lemma):
    assert english(text)[at].lemma_ == lemma


def test_tags_and_morphology_fill_only_what_is_unset(english):
    doc = english.make_doc("She left.")
    doc[0].tag_ = "MINE"
    she, left, _ = english(doc)
    assert (she.tag_, left.tag_) == ("MINE", "VBD")
    assert (she.morph.get("PronType"), left.morph.get("Tense")) == (["Prs"], ["Past"])


def test_a_verb_has_one_subject(english):
    subjects = [t.head for t in english("The plan, the mayor said, works.") if t.dep_ == "nsubj"]
    assert len(set(subjects)) == len(subjects) > 0


def test_replacing_another_kind_of_tree_warns_once():
    nlp, words = spacy_mwe.load(), ["Eat", "fish"]
    docs = [Doc(nlp.vocab, words, heads=[0, 0], deps=["ROOT", "dobj"]) for _ in "ab"]
    with pytest.warns(UserWarning, match="dobj.*overwrite") as caught:
        list(map(nlp, docs))
    assert len(caught) == 1


def test_an_mwe_is_found_once_and_whole(english):
    assert texts(english("It is an off-the-shelf tool.")) == ["off - the - shelf"]
    assert "under weather" not in texts(english("I'm feeling a bit under the weather today"))


def test_a_noun_in_the_next_doc_changes_no_category(english):
    text = "It was run-of-the-mill"
    before_a_noun, _ = english.pipe([text, "film"])
    assert summary(before_a_noun) == summary(english(text))
    together = english(f"{text} film")
    assert [span.label_ for span in together.spans["mwe"]] == ["ADJ"]


def test_no_mwe_ends_in_a_hyphen_inside_a_word():
    nlp = spacy_mwe.load(threshold=0.05)
    doc = nlp("The non-maintained schools held an anti-war march for pro-choice groups.")
    assert doc.spans["mwe"]
    assert not [span for span in doc.spans["mwe"] if span[-1].text == "-"]
