import csv
import json
import os
import subprocess
import sys

import pytest
import spacy
from helpers import SAMPLE, gold_layers, rows, summary, texts
from spacy.cli.train import train as spacy_train
from spacy.tokens import Span

import spacy_mwe
from spacy_mwe.training import corpus

TRAIN, DEV = SAMPLE / "train.cupt", SAMPLE / "dev.cupt"
COMMAND = [sys.executable, "-m", "spacy_mwe"]
QUICK = ["--training.max_steps", "30", "--training.batcher.size=200"]


def cells(text):
    return [line.split("\t") for line in text.splitlines()]


@pytest.mark.parametrize("command", ["parse", "train", "convert", "evaluate", "inspect", "types"])
def test_help(cli, command):
    result = cli(command, "--help")
    assert (result.code, result.out.startswith(f"Usage: spacy-mwe {command}")) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["convert", "missing.cupt", "out.cupt"], "missing.cupt: No such file"),
        (["convert", TRAIN, "out.xyz"], "cannot write this kind of file"),
        (["convert", TRAIN, "out.cupt", "--encode-as", "x"], "no encoding 'x'"),
        (["parse", "--text", "a", "--model", "nowhere"], "nowhere is not a saved pipeline"),
        (["parse", TRAIN, "--text", "a"], "not both"),
        (["parse", SAMPLE], "--output folder"),
        (["train", SAMPLE / "README.md", "--lang", "en", "--output", "out"], "no trees and no MWE"),
        (["train", TRAIN, "--lang", "en", "--output", "out", "--epochs", "3"], "no such option"),
        (["train", TRAIN, "--lang", "en", "--output", "out", "--training.dropot", "1"], "dropot"),
    ],
)
def test_failures_are_messages(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = cli(*arguments)
    assert result.code != 0
    assert message in result.err
    assert not list(tmp_path.iterdir())


def test_parse_changes_only_what_it_predicts_and_reads_no_gold(cli, model, save):
    gold = cells(DEV.read_text().replace("\t_\t_\t0", "\tX\tA=b\t0"))
    blind = [
        [*r[:2], "_", "_", *r[4:6], "_", "_", *r[8:10], "_"] if len(r) > 1 else r for r in gold
    ]
    outputs = [
        cells(cli("parse", save("a.cupt", "\n".join(map("\t".join, table))), "--model", model).out)
        for table in (gold, blind)
    ]
    assert [r[:6] + r[8:10] for r in outputs[0]] == [r[:6] + r[8:10] for r in gold]
    assert [r[6:] for r in outputs[0]] == [r[6:] for r in outputs[1]]
    assert all("_" not in (r[2], r[6], r[10]) for r in outputs[1] if len(r) > 1)


def test_parse_passes_on_none_of_the_gold_mwe_layer(cli, model, save):
    path = save("a.cupt", rows("1 Ann _ _ _ _ _ _ _ _ 1:PROPN|NE-PERS.final|_"))
    assert cli("parse", path, "--model", model).out.endswith("\t*\n\n")


def test_parse_text_with_a_lexicon_to_html(cli, save, tmp_path):
    lexicon = save("mine.csv", "text,label,mode\nred door,MINE,force\n")
    cli("parse", "--text", "A red door.", "--lexicon", lexicon, "--output", tmp_path / "a.html")
    assert ">MINE</text>" in (tmp_path / "a.html").read_text()


def test_standard_input_and_a_closed_pipe(model):
    process = subprocess.Popen(
        [*COMMAND, "parse", "--model", model, "--by-line"],
        **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
    )
    process.stdin.write(b"She gave it up.\n" * 2000)
    process.stdin.close()
    assert b"\t1:V.VPC.full" in process.stdout.read(500)
    process.stdout.close()
    assert process.stderr.read() == b""
    process.wait()


def test_a_terminal_gets_a_readable_view(model):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    command = [*COMMAND, "parse", "--model", model, "--text", "She took a rain check."]
    subprocess.run(command, stdout=terminal, check=True)
    shown = os.read(screen, 4096).decode()
    assert "• took … rain check" in shown
    assert "← took" in shown


def test_train_holds_out_a_dev_set_and_spacy_train_repeats_the_run(cli, tmp_path):
    result = cli("train", TRAIN, DEV, "--lang", "qqq", "--output", tmp_path / "a", *QUICK)
    assert result.code == 0
    assert "holding out" in result.err
    assert "multilingual" in result.err
    spacy_train(tmp_path / "a" / "config.cfg", tmp_path / "b")
    first, second = (spacy.load(tmp_path / run / "model-best") for run in "ab")
    assert first.config["training"]["max_steps"] == 30
    assert first.resume_training()
    assert summary(first("She took a long nap.")) == summary(second("She took a long nap."))
    config = first.config.interpolate()
    train, dev = spacy.util.resolve_dot_names(config, ["corpora.train", "corpora.dev"])
    parts = [
        [s.text for eg in corpus(first) for s in eg.reference.sents] for corpus in (train, dev)
    ]
    assert parts[1]
    assert sorted(parts[0] + parts[1]) == sorted(
        d.text for p in (TRAIN, DEV) for d in spacy_mwe.read(p)
    )


def test_a_plain_treebank_trains_with_relations(cli, save, tmp_path):
    path = save(
        "a.conllu", rows("1 gave give VERB _ _ 0 root _ _\n2 up up ADP _ _ 1 compound:prt _ _") * 20
    )
    cli("train", path, "--lang", "en", "--output", tmp_path, "--relations", "ud", *QUICK)
    assert texts(spacy.load(tmp_path / "model-best")("gave up")) == ["gave up"]


@pytest.mark.filterwarnings("ignore:.*no MWEs")
def test_a_parser_that_knows_no_mwes_learns_them_through_convert(cli, tmp_path):
    trees, parsed, decoded = (tmp_path / name for name in ("a.conllu", "b.conllu", "c.cupt"))
    cli("convert", DEV, trees, "--encode-as", "flat-chained")
    assert all(units is None for _, units in gold_layers(trees))
    cli(
        "train",
        trees,
        "--dev",
        trees,
        "--lang",
        "en",
        "--output",
        tmp_path,
        "--training.max_steps",
        80,
    )
    cli("parse", trees, "--model", tmp_path, "--output", parsed)
    cli("convert", parsed, decoded, "--decode-from", "flat-chained")
    assert json.loads(cli("evaluate", DEV, decoded, "--json").out)["mwe_f"] > 0.8


@pytest.mark.parametrize("scheme", ["labels", "iob", "chained-flat"])
def test_convert_counts_what_a_scheme_drops(cli, tmp_path, scheme):
    warning = cli("convert", TRAIN, tmp_path / "a.conllu", "--encode-as", scheme).err
    cli("convert", tmp_path / "a.conllu", tmp_path / "b.cupt", "--decode-from", scheme)
    before, after = (sum(len(m) for _, m in gold_layers(p)) for p in (TRAIN, tmp_path / "b.cupt"))
    assert f"cannot hold {before - after} MWEs" in warning
    assert json.loads(cli("evaluate", TRAIN, tmp_path / "b.cupt", "--json").out)["mwe_p"] == 1


def test_inspect(cli, save):
    path = save("a.cupt", rows("""
        1 a _ _ _ _ 3 x _ _ 1:V
        2 b _ _ _ _ 4 x _ _ 2:N
        3 c _ _ _ _ 0 root _ _ 1;3:ONE
        4 d _ _ _ _ 3 x _ _ 2
    """))  # fmt: skip
    report = json.loads(cli("inspect", path, "--json").out)
    expected = {"words": 4, "mwes": 3, "gappy_mwes": 2, "nested_mwes": 1, "interleaved_mwes": 2}
    expected |= {"non_projective_sentences": 1, "derivable_mwes": 2, "words_in_gaps": {"1": 2}}
    assert {key: report[key] for key in expected} == expected
    out = cli("inspect", path, "--system", "one_token=false").out
    assert "1: interleaved with another MWE\n  [a] b [c] d" in out
    assert "1: one token" in out


def test_types_is_safe_in_a_spreadsheet(cli, model, save, tmp_path):
    text = save("a.txt", "She gave it up.\n\nShe gave it up.\n\n@cmd now")
    lexicon = save("mine.tsv", "@cmd\t=1+1\tforce")
    cli("types", text, "--model", model, "--lexicon", lexicon, "--output", tmp_path / "a.csv")
    table = list(csv.reader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row[:4] for row in table[:2]] == [
        ["lemma", "category", "count", "example"],
        ["give up", "V.VPC.full", "2", "She [gave] it [up] ."],
    ]
    assert ["'@cmd", "'=1+1"] in [row[:2] for row in table]


def test_parse_keeps_what_it_does_not_predict_and_says_so(cli, model, tmp_path):
    lexical = spacy.load(model, config={"components.mwe_parser.system": {"syntax": False}})
    lexical.to_disk(tmp_path / "lexical")
    doc = next(spacy_mwe.read(DEV))
    doc.ents, doc.cats, doc.spans["mine"] = [Span(doc, 0, 1, "E")], {"c": 1.0}, [doc[:2]]
    path = tmp_path / "a.spacy"
    spacy_mwe.write([doc], path)
    assert "no trees" in cli("parse", path, "--model", tmp_path / "lexical", "-o", path).err
    (parsed,) = spacy_mwe.read(path)
    assert [token.dep_ for token in parsed] == [token.dep_ for token in doc]
    assert (len(parsed.ents), parsed.cats, len(parsed.spans["mine"])) == (1, doc.cats, 1)


def test_a_legacy_gold_file_is_scored_against_its_utf8_parse(cli, model, save, tmp_path):
    gold = save("a.cupt", rows("1 café _ _ _ _ 0 root _ _ *").encode("cp1252"))
    cli("parse", gold, "--encoding", "cp1252", "--model", model, "-o", tmp_path / "b.cupt")
    assert "100.00" in cli("evaluate", gold, tmp_path / "b.cupt", "--encoding", "cp1252").out
    result = cli("train", tmp_path / "b.cupt", "--lang", "fr", "--output", tmp_path / "out")
    assert "too little data" in result.err


def test_train_reads_a_corpus_once_and_its_rate_ends_with_its_steps(cli, tmp_path, monkeypatch):
    files, read = [], corpus.read_sentences
    monkeypatch.setattr(corpus, "read_sentences", lambda *a: files.append(a[0]) or read(*a))
    cli("train", SAMPLE / "train.cupt", "--lang=en", "--output", tmp_path, "--training.max_steps=7")
    assert len(files) == 1
    nlp = spacy.load(tmp_path / "model-last")
    assert nlp.config.interpolate()["training"]["optimizer"]["learn_rate"]["total_steps"] == 7
    assert nlp.resume_training() is not None


def test_a_reading_page_names_its_language(cli, tmp_path):
    page = tmp_path / "a.html"
    cli("parse", "--lang=fr", "--text", "Il a pris une décision.", "--style=text", "-o", page)
    assert '<html lang="fr"' in page.read_text(encoding="utf-8")
