"""Properties of nesting, merging and copying, on seeded random Docs and on very deep ones."""

import random
import time
from itertools import pairwise

import pytest
import spacy
from spacy.tokens import Doc, Span

from spacy_mwe import add_mwe, lexical_units
from spacy_mwe.analysis import MWE, children, containers
from spacy_mwe.tokens.storage import as_doc, get_mwes
from spacy_mwe.tokens.user_data import EXTRA_KEY, extra_of

NLP = spacy.blank("en")
merge = NLP.add_pipe("merge_mwes")


def random_doc(seed):
    rng = random.Random(seed)
    n = rng.randint(3, 12)
    words = rng.choices(
        ["cats", "Ran", "up", "-", "10 000", "\n", "\u200b"], [4, 4, 4, 2, 1, 1, 1], k=n
    )
    layers = {}
    if rng.random() < 0.7:
        layers["lemmas"] = [word.lower().rstrip("s") for word in words]
        layers["heads"] = [rng.randrange(max(i, 1)) for i in range(n)]
        layers["deps"] = ["ROOT"] + ["obj"] * (n - 1)
    doc = Doc(NLP.vocab, words, [rng.random() < 0.8 for _ in words], **layers)
    cuts = sorted(rng.sample(range(n + 1), 4))
    pairs = pairwise(cuts)
    doc.ents = [
        Span(doc, a, b, rng.choice("EF"), kb_id=f"Q{a}") for a, b in pairs if rng.random() < 0.3
    ]
    visible = [token.i for token in doc if token.text not in ("\n", "\u200b")]
    for _ in range(rng.randint(1, 4) if visible else 0):
        start = rng.randrange(len(visible))
        members = [i for i in visible[start + 1 : start + rng.randint(2, 4)] if rng.random() < 0.85]
        add_mwe(doc, [visible[start], *members], rng.choice(["N", "V.VID", "ADV"]))
    return doc


def entities(doclike, origin=0):
    return [(e.start_char - origin, e.text, e.label_, e.kb_id_) for e in doclike.ents]


def test_merging_changes_no_entity_unit_or_other_group():
    shortened = 0
    for seed in range(400):
        doc = random_doc(seed)
        doc.spans["mine"] = list(doc.ents)
        length, before = len(doc), (entities(doc), list(lexical_units(doc)))
        merge(doc)
        assert (entities(doc), list(lexical_units(doc))) == before, seed
        assert [span.text for span in doc.spans["mine"]] == [e.text for e in doc.ents], seed
        shortened += len(doc) < length
    assert shortened > 100


@pytest.mark.parametrize(
    ("entity", "merged"), [((1, 2), False), ((0, 2), False), ((1, 3), True), ((0, 4), True)]
)
def test_an_mwe_is_merged_only_inside_an_entity_or_clear_of_it(entity, merged):
    doc = NLP("fly first class today")
    doc.ents = [Span(doc, *entity, "E")]
    add_mwe(doc, [1, 2], "N")
    assert ("first class" in [token.text for token in merge(doc)]) == merged


def test_multiword_tokens_follow_a_merge_or_go_with_their_words():
    doc = Doc(NLP.vocab, ["à", "le", "lieu", "de", "le", "chat", "de", "le", "roi"])
    doc.spans["multiword_tokens"] = [Span(doc, i, i + 2, "du") for i in (0, 3, 6)]
    add_mwe(doc, range(4), "ADP")
    assert [(s.start, s.text) for s in merge(doc).spans["multiword_tokens"]] == [(3, "de le")]
    part = as_doc(doc[2:])
    assert [(s.start, s.label_) for s in part.spans["multiword_tokens"]] == [(1, "du")]


def test_a_span_is_copied_with_all_that_lies_inside_it():
    for seed in range(200):
        doc = random_doc(seed)
        if seed % 2:
            doc = Doc.from_docs([doc, random_doc(-seed)], ensure_whitespace=False)
        start, end = sorted(random.Random(seed).sample(range(len(doc) + 1), 2))
        span = doc[start:end]
        part = as_doc(span)
        inside = [m for m in get_mwes(doc) or () if start <= m[0][0] and m[0][-1] < end]
        assert (get_mwes(part) or []) == [m.moved(p - start for p in m.positions) for m in inside]
        assert entities(part) == entities(span, span.start_char), seed
        assert list(lexical_units(part)) == list(lexical_units(span)), seed
        for old, new in zip(span, part, strict=True):
            assert (new.text_with_ws, new.lemma_) == (old.text_with_ws, old.lemma_)
            if start <= old.head.i < end:
                assert (new.head.i + start, new.dep_) == (old.head.i, old.dep_)


def test_a_span_keeps_its_docs_record():
    doc = NLP("Hi. Give up.")
    doc.user_data[EXTRA_KEY] = '{"id": 7}'
    assert extra_of(as_doc(doc[2:])) == {"id": 7}


def test_mwes_are_kept_in_order_however_they_are_added():
    for seed in range(100):
        mwes = get_mwes(random_doc(seed)) or []
        assert [m.order() for m in mwes] == sorted({m.order() for m in mwes})


def test_nesting_is_as_its_definition():
    rng = random.Random(0)
    for _ in range(300):
        sets = [set(rng.sample(range(6), rng.randint(1, 5))) for _ in range(7)]
        mwes = [MWE(tuple(sorted(words)), "X") for words in sets]
        ranked = sorted(range(7), key=lambda i, sets=sets: (len(sets[i]), -i))
        above = [[j for j in ranked[ranked.index(i) + 1 :] if sets[i] <= sets[j]] for i in range(7)]
        assert containers(mwes) == above
        assert children(mwes) == [
            [i for i in range(7) if j in above[i] and not any(j in above[k] for k in above[i])]
            for j in range(7)
        ]


def test_invisible_tokens_count_as_whitespace():
    doc = Doc(NLP.vocab, ["\ufeff", "gave", "\u200b\u2060", "up", "\xad"])
    doc.spans["mwe"] = [Span(doc, 0, 4, "V")]
    (node,) = doc._.lexical_forest
    assert (node.text, node.gappy, list(lexical_units(doc))) == ("gave up", False, ["gave_up"])


def test_600_nested_mwes_are_quick():
    doc = Doc(NLP.vocab, ["w"] * 601)
    doc.spans["mwe"] = [Span(doc, 0, end, "X") for end in range(2, 602)]
    start = time.process_time()
    (top,) = doc._.lexical_forest
    assert repr(top) == "X(" * 600 + "w" + " w)" * 600
    assert len(merge(doc)) == 1
    assert time.process_time() - start < 8
