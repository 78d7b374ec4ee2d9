import multiprocessing
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from helpers import SAMPLE, assert_well_formed, mwes, summary, texts
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.parsing import sentences

TEXTS = [doc.text for doc in spacy_mwe.read(SAMPLE / "train.cupt")][:40]


@pytest.mark.parametrize(
    "text",
    [
        "",
        " ",
        "\n\n \t",
        "?!...",
        "😀 👩‍👩‍👧",
        "See https://example.org/a?b=c now",
        "\n a \n\n b \n",
        "a\x00b",
    ],
)
def test_odd_texts(english, text):
    doc = english(text)
    assert doc.text == text
    assert_well_formed(doc)


def test_random_words_spaces_and_presets(english):
    rng = random.Random(0)
    vocabulary = [*" ".join(TEXTS).replace(".", " .").split(), *["\n", "\n\n", " "] * 12]
    presets = [
        [True, *rng.choices([None, True, False], [8, 1, 1], k=rng.randint(0, 25))]
        for _ in range(150)
    ]
    docs = [
        Doc(english.vocab, rng.choices(vocabulary, k=len(p)), sent_starts=list(p)) for p in presets
    ]
    for doc, preset in zip(english.pipe(docs), presets, strict=True):
        assert_well_formed(doc)
        assert all(given in (None, t.is_sent_start) for t, given in zip(doc, preset, strict=True))


def test_whitespace_is_invisible(english):
    doc, plain = english("\nThey gave\nup  at last.\n"), english("They gave up at last.")
    assert mwes(doc) == mwes(plain)
    assert not doc.spans["mwe"][0]._.mwe.gappy
    assert len(list(doc.sents)) == 1
    assert not any(token.head.is_space for token in doc)
    assert [t.dep_ for t in doc if not t.is_space] == [t.dep_ for t in plain]


def test_a_blank_line_ends_a_sentence(english):
    assert [s.text.strip() for s in english("The old\n\nman left.").sents] == [
        "The old",
        "man left.",
    ]


def test_preset_boundaries_win(english):
    doc = english.make_doc("She gave up. He left.")
    doc[2].is_sent_start, doc[4].is_sent_start = True, False
    assert [token.is_sent_start for token in english(doc)][2:5:2] == [True, False]
    assert "gave up" not in texts(doc)


def test_memory_zones_leave_no_stale_strings(model):
    nlp = spacy.load(model)
    with nlp.memory_zone():
        first = [summary(doc) for doc in nlp.pipe([*TEXTS, "Zorbles glimmed."])]
    size = len(nlp.vocab.strings)
    with nlp.memory_zone():
        nlp("Other quaggles frobbed.")
    assert len(nlp.vocab.strings) == size
    assert [summary(doc) for doc in nlp.pipe([*TEXTS, "Zorbles glimmed."])] == first


def test_empty_docs_leave_their_neighbours_alone(english):
    batch = ["", TEXTS[0], "", " ", TEXTS[1], ""]
    assert [summary(doc) for doc in english.pipe(batch)] == [
        summary(english(text)) for text in batch
    ]


def test_a_very_long_sentence_gets_one_tree(english):
    n = 8000
    doc = english(Doc(english.vocab, ["of"] * n, sent_starts=[True] + [False] * (n - 1)))
    assert sum(token.head.i == token.i for token in doc) == 1


def test_an_endless_stretch_is_cut(english, monkeypatch):
    monkeypatch.setattr(sentences, "LONGEST_SENTENCE", 20)
    assert max(map(len, english("the " * 200).sents)) <= 20


def test_read_only_weights_still_parse(trained):
    buffers = []
    data = pickle.dumps(trained, protocol=5, buffer_callback=buffers.append)
    nlp = pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])
    assert not nlp.get_pipe("mwe_parser").model.get_ref("tagger").get_param("W").flags.writeable
    assert summary(nlp(TEXTS[0])) == summary(trained(TEXTS[0]))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_two_processes_give_the_same_analyses(method, monkeypatch):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this platform cannot {method}")
    monkeypatch.setattr(spacy.language, "mp", multiprocessing.get_context(method))
    nlp = spacy.blank("en")
    nlp.add_pipe("mwe_parser")
    parallel = [summary(doc) for doc in nlp.pipe(TEXTS, n_process=2, batch_size=8)]
    assert parallel == [summary(doc) for doc in nlp.pipe(TEXTS, batch_size=8)]


