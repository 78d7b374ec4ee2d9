"""Jobs that lose a worker, their scheduler or their life, each while held at a gate."""

import importlib
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import pytest
import spacy

psutil = pytest.importorskip("psutil", reason="comes with the cluster extra")
PLUGIN = Path(__file__).parent / "plugin"
PARAGRAPHS = ["She gave it up.", "He took a nap.", "Wait here.", "They left.", "So did we."]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def is_dead(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class GatedJob:
    """Five shards. The third cannot end until the gate is opened."""

    def __init__(self, folder, model):
        self.folder, self.output, self.processes = folder, folder / "out", []
        (folder / "a.txt").write_text("\n\n".join(PARAGRAPHS))
        nlp = spacy.load(model)
        nlp.add_pipe("gate", first=True, config={"folder": str(folder)})
        nlp.to_disk(folder / "model")
        self.arguments = ["parse", folder / "a.txt", "--model", folder / "model"]
        self.arguments += ["--shard-size", "1", "--output", self.output]

    def shut(self):
        shutil.rmtree(self.output)
        for file in self.folder.glob("*.pid"):
            file.unlink()
        (self.folder / "shut").touch()

    def open(self):
        (self.folder / "shut").unlink(missing_ok=True)

    def start(self, *flags):
        # A background shell hands on an ignored SIGINT, unless this process has a handler.
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        command = [sys.executable, "-m", "spacy_mwe", *self.arguments, *flags]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        signal.signal(signal.SIGINT, previous)
        return self.processes[-1]

    def held_worker(self):
        """The process at the gate, once it is there and the shards before it are on record."""

        def finished():
            records = self.output.glob(".spacy-mwe/*.json")
            return sum(bool(json.loads(file.read_bytes())["fingerprint"]) for file in records)

        (file,) = wait_for(lambda: list(self.folder.glob("*.pid")))
        wait_for(lambda: finished() == 2)
        return psutil.Process(int(file.stem))


@pytest.fixture
def job(cli, scheduler, model, outputs, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(PLUGIN)
    monkeypatch.setenv("PYTHONPATH", str(PLUGIN), prepend=os.pathsep)
    importlib.import_module("gate")
    job = GatedJob(tmp_path, model)
    assert "5 parsed" in cli(*job.arguments, "--scheduler", scheduler).err
    job.expected = outputs(job.output)
    job.shut()
    yield job
    job.open()
    for process in job.processes:
        process.kill()
        process.wait()


@pytest.fixture
def assert_resumes(job, cli, scheduler, outputs):
    def check():
        job.open()
        result = cli(*job.arguments, "--scheduler", scheduler)
        assert (result.code, "3 parsed, 2 skipped, 0 failed" in result.err) == (0, True)
        assert outputs(job.output) == job.expected
        assert not list(job.output.glob("*.partial-*"))

    return check


@pytest.mark.parametrize("where", ["local", "dask"])
def test_a_worker_killed_midway(job, cli, start_cluster, outputs, where):
    def kill():
        try:
            worker = job.held_worker()
            worker.kill()
            wait_for(lambda: is_dead(worker))
        finally:
            job.open()

    with start_cluster(processes=True) if where == "dask" else nullcontext() as cluster:
        flags = ["--scheduler", cluster.scheduler_address] if cluster else []
        with ThreadPoolExecutor() as thread:
            killing = thread.submit(kill)
            result = cli(*job.arguments, "--jobs", 1, *flags)
    killing.result()
    assert (result.code, outputs(job.output)) == (0, job.expected)
    assert len(list(job.folder.glob("*.pid"))) == 2
    assert not list(job.output.glob("*.partial-*"))


@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_job_takes_its_worker_along_and_resumes(job, assert_resumes, stop):
    process = job.start("--jobs", "1")
    worker = job.held_worker()
    assert worker.ppid() == process.pid
    process.send_signal(getattr(signal, stop))
    assert process.wait(timeout=60) != 0
    wait_for(lambda: is_dead(worker))
    written = {file.name: file.read_bytes() for file in job.output.glob("*.cupt")}
    assert written == dict(list(job.expected.items())[:2])
    assert_resumes()


@pytest.mark.parametrize("loss", ["interrupt", "scheduler"])
def test_a_job_on_a_cluster_ends_in_plain_words_and_resumes(
    job, start_cluster, assert_resumes, loss
):
    with start_cluster() as cluster:
        address = cluster.scheduler_address
        process = job.start("--jobs", "1", "--scheduler", address)
        job.held_worker()
        if loss == "interrupt":
            process.send_signal(signal.SIGINT)
        else:
            cluster.sync(cluster.scheduler.close)
        report = process.communicate(timeout=60)[1]
        job.open()
    assert process.returncode != 0
    assert "Traceback" not in report
    assert "a.txt" not in report
    if loss == "scheduler":
        assert f"error: lost the Dask scheduler at {address}" in report
        assert "again to resume" in report
    assert_resumes()


def test_a_model_that_workers_cannot_load_ends_the_job_and_blames_no_input(
    job, cli, scheduler, monkeypatch
):
    load = spacy.load

    def load_here_only(path):
        if threading.current_thread() is not threading.main_thread():
            raise FileNotFoundError(path)
        return load(path)

    monkeypatch.setattr(spacy, "load", load_here_only)
    result = cli(*job.arguments, "--scheduler", scheduler, "--threshold", 0.5)
    assert (result.code, result.err.count("error: a worker cannot load the model")) == (1, 1)
    assert "a.txt" not in result.err
