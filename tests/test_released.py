"""What users stored with a release, and the programs that they wrote for it, keep working.

The files in `data/release-COMMIT` were made by that commit. Never regenerate them.
"""

import shutil

import pytest
import spacy
from helpers import PROJECT, SAMPLE, summary, texts

import spacy_mwe

RELEASE = PROJECT / "tests" / "data" / "release-9b9b27e"


def stored_shards(folder):
    return [summary(doc) for file in sorted(folder.glob("*.jsonl")) for doc in spacy_mwe.read(file)]


@pytest.mark.parametrize("page", sorted(RELEASE.glob("examples/*")), ids=lambda page: page.stem)
def test_the_examples_of_its_docs_run_unchanged(page, run_examples):
    run_examples(page.read_text(encoding="utf-8"))


def test_its_pipeline_parses_as_it_did_and_again_once_saved(tmp_path):
    expected = stored_shards(RELEASE / "shards")
    paragraphs = (RELEASE / "in" / "a.txt").read_text().strip().split("\n\n")
    nlp = spacy.load(RELEASE / "pipeline")
    nlp.to_disk(tmp_path)
    for pipeline in (nlp, spacy.load(tmp_path)):
        assert [summary(doc) for doc in pipeline.pipe(paragraphs)] == expected


def test_its_docs_open_whole():
    binary, lines, columns = (
        list(spacy_mwe.read(RELEASE / f"docs.{ending}")) for ending in ("spacy", "jsonl", "conllu")
    )
    assert list(map(summary, binary)) == list(map(summary, lines))
    found = [text for doc in binary for text in texts(doc)]
    assert "prime minister" in found
    assert [text for doc in columns for text in texts(doc)] == found


def test_a_job_goes_on_in_its_shard_folder(cli, tmp_path):
    folder = shutil.copytree(RELEASE / "shards", tmp_path / "shards")
    flags = ["--model", RELEASE / "pipeline", "--format", "jsonl", "--shard-size", 300]
    assert cli("parse", RELEASE / "in", "--output", folder, "--jobs", 1, *flags).code == 0
    assert stored_shards(folder) == stored_shards(RELEASE / "shards")


def test_its_config_trains(cli, tmp_path):
    flags = ["--config", RELEASE / "default.cfg", "--training.max_steps", 4]
    flags += ["--training.optimizer.learn_rate.total_steps", 4]
    assert (
        cli("train", SAMPLE / "train.cupt", "--lang", "en", "--output", tmp_path, *flags).code == 0
    )
    assert spacy.load(tmp_path / "model-last")("She gave it up.").has_annotation("DEP")
