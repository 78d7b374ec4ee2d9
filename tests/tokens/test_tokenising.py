import pickle
import random
import time
import unicodedata

import pytest
import spacy

from spacy_mwe.tokens.tokenising import HardenedTokenizer, tokenise

CONFIG = {"nlp": {"tokenizer": {"@tokenizers": "spacy_mwe.Tokenizer.v1"}}}
CLEAN = "“I can't,” Mr. Zoé figured (at the café).\n\nShe  took advantage—of it. "


@pytest.fixture(scope="module")
def plain():
    return spacy.blank("en").tokenizer


@pytest.fixture(scope="module")
def hardened():
    return spacy.blank("en", config=CONFIG)


def visible(word):
    return unicodedata.normalize(
        "NFKC", "".join(c for c in word if unicodedata.category(c) != "Cf")
    )


def test_any_spelling_has_the_clean_boundaries_and_keeps_its_text(plain, hardened):
    rng, clean = random.Random(0), plain(CLEAN)
    for _ in range(100):
        letters = list(CLEAN.replace("fi", rng.choice(["fi", "\ufb01"])))
        for at in rng.sample([i for i, c in enumerate(letters) if not c.isspace()], 6):
            mark = rng.choice("\xad\u200b\u200d\u2060\ufeff\u200e")
            letters[at] = rng.choice([mark + letters[at], letters[at] + mark])
        text = unicodedata.normalize(rng.choice(["NFC", "NFD"]), "".join(letters))
        for doc in (tokenise(plain, text), hardened(text)):
            assert doc.text == text
            assert [(visible(t.text), t.norm_) for t in doc] == [(t.text, t.norm_) for t in clean]


def test_any_text_is_kept(hardened):
    rng = random.Random(0)
    bits = [*" \n\xa0.'e\u0301\xad\u200b\ufb03\u0645\u200c", "!" * 60, "n't", "www.", "a" * 70]
    for _ in range(500):
        text = "".join(rng.choices(bits, k=rng.randint(0, 9)))
        assert hardened(text).text == text


def test_a_lone_invisible_character_is_no_word(hardened):
    doc = hardened("\ufeff gave \u200b up")
    assert [token.text for token in doc if not token.is_space] == ["gave", "up"]


@pytest.mark.parametrize("unit", ["!", "()", "'s", "a:", "a@", "a.", "_", "\xad!", "\u0301\u0323"])
def test_a_long_run_is_quick(hardened, unit):
    text = unit * (20_000 // len(unit))
    start = time.process_time()
    assert hardened(text).text == text
    assert time.process_time() - start < 3


def test_a_long_run_keeps_its_words_and_addresses(hardened):
    address, marks = "https://example.org/" + "a-b/" * 50, "!" * 500
    doc = hardened(f"See ({address}), don't{marks}give up")
    expected = ["See", "(", address, ")", ",", "do", "n't", marks, "give", "up"]
    assert [token.text for token in doc] == expected


def test_it_is_a_tokenizer_of_spacy(tmp_path):
    nlp = spacy.blank("xx", config=CONFIG)
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    nlp.to_disk(tmp_path)
    for tokenizer in (spacy.load(tmp_path).tokenizer, pickle.loads(pickle.dumps(nlp.tokenizer))):
        assert isinstance(tokenizer, HardenedTokenizer)
        (doc,) = tokenizer.pipe(["gi\xadmme."])
        assert [token.text for token in doc] == ["gi\xadm", "me", "."]
