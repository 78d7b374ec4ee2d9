"""What a worker does with a shard, and the two kinds of pool that have workers."""

import io
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from multiprocessing.connection import wait

from spacy.language import Language

from ..formats import write
from ..formats.lines import CorpusError, Source
from .recipe import Recipe, last_parser
from .shards import Shard

# A memory zone is the whole pipeline's, so the threads of a worker take turns.
_turn = threading.Lock()


@lru_cache(maxsize=1)
def _pipeline(recipe: Recipe, fingerprint: str) -> Language:
    """Once for each worker. The fingerprint makes a long-lived one notice a new model."""
    return recipe.load()


def parse_shard(shard: Shard, recipe: Recipe, fingerprint: str, format_: str) -> list[str]:
    """Parse and write a shard, and return the warnings."""
    with _turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        nlp = _pipeline(recipe, fingerprint)
        docs = recipe.parse(nlp, Source(shard.path, io.BytesIO(shard.data), None), shard.kind)
        try:
            write(docs, shard.target, format=format_, spans_key=last_parser(nlp).spans_key)
        except CorpusError as error:
            line = error.line and error.line + shard.line_offset
            raise CorpusError(error.path, line, error.cause) from None
        finally:
            # Leaves the memory zone now, if an error stopped the generator inside it.
            docs.close()
    return [str(warning.message) for warning in caught]


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        wait([parent.sentinel] if parent else [])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def open_pool(jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """A pool, and how many workers it has for now."""
    if scheduler is None:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
        try:
            yield pool, jobs
        except BaseException:
            for child in multiprocessing.active_children():
                child.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'spacy-mwe[cluster]'") from None
    with Client(scheduler, timeout=30) as client:
        yield client.get_executor(pure=False), max(len(client.nthreads()), jobs)
