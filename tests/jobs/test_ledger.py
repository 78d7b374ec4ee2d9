"""An output folder holds each text once, says what is stale, and loses nobody's work."""

import json
import shutil

import pytest
from helpers import PROJECT

RELEASE = PROJECT / "tests" / "data" / "release-9b9b27e"
TEXT = "She gave it up.\n\nHe took a nap.\n\nThey left."
PARTS = [f"a.part0000{number}.cupt" for number in range(3)]


@pytest.fixture
def names(outputs, tmp_path):
    return lambda folder="out": list(outputs(tmp_path / folder))


def test_a_renamed_shard_is_not_doubled_and_an_orphan_is_reported(run, save, names):
    first, second = save("in/a.txt", TEXT), save("in/b.txt", "Fine.")
    save("out/notes.cupt", "Not ours.")
    assert "warning" not in run().err
    lines = save("in/a.jsonl", '{"text": "Good."}')
    second.unlink()
    result = run()
    assert f"a.cupt is removed: newer shards of {first} replace it" in result.err
    assert f"b.cupt is stale: its input {second} is gone" in result.err
    assert (result.code, result.err.count("warning")) == (0, 2)
    assert names() == ["a.jsonl.cupt", "a.txt.cupt", "b.cupt", "notes.cupt"]
    lines.unlink()
    assert "a.jsonl.cupt is stale" in run().err
    assert names() == ["a.cupt", "a.jsonl.cupt", "b.cupt", "notes.cupt"]


def test_another_size_replaces_shards_and_another_format_reports_them(run, save, names):
    save("in/a.txt", TEXT)
    for size, expected in [(1, PARTS), (20, PARTS[:2]), (99, ["a.cupt"]), (1, PARTS)]:
        assert (run("--shard-size", size).code, names()) == (0, expected)
    assert run("--format", "conllu").err.count("in another format") == 3
    assert names() == ["a.conllu", *PARTS]


def test_a_shard_that_was_edited_is_never_removed(run, save, names):
    save("in/a.txt", TEXT)
    run("--shard-size", 1)
    save(f"out/{PARTS[1]}", "Corrected.")
    assert f"{PARTS[1]} repeats newer shards" in run().err
    assert names() == ["a.cupt", PARTS[1]]


@pytest.mark.parametrize("size", [1, 99])
def test_the_old_shard_of_an_input_that_fails_is_kept_and_reported(run, save, names, size):
    save("in/a.jsonl", '{"text": "Good."}')
    run()
    save("in/a.jsonl", '{"text": "Good."}\n{"text": ')
    result = run("--shard-size", size)
    assert (result.code, "a.cupt is stale" in result.err, "a.cupt" in names()) == (1, True, True)
    save("in/a.jsonl", '{"text": "Good."}\n{"text": "Better."}')
    assert (run("--shard-size", 1).code, names()) == (0, PARTS[:2])


def test_jobs_that_share_a_folder_keep_each_others_work(run, save, names, outputs, tmp_path):
    first = save("one/a.txt", TEXT)
    save("one/b.txt", "Fine.")
    save("two/a.txt", "Good.")
    run("--shard-size", 1, source="one")
    theirs = outputs(tmp_path / "out")
    assert "warning" not in run(source="two").err
    assert "warning" not in run("--shard-size", 1, source="two/../one/a*").err
    save("two/a.txt", "Good.\n\nBetter.")
    result = run("--shard-size", 1, source="two")
    assert (result.code, f"{PARTS[0]} is the shard of {first}" in result.err) == (1, True)
    assert theirs.items() < outputs(tmp_path / "out").items()


def test_two_inputs_never_get_one_shard(run, save):
    save("in/a.txt", TEXT)
    first = save("in/a.part00001.txt", "Fine.")
    result = run("--shard-size", 1)
    assert (result.code, f"{PARTS[1]} is the shard of {first}" in result.err) == (1, True)


def test_folders_can_be_copied_and_moved(run, save, names, tmp_path):
    save("old/in/a.txt", TEXT)
    run("--shard-size", 1, source="old/in", output="old/out")
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    assert run(source="new/in", output="new/out").code == 0
    assert names("new/out") == ["a.cupt"]
    (tmp_path / "old/in").rename(tmp_path / "in")
    assert "warning" not in run("--shard-size", 1, output="old/out").err
    assert (run(output="old/out").code, names("old/out")) == (0, ["a.cupt"])


def test_records_that_name_no_input(run, save, names, tmp_path):
    shutil.copytree(RELEASE / "shards", tmp_path / "out")
    old = names()
    save("in/b.txt", "Fine.")
    assert run().err.count(".jsonl may be stale") == 2
    save("in/a.txt", TEXT)
    assert run().err.count("in another format") == 2
    assert names() == ["a.cupt", *old, "b.cupt"]
    assert run("--format", "jsonl").code == 0
    assert names() == ["a.cupt", "a.jsonl", "b.cupt", "b.jsonl"]


@pytest.mark.parametrize("record", ["", "[]", json.dumps({"input": 3, "size": "large"})])
def test_a_damaged_record_costs_only_its_shard(run, save, record):
    save("in/a.txt", TEXT)
    run("--shard-size", 1)
    save(f"out/.spacy-mwe/{PARTS[0]}.json", record)
    assert "1 parsed, 2 skipped, 0 failed" in run("--shard-size", 1).err
