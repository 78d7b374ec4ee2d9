"""What is written is valid, and reads back the same."""

import json
import random
import warnings

import pytest
from helpers import HEADER, SAMPLE, gold_layers, mwes, random_sentence, rows
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_mwe import add_mwe, read, write
from spacy_mwe.analysis import MWE, join
from spacy_mwe.tokens.docs import to_doc
from spacy_mwe.tokens.user_data import extra_of

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot hold")

DEV = SAMPLE / "dev.cupt"
# Spacing only in the text, features in spaCy's order, and an ID that is not its own.
UNTIDY = rows("""
    # source_sent_id = http://a/b c/d c/d/1
    # text = Va au 1er.
    1 Va aller VERB _ _ 0 root _ _ 1:VID
    2-3 au _ _ _ _ - - _ _ *
    2 à à ADP _ _ 4 case _ _ 1
    3 le le DET _ _ 4 det _ _ *
    4 1er 1er ADJ _ NumType=Ord|Number=Sing 1 obl _ _ *
    5 . . PUNCT _ _ 1 punct _ _ *
""")
PARTIAL = HEADER + rows("""
    # source_sent_id = . . 1
    # text = so she gave it up
    1 so so ADV _ _ - - _ _ *
    2 she she PRON _ _ 3 nsubj _ _ *
    3 gave give VERB _ _ 0 root _ _ 1:VPC
    4 it it PRON _ _ 5 dep _ _ *
    5 up up ADP _ _ _ _ _ _ 1
""")
AWKWARD = (
    ' She gave\tit  up at the cafe\u0301.\n\n"Why?" he said\u2028to me\u00a0. \u200b It cost $5.'
)


@pytest.fixture(scope="module")
def ud_errors():
    udtools = pytest.importorskip("udtools")

    validators = {level: udtools.Validator("ud", level, output=None) for level in (1, 2)}

    def errors(path, level=2):
        state = validators[level].validate_files([str(path)])
        return [str(incident) for incident in state.error_tracker if incident.is_error()]

    return errors


def test_the_validator_can_fail(ud_errors, save):
    assert ud_errors(save("a.conllu", rows("1 a a X _ _ 0 root _ _")))


@pytest.mark.parametrize("via", ["cupt", "conllu", "frsemcor", "spacy", "jsonl"])
@pytest.mark.parametrize("origin", ["corpus", "untidy", "parsed"])
def test_ud_accepts_every_path(ud_errors, english, save, tmp_path, origin, via):
    if origin == "parsed":
        record = {"text": AWKWARD, "id": "a\nb", "sent_id": 1, "text ": {"a": None}}
        lines = "\n".join(map(json.dumps, [record, {"text": " "}, {"text": "Yes."}]))
        docs = english.pipe(read(save("in.jsonl", lines), english))
    else:
        docs = read(DEV if origin == "corpus" else save("in.cupt", UNTIDY * 2))
    write(docs, tmp_path / f"a.{via}")
    # Twice over, as when two files with the same IDs are joined.
    write([*read(tmp_path / f"a.{via}"), *read(tmp_path / f"a.{via}")], tmp_path / "b.conllu")
    assert ud_errors(tmp_path / "b.conllu") == []
    write(read(tmp_path / "b.conllu"), tmp_path / "c.conllu")
    assert (tmp_path / "c.conllu").read_bytes() == (tmp_path / "b.conllu").read_bytes()


@pytest.mark.parametrize("via", ["parsemetsv", "dimsum", "txt"])
def test_formats_without_trees_are_valid_once_parsed(ud_errors, english, tmp_path, via):
    write(read(DEV), source := tmp_path / f"a.{via}")
    write(read(source), tmp_path / "a.conllu")
    assert ud_errors(tmp_path / "a.conllu", level=1) == []
    write(english.pipe(read(source, english)), tmp_path / "b.conllu")
    assert ud_errors(tmp_path / "b.conllu") == []


def test_sentences_that_an_mwe_joins_have_one_root(ud_errors, tmp_path):
    words, deps = ["Mr.", "Right"], ["ROOT", "ROOT"]
    doc = Doc(Vocab(), words, heads=[0, 1], deps=deps, pos=["X", "X"])
    add_mwe(doc, [0, 1], "A | B\n")
    with pytest.warns(UserWarning, match="1 sentence boundaries"):
        write([doc], tmp_path / "a.conllu")
    assert ud_errors(tmp_path / "a.conllu") == []


