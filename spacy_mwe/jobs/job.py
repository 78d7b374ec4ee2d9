"""Parse many files into a folder of shards, so that a rerun picks up where a run stopped."""

from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from dataclasses import dataclass, field
from pathlib import Path

from .ledger import Ledger
from .recipe import Recipe
from .shards import Shard, cut, find_inputs, recipe_fingerprint
from .workers import Pool, WorkerError, dask_pool, local_pool, parse_shard

_ATTEMPTS = 3
# Seconds between checks that the pool is still there.
_PATIENCE = 1


@dataclass
class Job:
    pattern: str
    output: Path
    recipe: Recipe
    format: str
    extension: str
    shard_size: int
    report: Callable[[str], None]
    on_shard: Callable[[], object]
    # How many shards were "parsed", "skipped" and "failed".
    tally: Counter[str] = field(default_factory=Counter)

    def run(self, jobs: int, scheduler: str | None) -> None:
        inputs = find_inputs(self.pattern, self.output)
        # A bad model or lexicon should fail once, here, and not once for each shard.
        self.recipe.load()
        self._fingerprint = recipe_fingerprint(self.recipe, self.format)
        self._ledger = Ledger(self.output, inputs)
        self._failed_inputs: set[Path] = set()
        self._attempts: Counter[Path] = Counter()
        self._retries: list[Shard] = []
        shards = self._unfinished(inputs)
        is_broken = True
        while is_broken:
            with dask_pool(jobs, scheduler) if scheduler else local_pool(jobs) as pool:
                is_broken = self._feed(pool, shards)
        for message in self._ledger.tidy(self._failed_inputs, self.extension):
            self.report(f"warning: {message}")

    def _count(self, outcome: str) -> None:
        self.tally[outcome] += 1
        self.on_shard()

    def _fail(self, path: Path, message: str) -> None:
        self._failed_inputs.add(path)
        self.report(f"error: {message}" if str(path) in message else f"error: {path}: {message}")
        self._count("failed")

    def _unfinished(self, inputs: dict[Path, Path]) -> Iterator[Shard]:
        for path, name in inputs.items():
            stem, options = self.output / name, self.recipe.options
            try:
                for shard in cut(
                    path, stem, self.extension, self.shard_size, options, self._fingerprint
                ):
                    if self._ledger.claim(shard):
                        self._count("skipped")
                    else:
                        yield shard
            except (ValueError, OSError) as error:
                self._fail(path, str(error))

    def _feed(self, pool: Pool, shards: Iterator[Shard]) -> bool:
        """Keep the pool busy until the shards run out or, returning True, a worker dies.

        Dask reruns the task of a dead worker by itself. A local pool has to be replaced.
        """
        running: dict[Future, Shard] = {}
        is_broken = False
        while True:
            # Shards that were running when a worker died go alone, to find the one to blame.
            is_retrying = self._retries or any(s.target in self._attempts for s in running.values())
            if not is_broken and len(running) < (1 if is_retrying else 2 * pool.size):
                shard = self._retries.pop() if self._retries else next(shards, None)
                if shard is not None:
                    try:
                        arguments = shard, self.recipe, self._fingerprint, self.format
                        running[pool.executor.submit(parse_shard, *arguments)] = shard
                    except BrokenExecutor:
                        is_broken = True
                        self._retries.append(shard)
                    continue
            if not running:
                return is_broken
            for future in wait(running, _PATIENCE, FIRST_COMPLETED).done:
                is_broken |= self._collect(future, running.pop(future))
            # A result that was on its way from a lost scheduler never comes, and is not cancelled.
            if pool.is_lost():
                raise CancelledError

    def _collect(self, future: Future, shard: Shard) -> bool:
        """Record how a shard ended, and return whether it broke the pool."""
        try:
            warnings = future.result()
        except BrokenExecutor:
            self._attempts[shard.target] += 1
            if self._attempts[shard.target] < _ATTEMPTS:
                self._retries.append(shard)
            else:
                self._fail(shard.path, f"its worker died {_ATTEMPTS} times")
            return True
        except (CancelledError, WorkerError):
            # The pool is at fault, and not the input.
            raise
        except Exception as error:
            self._fail(shard.path, str(error) or type(error).__name__)
        else:
            self._ledger.finish(shard)
            for warning in warnings:
                self.report(f"warning: {warning}")
            self._count("parsed")
        return False
