import json
import os
import re
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from helpers import SAMPLE, fit, sample_examples, small_pipeline, texts

import spacy_mwe
from spacy_mwe.cli import main


@pytest.fixture(scope="session")
def data():
    """The folder of public corpora, laid out as docs/architecture.md describes."""
    if not os.environ.get("SPACY_MWE_DATA"):
        pytest.skip("needs the public corpora: set SPACY_MWE_DATA")
    return Path(os.environ["SPACY_MWE_DATA"])


@pytest.fixture(scope="session")
def trained():
    """A small pipeline that has the sample corpus by heart. Tests must not change it."""
    nlp = small_pipeline()
    return fit(nlp, sample_examples(nlp), steps=200)


@pytest.fixture(scope="session")
def model(trained, tmp_path_factory):
    path = tmp_path_factory.mktemp("model")
    trained.to_disk(path)
    return path


@pytest.fixture(scope="session")
def english():
    """The bundled pipeline. Tests must not change it."""
    return spacy_mwe.load()


@dataclass
class Result:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return Result(stop.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def save(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def run_examples(cli, save, tmp_path, monkeypatch):
    """Runs the Python, JSON and shell blocks of a page, beside a copy of the sample corpus."""
    shutil.copytree(SAMPLE, tmp_path / "corpus" / "sample")
    monkeypatch.chdir(tmp_path)

    def run(text):
        namespace = {}
        for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            if language == "python":
                exec(compile(code, "example", "exec"), namespace)
            elif language == "json":
                assert texts(next(spacy_mwe.read(save("a.jsonl", json.dumps(json.loads(code))))))
            elif language == "sh":
                for line in code.splitlines():
                    program, *arguments = shlex.split(line, comments=True)
                    result = cli(*arguments)
                    assert (program, result.code) == ("spacy-mwe", 0), result.err

    return run
