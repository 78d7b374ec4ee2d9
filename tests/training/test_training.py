import numpy as np
import pytest
import spacy
from helpers import (
    FIGURE_1,
    HEADER,
    SAMPLE,
    SMALL_MODEL,
    assert_well_formed,
    bare_example,
    fit,
    mwes,
    rows,
    sample_examples,
    small_pipeline,
    summary,
    texts,
)
from spacy.tokens import Doc, DocBin
from spacy.training import Corpus, Example

import spacy_mwe
from spacy_mwe import add_mwe
from spacy_mwe.lexicon.evidence import ANNOTATED, MATCHED
from spacy_mwe.training.corpus import make_corpus
from spacy_mwe.training.gold import document_of


def test_it_learns_figures_1_and_2_from_raw_text(trained):
    doc = trained(f"{FIGURE_1} She took a rain check.")
    assert repr(doc._.lexical_forest) == (
        "(The, N(prime minister), V.LVC.full(made decisions), DET(a few), good, ., "
        "She, V.VID(took N(rain check)), a, .)"
    )
    assert [token.head.i for token in doc[:9]] == [2, 2, 3, 3, 7, 4, 7, 3, 3]
    assert (doc[5].dep_, doc[4]._.mwes[0].fixed) == ("fixed", True)
    assert (doc[3].lemma_, doc[3].pos_, len(list(doc.sents))) == ("make", "VERB", 2)


def test_it_learns_shared_words_and_crossing_arcs(trained):
    assert texts(trained("She took a walk and a bath.")) == ["took bath", "took walk"]
    crossing = next(d for d in spacy_mwe.read(SAMPLE / "train.cupt") if " about " in d.text)
    assert [t.head.i for t in trained(crossing.text)] == [1, 2, 2, 5, 5, 1, 2]


VARIANTS = {
    "implicit": {"system": {"completion": "implicit"}},
    "right": {"system": {"binarisation": "right"}},
    "chunk": {"system": {"fixed": "chunk"}},
    "lexical": {"system": {"syntax": False, "fixed": "off"}},
    "forced": {"system": {"syntax": False}, "force_known": True},
    "syntactic": {"system": {"non_fixed": False}},
    "fixed": {"system": {"syntax": False, "non_fixed": False}},
    **{
        name: {"encoding": name}
        for name in ("labels", "morph", "iob", "flat-flat", "chained-chained")
    },
}


@pytest.mark.parametrize("name", VARIANTS)
def test_every_system_learns(name):
    nlp = small_pipeline(**VARIANTS[name])
    examples = sample_examples(nlp)[:12]
    scores = fit(nlp, examples, steps=45).evaluate(examples)
    only_fixed = name in ("syntactic", "fixed", "morph")
    assert scores["mwe_fixed_f" if only_fixed else "mwe_f"] > 0.8
    has_syntax = name in ("implicit", "right", "chunk", "syntactic", "labels", "morph")
    assert scores["dep_las"] > 0.9 if has_syntax else "dep_las" not in scores
    words, heads = ["Give", "up", "now"], [2, 2, 2]
    parsed = nlp(Doc(nlp.vocab, words, heads=heads, deps=["a", "b", "ROOT"]))
    assert ([t.dep_ for t in parsed] == ["a", "b", "ROOT"]) != has_syntax


def test_the_pipeline_system_gives_back_the_original_tokens():
    nlp = small_pipeline(premerge=True)
    fixed_only = {"model": SMALL_MODEL, "system": {"syntax": False, "non_fixed": False}}
    nlp.add_pipe("mwe_parser", "fixed", first=True, config=fixed_only)
    doc = fit(nlp, sample_examples(nlp)[:12], steps=60)(FIGURE_1)
    assert_well_formed(doc)
    assert texts(doc) == ["prime minister", "made decisions", "a few"]
    assert [(t.head.i, t.dep_) for t in doc[4:6]] == [(7, "det"), (4, "fixed")]


