import pickle

import pytest
import spacy
from helpers import mwes, texts
from spacy.matcher import DependencyMatcher, Matcher
from spacy.tokens import Doc, DocBin, Span
from spacy.vocab import Vocab

from spacy_mwe import add_mwe, lexical_units


@pytest.fixture
def doc():
    doc = Doc(
        spacy.blank("en").vocab,
        words=["Of", "course", "she", "took", "a", "rain", "check"],
        lemmas=["of", "course", "she", "take", "a", "rain", "check"],
        pos=["ADP", "NOUN", "PRON", "VERB", "DET", "NOUN", "NOUN"],
        heads=[3, 0, 3, 3, 6, 6, 3],
        deps=["advmod", "fixed", "nsubj", "ROOT", "det", "compound", "obj"],
    )
    add_mwe(doc, [5, 6], "N")
    add_mwe(doc, [doc[3], doc[5], doc[6]], "V.VID")
    add_mwe(doc, doc[:2], "ADV", fixed=True)
    return doc


FOREST = "(ADV(Of course), she, V.VID(took N(rain check)), a)"


def test_the_contract(doc):
    assert [span.text for span in doc.spans["mwe"]] == [
        "Of course",
        "took a rain check",
        "rain check",
    ]
    adverb, verb, noun = (span._.mwe for span in doc.spans["mwe"])
    assert (verb.label, verb.text, verb.lemma) == ("V.VID", "took rain check", "take rain check")
    assert verb.tokens == (doc[3], doc[5], doc[6])
    assert (verb.head, noun.head, verb.span.text) == (doc[3], doc[6], "took a rain check")
    assert (verb.gappy, verb.fixed, verb.score) == (True, False, None)
    assert (adverb.gappy, adverb.fixed) == (False, True)
    leaf, child = verb.children
    assert (leaf.tokens, leaf.children, leaf.parent, leaf.is_mwe) == ((doc[3],), (), verb, False)
    assert (child, noun.parent, verb.parent) == (noun, verb, None)
    assert (doc[5]._.mwes, doc[4]._.mwes) == ((noun, verb), ())
    assert verb.span._.mwe == verb
    assert doc[2:4]._.mwe is None
    assert repr(doc._.lexical_forest) == FOREST
    assert list(lexical_units(doc)) == ["of_course", "she", "take_rain_check", "a"]


COPIES = {
    "DocBin": lambda d: next(DocBin().from_bytes(DocBin(docs=[d]).to_bytes()).get_docs(Vocab())),
    "bytes": lambda d: Doc(Vocab()).from_bytes(d.to_bytes()),
    "json": lambda d: Doc(Vocab()).from_json(d.to_json()),
    "pickle": lambda d: pickle.loads(pickle.dumps(d)),
    "copy": lambda d: d.copy(),
    "from_docs": lambda d: Doc.from_docs([d]),
}


@pytest.mark.parametrize("copy", COPIES.values(), ids=COPIES)
def test_the_forest_survives_every_copy(doc, copy):
    copied = copy(doc)
    assert repr(copied._.lexical_forest) == FOREST
    assert [span._.mwe.fixed for span in copied.spans["mwe"]] == [True, False, False]


def test_joined_docs_keep_their_own_members(doc):
    joined = Doc.from_docs([doc, doc])
    assert [t.i for t in joined.spans["mwe"][4]._.mwe.tokens] == [10, 12, 13]


@pytest.mark.parametrize("copy", [lambda d: d, COPIES["DocBin"]])
def test_members_follow_a_merge_before_them(doc, copy):
    doc = copy(doc)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:3])
    assert repr(doc._.lexical_forest) == "(ADV(Of course she), V.VID(took N(rain check)), a)"


def test_the_spans_follow_merge_entities_and_splits(doc):
    doc.ents = [Span(doc, 0, 2, "X")]
    doc = spacy.pipeline.merge_entities(doc)
    assert [span.text for span in doc.spans["mwe"]] == [
        "Of course",
        "took a rain check",
        "rain check",
    ]
    assert texts(COPIES["bytes"](doc)) == ["Of course", "took rain check", "rain check"]
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[4], ["ra", "in"], heads=[doc[5], doc[5]])
    assert texts(doc)[1:] == ["took ra in check", "ra in check"]


def test_a_plain_span_is_a_contiguous_mwe():
    doc = spacy.blank("en")("They gave\nup hope")
    assert len(doc._.lexical_forest) == 4
    doc.spans["mwe"] = [Span(doc, 1, 4, "VPC", kb_id="Q1")]
    assert mwes(doc) == [("gave up", "VPC")]
    assert not doc.spans["mwe"][0]._.mwe.gappy
    add_mwe(doc, [0], "X")
    assert [span.kb_id_ for span in doc.spans["mwe"]][1] == "Q1"
    doc.spans["mwe"][0] = Span(doc, 4, 5, "Y")
    assert doc[4]._.mwes[0].label == "Y"


