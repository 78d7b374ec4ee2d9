"""What a worker does with a shard, and the two kinds of pool that have workers."""

import io
import logging
import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from multiprocessing.connection import wait
from typing import NamedTuple

from spacy.language import Language

from ..formats import write
from ..formats.lines import CorpusError, Source
from .recipe import Recipe, last_parser
from .shards import Shard

# A memory zone is the whole pipeline's, so the threads of a worker take turns.
_turn = threading.Lock()


class WorkerError(OSError):
    """A fault that no input is to blame for, and that ends the job."""


@lru_cache(maxsize=1)
def _pipeline(recipe: Recipe, fingerprint: str) -> Language:
    """Once for each worker. The fingerprint makes a long-lived one notice a new model."""
    try:
        return recipe.load_for_files()
    except (ValueError, OSError) as error:
        cause = "a worker cannot load the model and lexicons, which it needs at the same paths"
        raise WorkerError(f"{cause}: {error}") from None


def parse_shard(shard: Shard, recipe: Recipe, fingerprint: str, format_: str) -> list[str]:
    """Parse and write a shard, and return the warnings."""
    with _turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        nlp = _pipeline(recipe, fingerprint)
        data, char_offset, line_offset = shard.piece
        encoding = recipe.options.encoding
        source = Source(shard.path, io.BytesIO(data), encoding, char_offset, line_offset)
        docs = recipe.parse(nlp, source, shard.kind)
        try:
            write(docs, shard.target, format=format_, spans_key=last_parser(nlp).spans_key)
        except CorpusError as error:
            line = error.line and error.line + line_offset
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


class Pool(NamedTuple):
    executor: Executor
    # How many workers it has for now.
    size: int
    is_lost: Callable[[], bool] = lambda: False


@contextmanager
def local_pool(jobs: int) -> Iterator[Pool]:
    executor = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield Pool(executor, jobs)
    except BaseException:
        for child in multiprocessing.active_children():
            child.terminate()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def dask_pool(jobs: int, scheduler: str) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'spacy-mwe[cluster]'") from None

    def is_lost() -> bool:
        return client.status != "running"

    # Dask logs a traceback for each connection that breaks.
    with _silenced("distributed.batched"), _silenced("distributed.client"):
        try:
            client = Client(scheduler, timeout=30)
        except OSError as error:
            raise WorkerError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
        with client:
            try:
                size = max(len(client.nthreads()), jobs)
                yield Pool(client.get_executor(pure=False), size, is_lost)
            except Exception as error:
                if not (is_lost() or isinstance(error, CancelledError)):
                    raise
                raise WorkerError(
                    f"lost the Dask scheduler at {scheduler}. The finished shards are kept: "
                    "run the command again to resume"
                ) from None


@contextmanager
def _silenced(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