def test_one_token_mwes_without_trees_or_lemmas(save):
    lines = "1 sie _ _\n2 aufgibt _ 1:VPC\n\n1 sie _ _\n2 gibt _ 1:VPC\n3 nie _ _\n4 auf _ 1"
    nlp = small_pipeline("de")
    examples = list(make_corpus(str(save("a.parsemetsv", rows(lines))), 1)(nlp))
    fit(nlp, examples)
    assert (mwes(nlp("sie aufgibt")), texts(nlp("sie gibt nie auf"))) == (
        [("aufgibt", "VPC")],
        ["gibt auf"],
    )
    assert not nlp("sie aufgibt").has_annotation("DEP")


@pytest.mark.parametrize("missing", ["lexical", "syntactic"])
def test_a_missing_layer_gives_no_gradient(missing):
    nlp = small_pipeline()
    parser = fit(nlp, sample_examples(nlp), steps=3).get_pipe("mwe_parser")
    reference = next(spacy_mwe.read(SAMPLE / "train.cupt", nlp))
    if missing == "lexical":
        del reference.spans["mwe"]
    else:
        reference = nlp.make_doc("She took a nap")
        add_mwe(reference, [1, 3], "V.LVC.full")
    parser.update([bare_example(reference)])
    for name in ("lexical", "syntactic"):
        assert parser.model.get_ref(name).get_grad("W_moves").any() == (name != missing)


def test_an_empty_group_is_evidence_and_an_edited_reference_is_noticed():
    nlp = small_pipeline()
    parser = fit(nlp, sample_examples(nlp), steps=3).get_pipe("mwe_parser")
    example = bare_example(nlp.make_doc("She took a nap"))
    assert parser.update([example])["mwe_parser"] == 0
    example.reference.spans["mwe"] = []
    assert parser.update([example])["mwe_parser"] > 0


def test_an_upstream_parse_is_evidence():
    nlp = small_pipeline(upstream=True, system={"syntax": False})

    def tagged(dep):
        return Doc(nlp.vocab, ["walk", "up"], heads=[0, 0], deps=["ROOT", dep])

    examples = [Example(tagged(dep), tagged(dep)) for dep in ("prt", "advmod")]
    add_mwe(examples[0].reference, [0, 1], "VPC")
    examples[1].reference.spans["mwe"] = []
    fit(nlp, examples, steps=100)
    assert (texts(nlp(tagged("prt"))), texts(nlp(tagged("advmod")))) == (["walk up"], [])


def test_a_table_of_lemma_features_reaches_unseen_verbs(save):
    verbs = [a + b + c + "e" for a in "bcdfgh" for b in "aiou" for c in "lmnprst"]
    takes_que = dict(zip(verbs, np.random.default_rng(0).random(len(verbs)) < 0.5, strict=True))
    table = "\n".join(f"{verb}\t{'+' if que else '-'}QUE" for verb, que in takes_que.items())
    nlp = small_pipeline("fr", system={"syntax": False})
    nlp.config["initialize"]["components"] = {
        "mwe_parser": {"lemma_features": str(save("t.tsv", table))}
    }
    examples = [bare_example(nlp.make_doc(f"{verb} bien que")) for verb in verbs[:-10]]
    for example in examples:
        example.reference.spans["mwe"] = []
        if not takes_que[example.reference[0].text]:
            add_mwe(example.reference, [1, 2], "SCONJ")
    fit(nlp, examples, steps=150)
    assert [not texts(nlp(f"{v} bien que")) for v in verbs[-10:]] == [
        takes_que[v] for v in verbs[-10:]
    ]


def test_training_without_mwes_is_not_quiet(tmp_path):
    nlp = small_pipeline()
    DocBin(docs=[eg.reference for eg in sample_examples(nlp)]).to_disk(tmp_path / "a.spacy")
    with pytest.warns(UserWarning, match="no MWEs.*gold_preproc"):
        nlp.initialize(lambda: Corpus(tmp_path / "a.spacy", gold_preproc=True)(nlp))
    assert "mwe" not in nlp("She took a nap.").spans
    with pytest.raises(ValueError, match="no trees and no MWEs"):
        nlp.initialize()


