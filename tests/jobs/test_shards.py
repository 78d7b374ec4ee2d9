"""The shards of a file add up to what parsing it whole gives."""

import gzip
import shutil

from helpers import SAMPLE, gold_layers

CUPT = (SAMPLE / "train.cupt").read_text()


def test_shards_add_up_and_a_rerun_does_only_what_changed(cli, run, model, save, outputs, tmp_path):
    corpus = save("in/corpus.cupt", CUPT)
    save("in/sub/a.txt.gz", gzip.compress(b"She gave it up."))
    bad = save("in/bad.cupt", CUPT + "1\tbroken\n")
    own_model, out = shutil.copytree(model, tmp_path / "model"), tmp_path / "out"
    flags = ["--shard-size", 20_000, "--model", own_model]

    result = run(*flags)
    assert result.code == 1
    assert f"bad.cupt, line {CUPT.count(chr(10)) + 1}: expected 11 columns" in result.err
    assert "4 parsed, 0 skipped, 1 failed" in result.err
    parts = ["corpus.part00000.cupt", "corpus.part00001.cupt"]
    assert list(outputs(out)) == ["bad.part00000.cupt", *parts, "sub/a.cupt"]
    cli("parse", corpus, "--model", model, "--output", tmp_path / "whole.cupt")
    assert [s for p in parts for s in gold_layers(out / p)] == gold_layers(tmp_path / "whole.cupt")

    bad.unlink()
    result = run(*flags)
    assert (result.code, "0 parsed, 3 skipped" in result.err) == (0, True)
    corpus.write_text(CUPT.partition("\n\n")[0])
    assert "1 parsed, 1 skipped" in run(*flags).err
    assert [name for name in outputs(out) if "corpus" in name] == ["corpus.cupt"]
    (out / "corpus.cupt").write_text("cut short")
    assert "1 parsed, 1 skipped" in run(*flags).err
    (own_model / "meta.json").write_text((model / "meta.json").read_text() + " ")
    assert "2 parsed, 0 skipped" in run(*flags).err
    assert "2 parsed, 0 skipped" in run(*flags, "--threshold", 0.9).err


def test_a_glob_and_a_document_over_the_limit(run, save, outputs, tmp_path):
    save("a.txt", "She gave it up.")
    save("b.txt", "Fine.\n\n" + "word " * 300_000)
    result = run("--format", "jsonl", source="*.txt")
    assert "b.txt, line 3: the document has 1,499,999 characters, over the limit" in result.err
    assert (result.code, list(outputs(tmp_path / "out"))) == (1, ["a.jsonl"])
