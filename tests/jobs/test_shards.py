"""The shards of a file add up to what parsing it whole gives."""

import gzip
import json
import random
import shutil

import pytest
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


@pytest.fixture
def assert_same_as_whole(cli, run, model, outputs, tmp_path):
    """Checks texts and origins, and returns how many shards there are."""

    def documents(lines):
        return [(doc["text"], doc["source"]) for doc in map(json.loads, lines.splitlines())]

    def check(path, *flags, size=30):
        whole = tmp_path / "whole.jsonl"
        assert cli("parse", path, "--model", model, "--output", whole, *flags).code == 0
        assert run("--format", "jsonl", "--shard-size", size, *flags).code == 0
        shards = outputs(tmp_path / "out").values()
        assert documents(b"".join(shards)) == documents(whole.read_bytes()) != []
        assert all(shards)
        return len(shards)

    return check


@pytest.mark.parametrize(
    ("encoding", "ending", "flags"),
    [
        ("utf-8", "\n", []),
        ("utf-8-sig", "\r\n", []),
        ("utf-16", "\r\n", ["--by-line"]),
        ("utf-8-sig", "\r", ["--by-line"]),
    ],
)
def test_shards_have_the_origins_of_the_whole_file(
    assert_same_as_whole, save, encoding, ending, flags
):
    choices = ["", "", " \t", "  She gave it up. ", "\ufeffThey left.", "A cafe\u0301 😀", "\x1a"]
    lines = [" " * 40, *random.Random(encoding).choices(choices, k=40)]
    path = save("in/a.txt", ending.join(lines).encode(encoding))
    assert assert_same_as_whole(path, *flags) > 3


def test_an_edit_moves_the_origins_of_later_shards(assert_same_as_whole, save):
    for start in ("Fine.", "Very fine."):
        assert assert_same_as_whole(save("in/a.txt", f"{start}\n\nThey left."), size=1) == 2


def test_text_without_blank_lines_is_cut_between_its_documents(assert_same_as_whole, save):
    assert assert_same_as_whole(save("in/a.txt", f"They {'x' * 900} left.\n" * 50)) == 3


@pytest.mark.parametrize(
    ("name", "content", "flags", "n_shards"),
    [
        ("a.jsonl", '{"body": "They left."}\n\n' * 3, ["--column", "body"], 3),
        ("a.jsonl", '{"body": "They left."}\n' * 3, [], 1),
        ("a.csv", 'id,body\n1,"Olé.\n\nThey left."\n2,So did we.\n', [], 1),
        ("a.txt", 'id,body\n1,"Olé.\n\nThey left."\n2,So did we.\n', ["--column", "body"], 1),
        ("a.html", "<p>Привет, Anna.</p>\n\n<p>They\n\nleft.</p>", ["--encoding", "cp1251"], 1),
    ],
)
def test_records_and_documents(assert_same_as_whole, save, name, content, flags, n_shards):
    path = save(f"in/{name}", content.encode("cp1251" if "cp1251" in flags else "utf-8"))
    assert assert_same_as_whole(path, *flags, size=1) == n_shards