def test_several_threads(english):
    nlp = spacy.blank("en")
    nlp.add_pipe("mwe_parser")
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(lambda text: summary(nlp(text)), TEXTS * 3))
    assert found == [summary(english(text)) for text in TEXTS * 3]


def test_running_twice_changes_nothing(english):
    doc = english(" ".join(TEXTS))
    assert summary(doc) == summary(english(doc))


def test_a_doc_from_another_vocabulary(english):
    assert summary(english(spacy.blank("en")("Quaggas gave it up."))) == summary(
        english("Quaggas gave it up.")
    )


def test_two_instances_with_their_own_keys():
    nlp = spacy_mwe.load()
    config = {"spans_key": "mine", "entries": [{"text": "give up", "label": "MINE"}]}
    nlp.add_pipe("mwe_parser", "second", config=config)
    doc = nlp("She gave it up.")
    assert mwes(doc, "mine") == [("gave up", "MINE")]
    assert mwes(doc) == [("gave up", "V.VPC.full")]


def test_given_tags_and_lemmas_stay(english):
    doc = english.make_doc("She gave it up.")
    doc[1].pos_, doc[1].lemma_ = "X", "mine"
    assert [(t.pos_, t.lemma_) for t in english(doc)[:2]] == [("PRON", "she"), ("X", "mine")]


def test_overwrite_false_keeps_a_parse_and_its_noun_chunks():
    nlp = spacy_mwe.load(overwrite=False)
    words, deps = ["She", "gave", "up", "red", "meat"], ["nsubj", "ROOT", "prt", "amod", "dobj"]
    pos = ["PRON", "VERB", "ADP", "ADJ", "NOUN"]
    doc = nlp(Doc(nlp.vocab, words, heads=[1, 1, 1, 4, 1], deps=deps, pos=pos))
    assert ([t.dep_ for t in doc], texts(doc)[0]) == (deps, "gave up")
    assert [chunk.text for chunk in doc.noun_chunks] == ["She", "red meat"]
    assert nlp("She gave up red meat").has_annotation("DEP")


def test_noun_chunks_keep_objects_under_ud_labels(english):
    doc = english("The old farmer sold his best cow to Mary Smith.")
    expected = ["The old farmer", "his best cow", "Mary Smith"]
    assert [chunk.text for chunk in doc.noun_chunks] == expected
    assert [chunk.text for chunk in doc.copy().noun_chunks] == expected


@pytest.mark.parametrize("overwrite", [True, False])
def test_after_en_core_web_sm(overwrite):
    installed = (name for name in spacy.util.get_installed_models() if "en_core_web_sm" in name)
    small_english = next(installed, None) or pytest.skip("needs en_core_web_sm")
    nlp = spacy.load(small_english)
    text = "The farmer gave up his best cow in New York."
    before = nlp(text)
    nlp.add_pipe("mwe_parser", config={"overwrite": overwrite})
    doc = nlp(text)
    assert "gave up" in texts(doc)
    assert ([t.dep_ for t in doc] == [t.dep_ for t in before]) != overwrite
    assert [chunk.text for chunk in doc.noun_chunks] == [chunk.text for chunk in before.noun_chunks]
    assert [(t.pos_, t.lemma_, t.ent_type_) for t in doc] == [
        (t.pos_, t.lemma_, t.ent_type_) for t in before
    ]


def test_a_sourced_component_keeps_noun_chunks_and_a_fresh_one_has_labels(english):
    nlp = spacy.blank("en")
    nlp.add_pipe("mwe_parser", source=spacy_mwe.load())
    assert [chunk.text for chunk in nlp("She bought a car.").noun_chunks] == ["She", "a car"]
    fresh = spacy.blank("en").add_pipe("mwe_parser")
    assert {"obj", "V.VID"} < set(fresh.labels) == set(english.get_pipe("mwe_parser").labels)
