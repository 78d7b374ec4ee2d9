"""project.yml, run in a copy so that the checkout stays clean."""

import shutil
import subprocess
import sys

import pytest
from helpers import PROJECT
from spacy.util import dict_to_dot, load_config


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


def test_a_failed_download_stops_the_workflow(project, save):
    save("assets/streusle/streusle.ud_train.conllulex", "<html>Not found</html>")
    save("assets/streusle/streusle.ud_dev.conllulex", "# cut short")
    result = project("all")
    assert result.returncode != 0
    for problem in ("is a web page", "does not have the checksum", "is missing"):
        assert problem in result.stderr


def differences(name):
    """The settings in which a shipped config departs from the default one."""
    folder = PROJECT / "spacy_mwe" / "configs"
    default, other = (dict_to_dot(load_config(folder / f"{n}.cfg")) for n in ("default", name))
    return {key for key in default | other if default.get(key, ...) != other.get(key, ...)}


def test_the_pipeline_config_differs_from_the_default_only_in_its_components():
    own = {key for key in differences("pipeline") if not key.startswith("components.fixed_mwes.")}
    assert own == {"nlp.pipeline", "components.mwe_parser.premerge"}


def test_the_transformer_config_differs_only_in_its_model_and_how_fast_it_learns():
    meant = ("components.", "training.batcher.", "training.score_weights.")
    assert {key for key in differences("transformer") if not key.startswith(meant)} == {
        "paths.transformer",
        "nlp.pipeline",
        "nlp.batch_size",
        "corpora.train.max_sentences",
        "training.dropout",
        "training.max_steps",
        "training.eval_frequency",
        "training.optimizer.L2",
        "training.optimizer.use_averages",
        "training.optimizer.learn_rate.initial_rate",
    }
