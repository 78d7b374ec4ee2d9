import pickle

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span
from spacy.vocab import Vocab

from spacy_mwe import add_mwe, lexical_units
from spacy_mwe.analysis import MWE
from spacy_mwe.tokens.describing import canonical_of, kind_of, lemma_of
from spacy_mwe.tokens.docs import from_doc
from spacy_mwe.tokens.storage import get_mwes, set_mwes

NLP = spacy.blank("en")


def annotated(text, label):
    """Of `word/lemma/POS/head/dep`. A "*" leaves a word out of the MWE; a "+" takes its space."""
    rows = [(cell.strip("*+") + "////").split("/")[:5] for cell in text.split()]
    words, lemmas, pos, heads, deps = map(list, zip(*rows, strict=True))
    tree = {"heads": list(map(int, heads)), "deps": deps} if all(heads) else {}
    spaces = [not cell.endswith("+") for cell in text.split()]
    doc = Doc(NLP.vocab, words, spaces, lemmas=lemmas, pos=pos, **tree)
    return add_mwe(doc, [i for i, cell in enumerate(text.split()) if cell[0] != "*"], label)


MEANTIME = "In/in/ADP/2/case the/the/DET/2/det mean/meantime/NOUN/2/ROOT time/{}/X/2/goeswith"
FORMS = [
    ("Spilled/spill/VERB the/the/DET beans/bean/NOUN", "V.VID", "spill the beans", "idiom"),
    ("SPILLED/spill/VERB THE/the/DET BEANS/bean/NOUN", "IDIOM", "spill the beans", "idiom"),
    ("sour/sour/ADJ grapes/grape/NOUN", "Idiom", "sour grapes", "idiom"),
    ("gave/give/VERB *it up/up/ADP", "VPC.full", "give up", "phrasal_verb"),
    ("counted/count on/on", "V.IAV", "count on", "phrasal_verb"),
    ("took/take/VERB naps/nap/NOUN", "LVC", "take nap", "light_verb"),
    (
        "Decisions/decision/NOUN/2/nsubj:pass *were/be/AUX/2/aux:pass made/make/VERB/2/ROOT",
        "V.LVC.full", "make decision", "light_verb",
    ),
    ("Sports/sport/NOUN cars/car/NOUN", "N", "sports car", "compound"),
    ("mothers/mother/NOUN+ -+ in/in/ADP+ -+ law/law/NOUN", "N", "mother-in-law", "compound"),
    ("well/well/ADV+ *-+ known/know/VERB", "ADJ", "well-known", "compound"),
    ("TV/tv/NOUN shows/show/NOUN", "compound", "TV show", "compound"),
    ("French/French/ADJ windows/window/NOUN", "N", "French window", "compound"),
    ("*two Pirate/pirate/NOUN Chiefs/chief/NOUN", "N", "Pirate Chief", "compound"),
    ("*He Spilled/spill/VERB The/the/DET Beans/bean/NOUN", "VID", "spill the beans", "idiom"),
    ("cartes/carte/NOUN bleues/bleu/ADJ", "NOUN", "cartes bleues", "compound"),
    ("pommes/pomme/NOUN de/de/ADP terre/terre/NOUN", "MWE", "pomme de terre", "other"),
    ("à/à/ADP plusieurs//DET reprises/reprise/NOUN", "MWE", "à plusieurs reprises", "other"),
    ("United/unite/VERB States/state/PROPN", "N", "United States", "name"),
    ("Baker Street", "N", "Baker Street", "name"),
    ("Joe+ 's Diner", "NE-ORG.final", "Joe's Diner", "name"),
    ("According/accord/VERB to/to/ADP", "P", "according to", "function"),
    ('*Say *"+ Of course', "fixed", "of course", "function"),
    ("*like French fries", "weak", "French fries", "collocation"),
    ("souvient/souvenir/VERB+ -il", "IReflV", "souvenir -il", "other"),
    ("torts/tort/NOUN claims/claim/NOUN", "LEGAL", "torts claim", "other"),
    (MEANTIME.format(""), "PP", "in the mean time", "idiom"),
    ("Over/overcharge/VERB/0/ROOT charged//X/0/goeswith", "V.VID", "overcharge", "idiom"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "label", "canonical", "kind"), FORMS)
