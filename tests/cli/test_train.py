import re

import pytest
import spacy
from helpers import SAMPLE, texts

import spacy_mwe
from spacy_mwe.cli.configuring import CONFIGS
from spacy_mwe.formats.vectors import read_vectors

QUICK = "--lang=en", "--training.max_steps=13"


def test_a_lexicon_and_vectors_are_built_in(cli, save, tmp_path):
    lexicon = save("a.csv", "term,meaning\ngive up,to stop\n")
    vectors = save("a.vec", "2 3\nnap 1 0 0.5 \ntook 0 1 -2 \n")
    flags = "--lexicon", lexicon, "--vectors", vectors, "--output", tmp_path / "out"
    result = cli("train", SAMPLE / "train.cupt", *QUICK, *flags)
    assert re.search(
        "add --keep-annotation.*On dev, at threshold.*Use it with", result.err, re.DOTALL
    )
    nlp = spacy.load(tmp_path / "out" / "model-best", config={"components.mwe_parser.threshold": 0})
    assert nlp.vocab["took"].vector.tolist() == [0, 1, -2]
    assert "to stop" in [node.gloss for node in nlp("Give up")[0]._.mwes]


@pytest.mark.parametrize("line", ["nap 1", "nap 1 x 3", "nap 1 nan 3", "nap 1 2 3 4"])
def test_a_faulty_vector_is_named(save, line):
    with pytest.raises(spacy_mwe.CorpusError, match=r"a\.vec.*2.*a word and 3 numbers"):
        read_vectors(save("a.vec", f"took 0 1 2\n{line}\n"), spacy.blank("en").vocab)


def test_a_model_that_reads_given_layers_gets_them_unasked(cli, tmp_path):
    cli("train", SAMPLE / "train.cupt", *QUICK, "--keep-annotation", "--output", tmp_path)
    parse = "parse", "--model", tmp_path, "--format=jsonl", "--threshold=0"
    unasked, asked = (cli(*parse, SAMPLE / "dev.cupt", *own) for own in ([], ["--keep-annotation"]))
    assert unasked.out == asked.out
    assert "has none" not in unasked.err
    assert "trained to read lemmas, tags and trees" in cli(*parse, "--text", "Give up.").err


def test_the_threshold_is_chosen_on_dev_and_saved(cli, tmp_path):
    corpus = SAMPLE / "train.cupt"
    cli(
        "train",
        corpus,
        "--dev",
        corpus,
        "--lang=en",
        "--training.max_steps=41",
        "--output",
        tmp_path,
    )
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.get_pipe("mwe_parser").threshold > 0.35
    assert texts(nlp("She gave it up.")) == ["gave up"]


@pytest.mark.parametrize(
    "flags",
    [[], *(["--base=en", own] for own in ("--lang=fr", "--vectors=a", "--nlp.batch_size=5"))],
)
def test_flags_that_do_not_go_together(cli, tmp_path, flags):
    assert cli("train", SAMPLE / "train.cupt", "--output", tmp_path, *flags).code == 2


def test_a_config_with_its_own_name_and_key(cli, save, tmp_path):
    text = (CONFIGS / "default.cfg").read_text().replace("components.mwe_parser", "components.mine")
    text = text.replace('["mwe_parser"]', '["mine"]').replace(
        "factory =", 'spans_key = "x"\nfactory ='
    )
    flags = "--config", save("a.cfg", text), "--lexicon", save("a.txt", "red door\n")
    cli("train", SAMPLE / "train.cupt", *QUICK, *flags, "--output", tmp_path / "out")
    nlp = spacy.load(tmp_path / "out" / "model-best")
    assert nlp.meta["performance"]["dep_las"] > 0.1
    assert "V.VPC.full" in nlp.get_pipe("mine").labels
    assert "red\tdoor" in nlp.get_pipe("mine").ensure_trained().lexicon.learned.columns["phrase"]


def test_a_dev_set_too_small_to_choose_gets_the_last_model(cli, save, tmp_path):
    # No model can find this MWE, so none beats the first.
    dev = save("dev.parsemetsv", "1\tqq\t_\t1:ID\n2\t.\t_\t_\n\n1\tit\t_\t_\n\n")
    cli("convert", SAMPLE / "train.cupt", corpus := tmp_path / "train.parsemetsv")
    cli("train", corpus, "--dev", dev, *QUICK, "--output", tmp_path)
    pipelines = (spacy.load(tmp_path / name) for name in ("model-best", "model-last"))
    best, last = (nlp.get_pipe("mwe_parser").model.get_ref("tagger") for nlp in pipelines)
    assert best.get_param("W").tolist() == last.get_param("W").tolist()


def test_vectors_are_read_in_the_given_encoding(cli, tmp_path):
    (vectors := tmp_path / "a.vec").write_bytes("дом 1 2\n".encode("cp1251"))
    flags = "--vectors", vectors, "--encoding=cp1251", "--output", tmp_path / "out"
    cli("train", SAMPLE / "train.cupt", *QUICK, *flags)
    assert spacy.load(tmp_path / "out" / "model-best").vocab["дом"].vector.tolist() == [1, 2]


def test_tuning_keeps_the_scores_of_other_components(cli, model, tmp_path):
    nlp = spacy.load(model)
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "X", "pattern": "door"}])
    nlp.meta["performance"] = {"ents_f": 0.75}
    nlp.to_disk(tmp_path / "base")
    flags = "--base", tmp_path / "base", "--training.max_steps=2", "--output", tmp_path / "out"
    cli("train", SAMPLE / "dev.cupt", *flags)
    scores = spacy.load(tmp_path / "out" / "model-best").meta["performance"]
    assert scores["ents_f"] == 0.75
    assert scores["dep_las"] > 0.5