def test_a_listener_trains_resumes_and_can_be_replaced(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("tok2vec")
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 96}
    nlp.add_pipe("mwe_parser", config={"model": {**SMALL_MODEL, "tok2vec": listener}})
    examples = sample_examples(nlp)[:4]
    assert fit(nlp, examples, steps=40).evaluate(examples)["dep_las"] > 0.9
    expected = summary(nlp(FIGURE_1))

    nlp.to_disk(tmp_path / "shared")
    frozen = spacy.load(tmp_path / "shared")
    weights = frozen.get_pipe("tok2vec").model.to_bytes()
    losses = frozen.update(
        examples, sgd=frozen.resume_training(), exclude=["tok2vec"], annotates=["tok2vec"]
    )
    assert losses["mwe_parser"] > 0
    assert frozen.get_pipe("tok2vec").model.to_bytes() == weights

    nlp.replace_listeners("tok2vec", "mwe_parser", ["model.tok2vec"])
    nlp.remove_pipe("tok2vec")
    nlp.to_disk(tmp_path / "alone")
    sourced = spacy.blank("en")
    sourced.add_pipe("mwe_parser", source=spacy.load(tmp_path / "alone"))
    assert summary(sourced(FIGURE_1)) == expected


def test_gold_is_carried_over_to_other_tokens():
    nlp = small_pipeline()
    gold = Doc(
        nlp.vocab,
        words=["A", "well-known", "poet", "gave", "up", ".", "So", "sad"],
        spaces=[True, True, True, True, False, False, True, False],
        heads=[2, 2, 3, 3, 3, 3, 7, 7],
        deps=["det", "amod", "nsubj", "ROOT", "prt", "punct", "advmod", "ROOT"],
    )
    add_mwe(gold, [3, 4], "VPC")
    words = ["A", "well", "-", "known", "poet", "gave", "up", ".So", "sad"]
    predicted = Doc(nlp.vocab, words, [True, False, False, True, True, True, False, True, False])
    doc = fit(nlp, [Example(predicted, gold)])(predicted.copy())
    assert texts(doc) == ["gave up"]
    assert [token.head.i for token in doc[:7]] == [4, 4, 1, 1, 5, 5, 5]
    assert nlp.evaluate([Example(predicted, gold)])["mwe_f"] == 1


def test_a_cycle_is_an_error():
    nlp = small_pipeline()
    cyclic = Doc(nlp.vocab, ["a", "b", "c"], heads=[1, 0, 2], deps=["x", "y", "ROOT"])
    with pytest.raises(ValueError, match=r"cycle through 'a'.*Correct the heads"):
        nlp.initialize(lambda: [bare_example(cyclic)])


def test_several_roots_are_learned_and_written_back(save, tmp_path):
    text = rows(
        "1 Go go X _ _ 0 root _ _ 1:V\n2 on on X _ _ 1 prt _ _ 1\n3 hi hi X _ _ 0 root _ _ *"
    )
    nlp = small_pipeline()
    fit(nlp, list(make_corpus(str(save("a.cupt", text)))(nlp)))
    spacy_mwe.write([nlp("Go on hi")], tmp_path / "b.cupt")
    assert (tmp_path / "b.cupt").read_text().endswith(text)


