"""Sharded parsing, with real processes and a real Dask cluster on the loopback address."""

import gzip
import shutil
import signal
import subprocess
import sys
import time

import pytest
from helpers import SAMPLE, gold_layers

import spacy_mwe

CUPT = (SAMPLE / "train.cupt").read_text()
TEXT = "\n\n".join(doc.text for doc in spacy_mwe.read(SAMPLE / "train.cupt"))
distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
psutil = pytest.importorskip("psutil", reason="comes with the cluster extra")


def outputs(folder):
    files = (f for f in folder.rglob("*") if f.is_file() and ".spacy-mwe" not in f.parts)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def wait_for_a_shard(folder):
    deadline = time.monotonic() + 120
    while not list(folder.glob(".spacy-mwe/*.json")):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def job(model, tmp_path_factory):
    """The arguments of a job with many shards, and what one process makes of it."""
    folder = tmp_path_factory.mktemp("job")
    (folder / "in").mkdir()
    (folder / "in" / "big.txt").write_text("\n\n".join([TEXT] * 30))
    arguments = ["parse", str(folder / "in"), "--model", str(model), "--shard-size", "2500"]
    command = [sys.executable, "-m", "spacy_mwe", *arguments]
    subprocess.run([*command, "--jobs", "1", "--output", folder / "out"], check=True)
    assert len(outputs(folder / "out")) > 30
    return command, outputs(folder / "out")


def test_shards_add_up_and_a_rerun_does_only_what_changed(cli, cluster, model, save, tmp_path):
    corpus = save("in/corpus.cupt", CUPT)
    save("in/sub/a.txt.gz", gzip.compress(TEXT[:200].encode()))
    bad = save("in/bad.cupt", CUPT + "1\tbroken\n")
    own_model, out = shutil.copytree(model, tmp_path / "model"), tmp_path / "out"

    def run(*flags):
        flags = ("--shard-size", 20_000, "--scheduler", cluster.scheduler_address, *flags)
        return cli("parse", tmp_path / "in", "--model", own_model, "--output", out, *flags)

    result = run()
    assert result.code == 1
    assert f"bad.cupt, line {CUPT.count(chr(10)) + 1}: expected 11 columns" in result.err
    assert "4 parsed, 0 skipped, 1 failed" in result.err
    parts = ["corpus.part00000.cupt", "corpus.part00001.cupt"]
    assert sorted(outputs(out)) == ["bad.part00000.cupt", *parts, "sub/a.cupt"]
    cli("parse", corpus, "--model", model, "--output", tmp_path / "whole.cupt")
    assert [s for p in parts for s in gold_layers(out / p)] == gold_layers(tmp_path / "whole.cupt")

    bad.unlink()
    assert (run().code, "0 parsed, 3 skipped" in run().err) == (0, True)
    corpus.write_text(CUPT.partition("\n\n")[0])
    assert "1 parsed, 1 skipped" in run().err
    assert [name for name in outputs(out) if "corpus" in name] == ["corpus.cupt"]
    (out / "corpus.cupt").write_text("cut short")
    assert "1 parsed, 1 skipped" in run().err
    (own_model / "meta.json").write_text((model / "meta.json").read_text() + " ")
    assert "2 parsed, 0 skipped" in run().err
    assert "2 parsed, 0 skipped" in run("--threshold", 0.9).err


def test_a_glob_and_a_document_over_the_limit(cli, model, save, tmp_path):
    save("a.txt", "She gave it up.")
    save("b.txt", "Fine.\n\n" + "word " * 300_000)
    flags = ["--model", model, "--output", tmp_path / "out", "--format", "jsonl", "--jobs", 1]
    result = cli("parse", tmp_path / "*.txt", *flags)
    assert "b.txt, line 3: the document has 1,499,999 characters, over the limit" in result.err
    assert (result.code, list(outputs(tmp_path / "out"))) == (1, ["a.jsonl"])


@pytest.mark.parametrize("where", ["local", "dask"])
def test_a_worker_killed_midway(job, cluster, tmp_path, where):
    command, expected = job
    flags = ["--jobs", "2"] if where == "local" else ["--scheduler", cluster.scheduler_address]
    process = psutil.Popen([*command, *flags, "--output", tmp_path])
    wait_for_a_shard(tmp_path)
    if where == "local":
        victim = next(c for c in process.children() if "spawn_main" in " ".join(c.cmdline()))
    else:
        victim = psutil.Process(cluster.workers[0].pid)
    victim.kill()
    assert len(list(tmp_path.glob("*.cupt"))) < len(expected)
    assert process.wait(timeout=200) == 0
    assert outputs(tmp_path) == expected


@pytest.mark.parametrize(("where", "stop"), [("local", "SIGKILL"), ("dask", "SIGINT")])
def test_an_interrupted_job_is_finished_by_a_rerun(job, cluster, tmp_path, where, stop):
    command, expected = job
    flags = ["--jobs", "1"] if where == "local" else ["--scheduler", cluster.scheduler_address]
    command = [*command, *flags, "--output", tmp_path]
    # A background shell hands on an ignored SIGINT, unless this process has a handler.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = psutil.Popen(command)
    signal.signal(signal.SIGINT, previous)
    wait_for_a_shard(tmp_path)
    workers = process.children()
    process.send_signal(getattr(signal, stop))
    assert process.wait(timeout=60) != 0
    _, alive = psutil.wait_procs(workers, timeout=10)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    assert all(file.read_bytes() == expected[file.name] for file in tmp_path.glob("*.cupt"))
    report = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    assert not report.startswith("0 parsed")
    assert " 0 skipped" not in report
    assert outputs(tmp_path) == expected