def test_without_an_entry_the_words_give_the_form_and_kind(text, label, canonical, kind):
    node = annotated(text, label)
    assert (node.canonical, node.kind, node.gloss, node.entry) == (canonical, kind, None, None)
    analysis = from_doc(node.doc)
    (mwe,) = analysis.mwes
    assert (canonical_of(mwe, analysis), kind_of(mwe, analysis)) == (canonical, kind)
    merged = spacy.blank("en").add_pipe("merge_mwes")(node.doc).spans["mwe"][0]._.mwe
    assert (merged.canonical, merged.kind) == (canonical, kind)


@pytest.mark.parametrize(
    ("kind", "labels"),
    {
        "phrasal_verb": "V.VPC.semi IAV VPC compound:prt PHRASAL_VERB phrasal-verb",
        "light_verb": "V.LVC.cause LVC.full compound:lvc",
        "name": "flat flat:name PROPN NE-PERS.prim Name",
        "compound": "compound:nn NOUN",
        "function": "DET SCONJ INF.P ADP AUX",
        "other": "IRV OTH LS.ICV flat:foreign V.NEW NEW",
    }.items(),
)
def test_categories_map_to_kinds(kind, labels):
    assert {annotated("a b", label).kind for label in labels.split()} == {kind}


@pytest.mark.parametrize("lemma", ["", "_", "time", "meantime"])
def test_a_word_in_pieces_has_one_lemma(lemma):
    node = annotated(MEANTIME.format(lemma), "PP")
    analysis = from_doc(node.doc)
    assert node.lemma == lemma_of(analysis.mwes[0], analysis) == "in the meantime"
    assert list(lexical_units(node.doc)) == ["in_the_meantime"]
    del node.doc.spans["mwe"]
    assert list(lexical_units(node.doc)) == ["in", "the", "meantime"]


def test_a_piece_stays_if_no_lemma_holds_it():
    assert annotated(MEANTIME.format("time").replace("meantime", "mean"), "PP").lemma == (
        "in the mean time"
    )


COPIES = {
    "DocBin": lambda d: next(DocBin().from_bytes(DocBin(docs=[d]).to_bytes()).get_docs(Vocab())),
    "bytes": lambda d: Doc(Vocab()).from_bytes(d.to_bytes()),
    "json": lambda d: Doc(Vocab()).from_json(d.to_json()),
    "pickle": lambda d: pickle.loads(pickle.dumps(d)),
    "from_docs": lambda d: Doc.from_docs([d]),
    "merged": lambda d: spacy.blank("en").add_pipe("merge_mwes")(d),
}


@pytest.mark.parametrize("copy", COPIES.values(), ids=COPIES)
def test_what_an_entry_says_survives_every_copy(copy):
    details = ("a|b", "idiom", '"],[\\\n\0é\U0001f600\ud800' * 40, "mine:a|b")
    doc = NLP("a b c d e")
    set_mwes(doc, [MWE((0, 1), "X", True, 0.5, *details), MWE((2, 4), "Y", False, None, *details)])
    doc = copy(doc)
    nodes = [span._.mwe for span in doc.spans["mwe"]]
    assert [(n.canonical, n.kind, n.gloss, n.entry) for n in nodes] == [details] * 2
    assert [(n.text, n.fixed, n.score) for n in nodes] == [("a b", True, 0.5), ("c e", False, None)]


def test_add_mwe_takes_a_form_kind_and_gloss():
    doc = NLP("pulled my leg")
    assert add_mwe(doc, [0, 2], "X").span.kb_id_ == "mwe1|0:6,10:13|N|"
    add_mwe(doc, [0, 2], "X", canonical="pull someone's leg", kind="idiom", gloss="tease")
    assert get_mwes(doc) == [MWE((0, 2), "X", False, None, "pull someone's leg", "idiom", "tease")]
    with pytest.raises(ValueError, match="phrasal_verb"):
        add_mwe(doc, [0, 1], "X", kind="verb")
    word = doc._.lexical_forest[1]
    assert (word.canonical, word.kind, word.gloss) == ("my", "", None)


@pytest.mark.parametrize("details", ['["a"]', "[,]"])
def test_a_damaged_entry_is_refused(details):
    doc = NLP("a b")
    doc.spans["mwe"] = [Span(doc, 0, 2, "X", kb_id=f"mwe2||N||{details}")]
    with pytest.raises(ValueError, match="damaged"):
        _ = doc._.lexical_forest
