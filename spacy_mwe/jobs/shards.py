"""Cut input files into shards."""

import glob
import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import spacy

from .. import __version__
from ..formats import ReadOptions, corpus_files, kind_of
from ..formats.lines import CorpusError, Source, open_source
from ..formats.parsemetsv import companion_of
from ..pipeline import bundled
from .recipe import Recipe

# Other kinds of file go to a worker whole.
_CUT_KINDS = ("text", "columns", "jsonl")


@dataclass(frozen=True)
class Shard:
    """A part of an input file. It carries its bytes, so that any format can be cut up."""

    path: Path
    kind: str
    data: bytes
    # What to add to a line number in `data` to get that in the file.
    line_offset: int
    target: Path
    fingerprint: str


def is_many(pattern: str) -> bool:
    path = Path(pattern)
    return path.is_dir() or (not path.exists() and bool(re.search(r"[*?\[]", pattern)))


def find_inputs(pattern: str, output: Path) -> dict[Path, Path]:
    """Each input file, with the stem of its outputs relative to the output folder."""
    if Path(pattern).is_dir():
        root, files = Path(pattern).resolve(), corpus_files(Path(pattern).resolve())
    else:
        found = [pattern] if Path(pattern).exists() else glob.glob(pattern, recursive=True)
        files = sorted({Path(name).absolute() for name in found if Path(name).is_file()})
        # From the pattern and not from its matches, so that a new file moves no output.
        root = Path(os.path.dirname(re.split(r"[*?\[]", pattern)[0])).absolute()
    if root.resolve() == output.resolve():
        raise CorpusError(output, None, "the output folder must not be the input folder")
    if not root.resolve().is_relative_to(output.resolve()):
        files = [file for file in files if not file.resolve().is_relative_to(output.resolve())]
    if not files:
        raise CorpusError(pattern, None, "there are no files to parse")
    names = {file: file.relative_to(root) for file in files}
    stems = {f: n.with_name(Path(n.name.removesuffix(".gz")).stem) for f, n in names.items()}
    counts = Counter(stems.values())
    # A file has one name however it is reached, but a link to a file is an input of its own.
    return {
        file.parent.resolve() / file.name: stem if counts[stem] == 1 else names[file]
        for file, stem in stems.items()
    }


def recipe_fingerprint(recipe: Recipe, format_: str) -> str:
    """Changes with the package, the settings, and the content of the model and lexicons."""
    model = bundled.DIRECTORY if recipe.model is None else Path(recipe.model)
    if not model.exists():
        model = spacy.util.get_package_path(str(recipe.model))
    settings = (__version__, format_, replace(recipe, model=None, lexicons=()))
    digest = hashlib.sha256(repr(settings).encode())
    for file in [*sorted(model.rglob("*")), *recipe.lexicons]:
        if file.is_file() and file.suffix != ".pyc":
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


def cut(
    path: Path, stem: Path, extension: str, size: int, options: ReadOptions, salt: str
) -> Iterator[Shard]:
    with open_source(path, options.encoding) as source:
        kind = kind_of(source)
        companion = companion_of(path) if ".parsemetsv" in path.name.lower() else None
        if companion:
            salt += hashlib.sha256(companion.read_bytes()).hexdigest()
        if kind in _CUT_KINDS and not companion:
            pieces = _pieces(source, kind, size, options.by_line)
        else:
            pieces = iter([(source.stream.read(), 0, True)])
        for number, (data, line_offset, is_last) in enumerate(pieces):
            part = "" if is_last and not number else f".part{number:05}"
            fingerprint = hashlib.sha256(f"{salt} {kind} ".encode() + data).hexdigest()
            target = stem.with_name(stem.name + part + extension)
            yield Shard(path, kind, data, line_offset, target, fingerprint)


def _pieces(
    source: Source, kind: str, size: int, by_line: bool
) -> Iterator[tuple[bytes, int, bool]]:
    """Runs of whole documents: their UTF-8, their line offset and whether they are the last."""
    lines: list[str] = []
    header: list[str] = []
    length = offset = 0
    for number, line in source.lines(compose=False):
        if length >= size and line.strip():
            after_blank = not lines[-1].strip()
            if kind == "columns":
                can_cut = after_blank and bool(re.match(r'"?(#|1[\t-]|0\.)', line))
            else:
                can_cut = after_blank or kind == "jsonl" or by_line or length >= 2 * size
            if can_cut:
                yield _encoded(lines), offset, False
                lines, length, offset = list(header), 0, number - 1 - len(header)
        if kind == "columns" and "global.columns" in line[:20]:
            header = [line]
        lines.append(line)
        length += len(line) + 1
    yield _encoded(lines), offset, True


def _encoded(lines: list[str]) -> bytes:
    # The mark overrides any encoding that was named for the original file.
    return "\n".join(lines).encode("utf-8-sig")