@pytest.mark.parametrize("keep_source", [True, False])
@pytest.mark.parametrize("via", ["a.spacy", "a.jsonl"])
def test_partial_trees_survive(save, tmp_path, via, keep_source):
    source = save("in.cupt", PARTIAL + PARTIAL.removeprefix(HEADER))
    docs = list(read(source))
    for doc in () if keep_source else docs:
        doc.user_data.clear()
    write(docs, tmp_path / via)
    assert [len(list(doc.sents)) for doc in read(tmp_path / via)] == [1, 1]
    write(read(tmp_path / via), tmp_path / "out.cupt")
    assert gold_layers(tmp_path / "out.cupt") == gold_layers(source)


def test_a_partial_tree_survives_spacys_own_loading(save, tmp_path):
    (doc,) = read(save("in.cupt", PARTIAL))
    write([Doc(doc.vocab).from_bytes(doc.to_bytes())], tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_text() == PARTIAL


def test_a_partial_tree_without_sents_is_one_sentence(save, tmp_path):
    write(read(save("in.cupt", PARTIAL)), tmp_path / "a.jsonl")
    record = json.loads((tmp_path / "a.jsonl").read_text()) | {"sents": None}
    assert len(list(next(read(save("b.jsonl", json.dumps(record)))).sents)) == 1


@pytest.mark.parametrize("name", ["PARSEME-FR:MWE", "parseme:mwe", "MWE", "VMWE"])
def test_the_mwe_column_under_other_names(save, name):
    (doc,) = read(save("a.cupt", PARTIAL.replace("PARSEME:MWE", name).replace("UPOS", "upostag")))
    assert (mwes(doc), doc[2].pos_) == ([("gave up", "VPC")], "VERB")


def test_an_mwe_column_that_is_not_read_is_named(save):
    with pytest.warns(UserWarning, match="line 1: MWE:IOB is not read"):
        (doc,) = read(save("a.conllup", "# global.columns = ID FORM MWE:IOB\n" + rows("1 a B")))
    assert "mwe" not in doc.spans


def test_features_keep_uds_order(save, tmp_path):
    features = "Number=Sing|Number[psor]=Plur|NumType=Card|Style=Coll,CZ"
    write(read(save("a.conllu", rows(f"1 a a X _ {features} 0 root _ _"))), tmp_path / "a.jsonl")
    write(read(tmp_path / "a.jsonl"), tmp_path / "b.conllu")
    assert f"\t{features}\t" in (tmp_path / "b.conllu").read_text()


@pytest.mark.parametrize("name", ["a.cupt", "a.conllu", "a.frsemcor", "a.parsemetsv"])
def test_every_document_is_marked(tmp_path, name):
    write([Doc(Vocab(), ["a"] * n, sent_starts=[True] * n) for n in (1, 2, 1)], tmp_path / name)
    blocks = (tmp_path / name).read_text().strip().split("\n\n")
    assert [block.count("# newdoc") for block in blocks] == [1, 1, 0, 1]


def test_a_documents_origin_and_fields_are_comments(save, tmp_path):
    record = {"text": "Hi", "source": {"file": "a b.csv", "row": 2}, "my note": "x\ny", "n": 1}
    write(read(save("a.jsonl", json.dumps(record))), tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_text().splitlines()[1:6] == [
        "# newdoc",
        "# source::file = a b.csv",
        "# source::row = 2",
        '# meta::my_note = "x\\ny"',
        "# meta::n = 1",
    ]


def test_joined_docs_give_no_warning_and_lose_nothing(save, tmp_path):
    lines = save("a.jsonl", '{"text": "a", "id": 1}\n{"text": "b", "id": 2}')
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert Doc.from_docs(list(read(lines))).text == "a b"
        write([Doc.from_docs(list(read(DEV)))], tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_bytes() == DEV.read_bytes()


def test_docs_stored_under_the_earlier_keys(save, tmp_path):
    (doc,) = read(save("in.cupt", PARTIAL))
    doc.user_data = {key[1]: value for key, value in doc.user_data.items()}
    doc.user_data["spacy_mwe.extra"] = '{"id": 7}'
    DocBin(store_user_data=True, docs=[doc]).to_disk(tmp_path / "a.spacy")
    (again,) = read(tmp_path / "a.spacy")
    for own in (doc, again):
        write([own], tmp_path / "a.cupt")
        assert ((tmp_path / "a.cupt").read_text(), extra_of(own)) == (PARTIAL, {"id": 7})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(Doc.from_docs([again, again])) == 10


def lettered(*units):
    doc = Doc(Vocab(), list("abcdef"))
    doc.spans["mwe"] = []
    for letters, label in units:
        add_mwe(doc, ["abcdef".index(letter) for letter in letters], label)
    return doc


@pytest.mark.parametrize(
    ("units", "markup", "n_dropped"),
    [
        ([], "a b c d e f", 0),
        ([("ad", "V"), ("bc", "N"), ("ade", "weak")], "a_ b_c _d~e f", 0),
        ([("ac", "weak"), ("ef", "N")], "a~ b ~c d e_f", 0),
        ([("abc", "V"), ("bc", "N"), ("cd", "N")], "a_b_c d e f", 2),
        ([("ac", "V"), ("bd", "N"), ("f", "V")], "a_ b _c d e f", 2),
        ([("ab", "V"), ("bc", "weak")], "a_b c d e f", 1),
    ],
)
def test_streusles_markup_and_limits(tmp_path, recwarn, units, markup, n_dropped):
    write([lettered(*units)], tmp_path / "a.conllu")
    assert f"# mwe = {markup}\n" in (tmp_path / "a.conllu").read_text()
    assert len(mwes(next(read(tmp_path / "a.conllu")))) == len(units) - n_dropped
    assert [f"hold {n_dropped} MWEs" in str(w.message) for w in recwarn] == [True][:n_dropped]


def test_a_word_in_pieces_has_one_lemma(save, tmp_path):
    text = rows("""
        1 in in ADP _ _ 3 case _ _ 1:PP
        2 the the DET _ _ 3 det _ _ 1
        3 mean meantime NOUN _ _ 0 root _ _ 1
        4 time _ X _ _ 3 goeswith _ _ 1
    """)
    for name, expected in (("a.conllu", "=in the meantime|"), ("a.jsonl", '"in the meantime",')):
        write(read(save("a.cupt", text)), tmp_path / name)
        assert expected in (tmp_path / name).read_text()
        assert mwes(next(read(tmp_path / name))) == [("in the mean time", "PP")]


def test_random_sentences_read_back_less_what_is_counted(tmp_path):
    rng, vocab = random.Random(0), Vocab()
    sentences = [random_sentence(rng) for _ in range(150)]
    for own in sentences:
        own.mwes = [MWE(m.positions, rng.choice([m.label, "weak"])) for m in own.mwes]
    docs = [to_doc(own, vocab) for own in sentences]
    write(docs, tmp_path / "a.cupt")
    with pytest.warns(UserWarning) as caught:
        write(docs, tmp_path / "a.conllu")
    n_lost = 0
    layers = (gold_layers(tmp_path / name) for name in ("a.cupt", "a.conllu"))
    for own, (tree, every), (same_tree, kept) in zip(sentences, *layers, strict=True):
        assert every == sorted((list(m.positions), m.label) for m in own.mwes)
        assert tree == same_tree and all(mwe in every for mwe in kept)
        strong = [word for words, label in kept if label != "weak" for word in words]
        assert len(strong) == len(set(strong))
        n_lost += len(every) - len(kept)
    assert f"hold {n_lost} MWEs" in str(caught[0].message)


def test_whole_documents_are_written_as_their_sentences_are(english, tmp_path):
    rng = random.Random(0)
    docs = [english(AWKWARD), english(" "), english.make_doc("No tree, no MWEs.")]
    for _ in range(30):
        text = join([random_sentence(rng) for _ in range(rng.randint(1, 9))])
        text.spaces = [rng.random() < 0.8 for _ in text.words]
        text.heads[rng.randrange(len(text))] = rng.choice([None, -1])
        text.mwes += [MWE((0, len(text) - 1), "a;b")] * (len(text) > 1 and rng.random() < 0.2)
        docs.append(to_doc(text, english.vocab))
    write(docs, tmp_path / "a.cupt")
    # A Doc that may have multiword tokens is written a sentence at a time.
    for doc in docs:
        doc.spans["multiword_tokens"] = []
    write(docs, tmp_path / "b.cupt")
    assert (tmp_path / "a.cupt").read_bytes() == (tmp_path / "b.cupt").read_bytes()
