"""The store of entries, its matchers and what it learns."""

import random
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
import spacy
from helpers import random_tree
from spacy.strings import StringStore, hash_string

from spacy_mwe.analysis import MWE, Analysis, Verdict
from spacy_mwe.arrays import ints
from spacy_mwe.lexicon.entries import make_entry
from spacy_mwe.lexicon.evidence import ANNOTATED, MATCHED
from spacy_mwe.lexicon.learning import with_corpus, with_dictionary
from spacy_mwe.lexicon.matching import Matcher, to_keys
from spacy_mwe.lexicon.stems import Stems
from spacy_mwe.lexicon.store import N_KEYS, Lexicon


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
        assert sorted(Matcher(*to_keys(phrases)).in_sequence(keys, ints([0, 8, 10]))) == sorted(
            expected
        )


def test_the_tree_matcher_equals_brute_force_on_pairs():
    rng, pairs = random.Random(0), list(permutations("abcde", 2))
    matcher = Matcher(*to_keys(list(map("\t".join, pairs))))
    for _ in range(100):
        words, heads = rng.sample("abcdefghi", 9), random_tree(rng, 9)
        expected = set()
        for entry, (a, b) in enumerate(map(words.index, pair) for pair in pairs):
            above = [{heads[w], heads[heads[w]] if heads[w] >= 0 else -1} for w in (a, b)]
            if b in above[0] or a in above[1] or b == a + 1 or (heads[a] == heads[b] and a < b):
                expected.add(((min(a, b), max(a, b)), entry))
        keys = np.array([[hash_string(word), 0] for word in words], np.uint64)
        found = matcher.in_tree(keys, ints(heads), ints([0, 9]), np.ones(len(pairs), bool))
        assert {match[:2] for match in found} == expected


def matches_in(lexicon, text):
    strings = StringStore()
    orths = np.array(list(map(strings.add, text.split())), np.uint64)
    keys = np.ascontiguousarray(lexicon.describe(orths, strings)[:, :N_KEYS])
    return lexicon.in_sequence(keys, ints([0, len(orths)]))


def marked(text, words=(0, 1)):
    return Analysis(text.split(), pos=["X"] * len(text.split()), mwes=[MWE(words, "V")])


def test_a_document_gives_no_evidence_about_itself():
    corpus = [("a", marked("give up")), ("a", marked("nod off")), ("b", marked("give up"))]
    lexicon, shares = with_corpus(Lexicon(), corpus, False)
    alone, _ = with_corpus(Lexicon(), corpus[2:], False)
    matches, others = (matches_in(own, "give up nod off") for own in (lexicon, alone))
    (expected,) = alone.codes(others, alone.counts_of(others))
    counts = lexicon.counts_of(matches)
    own = shares.of(ints([shares.documents["a"]] * 2), matches.entries)
    assert lexicon.codes(matches, counts - own).tolist() == [expected, 0]
    assert lexicon.codes(matches, counts)[0] > expected > 0


def test_only_what_is_labelled_is_counted():
    verdicts = [Verdict((0, 1), True), Verdict((7, 8), False)]
    text = Analysis("give up a a a a a give up a a a a a give up".split(), verdicts=verdicts)  # noqa: SIM905
    lexicon, _ = with_corpus(Lexicon(), [("a", text)], False)
    assert lexicon.counts[0, [MATCHED, ANNOTATED]].tolist() == [2, 1]


def test_what_a_training_lexicon_says_of_an_entry_reaches_its_code():
    def codes(*earlier, **settings):
        tokenizer = spacy.blank("en").tokenizer
        entries = [make_entry({"text": "nod off", **s}, tokenizer) for s in (*earlier, settings)]
        lexicon = with_dictionary(Lexicon(), entries)
        matches = matches_in(lexicon, "nod off off")
        return lexicon.codes(matches, lexicon.counts_of(matches)).tolist()

    (plain, gappy), labelled, forced = codes(), codes(label="V"), codes(mode="force")
    assert gappy < plain < labelled[0] < forced[0]
    assert codes(max_gap=0)[0] == plain
    assert codes(max_gap=0)[1] < gappy
    assert codes({"max_gap": 2}, max_gap=0) == [plain, gappy]
    assert codes(mode="block") == []


def test_stems_come_from_the_affixes_of_an_invented_language():
    roots = ["balik", "dorun", "fesat", "gimol", "hupar", "jenos"]
    forms = [p + root + s for root in roots for p in ("", "mo", "ut") for s in ("", "ei", "ando")]
    stems = Stems.learn([*forms, "ut", "kir", "kirei"])
    corpus = [
        ("a", marked("kirei zo")),
        ("b", marked("modorun zu")),
        ("c", marked("utbalik", (0,))),
    ]
    lexicon, _ = with_corpus(Lexicon(has_stems=True, stems=stems), corpus, False)
    for text in ("kirando zo", "dorunei zu", "balikando it ut", "utbalikei"):
        assert len(matches_in(lexicon, text)), text
    assert not len(matches_in(lexicon, "gimolei zo balik"))


@pytest.mark.parametrize(
    ("at", "lemma"),
    [
        (1, "zookeeper"),
        (2, "be"),
        pytest.param(
            3, "unbuckle", marks=pytest.mark.xfail(strict=True, reason="the tagger picks no edit")
        ),
        (5, "galosh"),
        (9, "goose"),
    ],
)
def test_lemmas_of_unseen_words(english, at, lemma):
    doc = english("The zookeepers were unbuckling her galoshes, and the geese yodelled.")
    assert doc[at].lemma_ == lemma


def test_a_corpus_entry_is_counted_through_the_tree():
    whole = marked("give it back", (0, 1, 2))
    apart = Analysis(["back", "we", "give", "it"], heads=[2, 2, -1, 2], deps=["a"] * 4, mwes=[])
    for in_trees in (False, True):
        lexicon, _ = with_corpus(Lexicon(), [("a", whole), ("b", apart)], in_trees)
        assert lexicon.counts[0, MATCHED + 1] == in_trees
