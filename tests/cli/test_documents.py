import json
import subprocess
import sys

import pytest
from helpers import SAMPLE

DEV = SAMPLE / "dev.cupt"


def test_parse_a_table_keeps_its_rows_and_fields(cli, model, save):
    path = save("a.csv", "id;title;body\n1;A day;She gave it up.\n2;No text;\n")
    assert "'id', 'title', 'body'" in cli("parse", path, "--model", model).err
    result = cli("parse", path, "--model", model, "--column", "body", "--format", "jsonl")
    first, second = map(json.loads, result.out.splitlines())
    assert (first["title"], first["mwes"][0]["text"]) == ("A day", "gave up")
    assert (second["id"], second["source"]) == ("2", {"file": str(path), "row": 3})


def test_the_reading_page_of_subtitles(cli, model, save, tmp_path):
    cue = "{0}\n00:00:0{0},000 --> 00:00:0{0},900\n{1}\n\n"
    path = save("a.srt", cue.format(1, "She <i>gave</i>") + cue.format(2, "it up."))
    command = ["parse", path, "--model", model, "--style", "text", "-o"]
    assert cli(*command, tmp_path / "a.html").code == 0
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ("gave" in page, "<svg" in page, "00:00:02" in page) == (True, False, False)
    assert "writes HTML" in cli(*command, tmp_path / "a.cupt").err


@pytest.mark.parametrize(
    "arguments",
    [
        ["parse", "--text", "a", "-o", "s3://bucket/x.cupt"],
        ["parse", SAMPLE, "-o", "s3://bucket/x"],
        ["parse", "s3://bucket/x/*.txt", "-o", "out"],
        ["parse", "--text", "a", "--lexicon", "s3://bucket/x.csv"],
        ["types", "s3://bucket/x.txt"],
        ["convert", DEV, "s3://bucket/x.cupt"],
        ["evaluate", DEV, "s3://bucket/x.cupt"],
        ["inspect", "s3://bucket/x"],
        ["train", DEV, "--lang", "en", "--output", "s3://bucket/x"],
        ["train", "s3://bucket/x", "--lang", "en", "--output", "out"],
    ],
)
def test_a_url_is_refused(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    result = cli(*arguments)
    assert (result.code, list(tmp_path.iterdir())) == (1, [])
    assert "s3://bucket/x" in result.err
    assert "URLs are not supported" in result.err


@pytest.mark.parametrize(("flag", "shown"), [("--help", "evaluate"), ("--version", ".")])
def test_help_does_not_import_spacy(flag, shown):
    command = [sys.executable, "-X", "importtime", "-m", "spacy_mwe", flag]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert shown in result.stdout
    assert ("typer" in imported, "spacy" in imported) == (True, False)
