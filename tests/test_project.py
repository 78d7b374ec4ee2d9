"""project.yml, run in a copy so that the checkout stays clean."""

import shutil
import subprocess
import sys

import pytest
from helpers import PROJECT
from spacy.util import load_config


@pytest.fixture
def project(tmp_path):
    for name in ("corpus/sample", "scripts", "spacy_mwe/configs"):
        shutil.copytree(PROJECT / name, tmp_path / name.replace("spacy_mwe/", ""))
    shutil.copy(PROJECT / "project.yml", tmp_path)

    def run(name):
        command = [sys.executable, "-m", "spacy", "project", "run", name, tmp_path]
        return subprocess.run(
            [*command, "--vars.configs", "configs"], capture_output=True, text=True
        )

    return run


def test_the_sample_workflow(project, tmp_path):
    result = project("sample")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "MWE-based" in result.stdout
    assert list(tmp_path.glob("packages/*/dist/*.tar.gz"))


def test_trap_16_a_failed_download_stops_the_workflow(project, save):
    save("assets/streusle/streusle.ud_train.conllulex", "<html>Not found</html>")
    save("assets/streusle/streusle.ud_dev.conllulex", "# cut short")
    result = project("all")
    assert result.returncode != 0
    for problem in ("is a web page", "does not have the checksum", "is missing"):
        assert problem in result.stderr


def test_the_pipeline_config_differs_from_the_default_only_in_its_components():
    folder = PROJECT / "spacy_mwe" / "configs"
    default, pipeline = (load_config(folder / f"{name}.cfg") for name in ("default", "pipeline"))
    assert pipeline["components"]["mwe_parser"].pop("premerge")
    del pipeline["components"]["fixed_mwes"]
    pipeline["nlp"]["pipeline"].remove("fixed_mwes")
    assert pipeline == default
