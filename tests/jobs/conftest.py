from contextlib import contextmanager

import pytest


@pytest.fixture(scope="session")
def start_cluster():
    """Starts a real Dask cluster on the loopback address. Threads save importing spaCy again."""
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    dask = pytest.importorskip("dask")

    @contextmanager
    def start(processes=False):
        options = {"host": "127.0.0.1", "protocol": "tcp://", "processes": processes}
        options |= {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
        with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
            yield cluster
            # A cluster that has lost its scheduler would look for it for half a minute.
            with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
                cluster.close()

    return start


@pytest.fixture(scope="module")
def scheduler(start_cluster):
    with start_cluster() as cluster:
        yield cluster.scheduler_address


@pytest.fixture(scope="session")
def outputs():
    def read(folder):
        files = (f for f in sorted(folder.rglob("*")) if ".spacy-mwe" not in f.parts)
        return {f.relative_to(folder).as_posix(): f.read_bytes() for f in files if f.is_file()}

    return read


@pytest.fixture
def run(cli, scheduler, model, tmp_path):
    """Runs a job from one folder or glob of `tmp_path` into another."""

    def parse(*flags, source="in", output="out"):
        where = [tmp_path / source, "--output", tmp_path / output, "--scheduler", scheduler]
        return cli("parse", *where, "--model", model, *flags)

    return parse