def test_an_mwe_can_end_inside_a_multiword_token(save):
    text = HEADER + rows("""
        1 à à ADP _ _ 5 case _ _ 1:ADP
        2 cause cause NOUN _ _ 1 fixed _ _ 1
        3-4 du _ _ _ _ _ _ _ _ *
        3 de de ADP _ _ 1 fixed _ _ 1
        4 le le DET _ _ 5 det _ _ *
        5 chat chat NOUN _ _ 0 root _ _ *
    """)
    path, nlp = save("a.cupt", text), small_pipeline("fr")
    assert next(spacy_mwe.read(path)).text == "à cause de le chat"
    fit(nlp, list(make_corpus(str(path), tokens="both")(nlp)))
    assert (texts(nlp("à cause du chat")), texts(nlp("à cause de le chat"))) == (
        ["à cause du"],
        ["à cause de"],
    )
    assert nlp.evaluate(make_corpus(str(path), tokens="raw")(nlp))["mwe_f"] == 1


def test_every_default_score_weight_is_a_score(trained):
    scores = trained.evaluate(sample_examples(trained))
    for key, weight in trained.config["training"]["score_weights"].items():
        assert isinstance(scores[key], dict if weight is None else float)


def test_other_relations_can_make_fixed_units():
    nlp = small_pipeline(fixed_labels=["fixed", "flat"])
    examples = [
        eg
        for eg in sample_examples(nlp, max_sentences=1)
        if " Street" in eg.text or " Forest" in eg.text
    ]
    doc = fit(nlp, examples)(examples[0].text)
    assert (doc[1].dep_, doc[0]._.mwes[0].fixed) == ("flat", True)


def treeless(save, sentences):
    """Words that are joined by a plus are an MWE."""
    blocks = []
    for sentence in sentences:
        words = sentence.replace("+", "+ +").split()
        codes = ("1:X" if w[-1] == "+" else "1" if w[0] == "+" else "_" for w in words)
        cells = enumerate(zip(words, codes, strict=True), 1)
        blocks.append("".join(f"{n}\t{w.strip('+')}\t_\t{code}\n" for n, (w, code) in cells))
    return save("a.parsemetsv", "\n".join(blocks) + "\n")


def test_without_trees_a_productive_word_makes_its_neighbour_a_candidate(save):
    verbs = [f"{a}{b}{c}ła" for a in "bdm" for b in "aeo" for c in "kptw"]
    nlp = small_pipeline("pl")
    # With shorter sentences, any two neighbours would be likely enough.
    corpus = treeless(save, (f"ona {verb}+się{' tam' * 20}" for verb in verbs))
    parser = fit(nlp, list(make_corpus(str(corpus), 1)(nlp)), steps=1).get_pipe("mwe_parser")
    matches, opinions = parser.predict([nlp.make_doc("ona żyznęła się tam")]).scored
    owed_to_no_parser = matches.where(opinions[:, -1] > 0)
    assert [(words, entry) for words, entry, _ in owed_to_no_parser] == [((1, 2), -1)]


# As in training, a text that a document repeats is counted once.
@pytest.mark.parametrize(("endings", "n_matches"), [("efghijkl", 9), ([""] * 8, 2)])
def test_a_held_out_entry_is_counted_in_the_rest_too(cli, save, tmp_path, endings, n_matches):
    corpus = treeless(save, ["a+b", "c+d", *(f"c d {ending}" for ending in endings)])
    flags = "--training.max_steps=2", "--corpora.train.max_sentences=1"
    cli("train", corpus, "--lang=xx", "--output", tmp_path, *flags)
    lexicon = spacy.load(tmp_path / "model-best").get_pipe("mwe_parser").ensure_trained().lexicon
    counts = lexicon.counts[list(lexicon.learned.columns["phrase"]).index("c\td")]
    assert (counts[MATCHED], counts[ANNOTATED]) == (n_matches, 1)


def test_a_corpus_that_is_one_long_document_is_left_out_in_parts(save):
    sentence = rows("1 a a X _ _ 0 root _ _ *") + "\n\n"
    corpus = save("a.cupt", f"{HEADER}# newdoc\n{sentence * 600}")
    examples = make_corpus(str(corpus), 100)(spacy.blank("xx"))
    assert len(set(map(document_of, examples))) == 2