def test_shared_interleaved_and_one_token_mwes_are_stored():
    doc = spacy.blank("en")("a b c d e")
    for positions in ([0, 2], [1, 3], [0, 4], [4]):
        add_mwe(doc, positions, "V")
    assert repr(doc._.lexical_forest) == "(V(a c), V(a V(e)), V(b d))"
    assert add_mwe(doc, [3, 1], "N").label == "N"
    assert len(doc.spans["mwe"]) == 4


def test_add_mwe_refuses_bad_members(doc):
    for tokens, fixed in ([], False), ([2, 4], True), ([doc.copy()[0], 1], False):
        with pytest.raises(ValueError, match=r"at least one|gap|another Doc"):
            add_mwe(doc, tokens, "X", fixed)
    with pytest.raises(IndexError):
        add_mwe(doc, [1, 99], "X")
    assert repr(doc._.lexical_forest) == FOREST


def test_a_newer_storage_format_is_refused(doc):
    doc.spans["mwe"] = [Span(doc, 0, 2, "X", kb_id="mwe3|whatever")]
    with pytest.raises(ValueError, match="upgrade"):
        _ = doc._.lexical_forest


def test_matchers_can_refer_to_mwes(doc):
    matcher = Matcher(doc.vocab)
    matcher.add("m", [[{"_": {"mwe_lemma": "take rain check"}}]])
    assert [start for _, start, _ in matcher(doc)] == [3, 5, 6]
    tree = DependencyMatcher(doc.vocab)
    verb = {"RIGHT_ID": "v", "RIGHT_ATTRS": {"_": {"mwe_label": "V.VID"}}}
    subject = {"LEFT_ID": "v", "REL_OP": ">", "RIGHT_ID": "s", "RIGHT_ATTRS": {"DEP": "nsubj"}}
    tree.add("m", [[verb, subject]])
    assert [tokens for _, tokens in tree(doc)] == [[3, 2]]


def merge(doc, **config):
    return spacy.blank("en").add_pipe("merge_mwes", config=config)(doc)


def test_merge_mwes(doc):
    merge(doc)
    assert [(t.text, t.lemma_, t.pos_, t.dep_, t.head.text) for t in doc] == [
        ("Of course", "of course", "ADV", "advmod", "took"),
        ("she", "she", "PRON", "nsubj", "took"),
        ("took", "take", "VERB", "ROOT", "took"),
        ("a", "a", "DET", "det", "rain check"),
        ("rain check", "rain check", "NOUN", "obj", "took"),
    ]
    assert [t.i for t in doc.spans["mwe"][1]._.mwe.tokens] == [2, 4]


def test_merge_only_fixed_mwes(doc):
    assert [t.text for t in merge(doc, fixed_only=True)][::5] == ["Of course", "check"]


def test_merging_takes_the_outermost_and_spares_shared_words():
    doc = spacy.blank("en")("a b c d e f")
    for positions, label in ([0, 1, 2], "outer"), ([0, 1], "inner"), ([3, 4], "x"), ([3, 5], "y"):
        add_mwe(doc, positions, label)
    assert [t.text for t in merge(doc)] == ["a b c", "d", "e", "f"]
    assert mwes(doc) == [("a b c", "outer"), ("d f", "y"), ("d e", "x")]


@pytest.mark.parametrize("copy", COPIES.values(), ids=COPIES)
def test_a_large_group(doc, copy):
    large = copy(Doc.from_docs([doc] * 30))
    assert [token._.mwe_label for token in large[-4:]] == ["V.VID", "", "V.VID", "V.VID"]
    large.spans["mwe"][0] = Span(large, 0, 3, "NEW")
    assert large.spans["mwe"][0]._.mwe.text == "Of course she"


def test_merging_plain_spans_in_any_order_and_group():
    doc = spacy.blank("en")("We ate hot dogs in New York")
    doc.spans["mwe"] = [Span(doc, 2, 4, "N")]
    doc.spans["mine"] = [Span(doc, 5, 7, "N", kb_id="Q60"), Span(doc, 2, 4, "N")]
    assert [t.text for t in merge(doc, spans_key="mine")][2:] == ["hot dogs", "in", "New York"]
    assert [span.kb_id_ for span in doc.spans["mine"]] == ["", "Q60"]
