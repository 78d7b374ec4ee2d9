"""The records, kept in an output folder, of what each shard was made from."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ..formats.lines import CorpusError, open_target, partial_prefix
from .shards import Shard

RECORDS = ".spacy-mwe"
Record = dict[str, Any]


class Ledger:
    """One job's view of a folder that other jobs may share.

    A record has the `input` file, and the `fingerprint` and `size` of the shard once it is written.
    Those of the first release name no input.
    """

    def __init__(self, output: Path, stems: dict[Path, Path]) -> None:
        self.output = output
        self._by_stem = {output / stem: path for path, stem in stems.items()}
        self._inputs = set(stems)
        # The input of each shard that this job makes.
        self._current: dict[Path, Path] = {}

    def claim(self, shard: Shard) -> bool:
        """Take the shard's name, unless that would destroy other work. Is it up to date?"""
        target, record = shard.target, self._read(shard.target)
        if target.resolve() == shard.path.resolve():
            raise CorpusError(shard.path, None, "its output would overwrite it")
        owner = record.get("input")
        is_foreign = owner is not None and owner not in self._inputs and owner.exists()
        is_done = record.get("fingerprint") == shard.fingerprint and _is_intact(target, record)
        if target in self._current or (is_foreign and target.exists() and not is_done):
            other = self._current.get(target, owner)
            cause = f"{target} is the shard of {other}. Rename one input, or use another --output"
            raise CorpusError(shard.path, None, cause)
        self._current[target] = shard.path
        if not is_done:
            self._write(shard, None, record.get("size"))
        elif owner != shard.path and not is_foreign:
            self.finish(shard)
        return is_done

    def finish(self, shard: Shard) -> None:
        self._write(shard, shard.fingerprint, shard.target.stat().st_size)

    def tidy(self, failed: set[Path], extension: str) -> Iterator[str]:
        """Remove the shards that this run replaced, and describe those and the other stale ones."""
        partials = cache(_partials)
        for file in sorted((self.output / RECORDS).rglob("*.json")):
            target = self.output / file.relative_to(self.output / RECORDS).with_suffix("")
            if not (record := self._read(target)):
                continue
            owner = record.get("input") or self._by_stem.get(_stem(target))
            if owner in self._inputs:
                for folder in partials(target.parent).get(partial_prefix(target), ()):
                    shutil.rmtree(folder, ignore_errors=True)
            if not target.exists():
                if owner in self._inputs:
                    file.unlink(missing_ok=True)
            elif owner is None:
                yield f"{target} may be stale: it is from no input of this job"
            elif owner not in self._inputs:
                if not owner.exists():
                    yield f"{target} is stale: its input {owner} is gone"
            elif target in self._current and record.get("fingerprint"):
                continue
            elif owner in failed:
                yield f"{target} is stale: it is from an earlier run on {owner}"
            elif target.suffix != extension:
                yield f"{target} is from an earlier run on {owner}, in another format"
            elif not _is_intact(target, record):
                yield f"{target} repeats newer shards of {owner}, but is kept: it has been changed"
            else:
                target.unlink()
                file.unlink()
                yield f"{target} is removed: newer shards of {owner} replace it"

    def _file(self, target: Path) -> Path:
        return self.output / RECORDS / f"{target.relative_to(self.output)}.json"

    def _read(self, target: Path) -> Record:
        """The record, with the likeliest path for its input. It is empty if missing or damaged."""
        try:
            record = dict(json.loads(self._file(target).read_bytes()))
            names = record.get("input", ())
            paths = [Path(os.path.normpath(self.output / name)) for name in names]
        except (OSError, ValueError, TypeError):
            return {}
        owner = max(paths, key=lambda path: (path in self._inputs, path.exists()), default=None)
        return record | {"input": owner}

    def _write(self, shard: Shard, fingerprint: str | None, size: int | None) -> None:
        # Also as seen from the output, in case the two folders are moved or copied together.
        names = [str(shard.path)]
        with suppress(ValueError):
            names.append(os.path.relpath(shard.path, self.output))
        record = {"input": names, "fingerprint": fingerprint, "size": size}
        with open_target(self._file(shard.target)) as stream:
            stream.write(json.dumps(record).encode())


def _is_intact(target: Path, record: Record) -> bool:
    return target.is_file() and target.stat().st_size == record.get("size")


def _stem(target: Path) -> Path:
    return target.parent / re.sub(r"\.part\d{5,}$", "", target.stem)


def _partials(folder: Path) -> dict[str, list[Path]]:
    """What killed workers left in a folder, by the `partial_prefix` of their targets."""
    found: dict[str, list[Path]] = {}
    for entry in folder.glob(".*.partial-*"):
        found.setdefault(entry.name[: entry.name.rindex("-") + 1], []).append(entry)
    return found
