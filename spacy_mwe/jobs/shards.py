"""Cut input files into shards."""

import glob
import hashlib
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import spacy

from .. import __version__
from ..formats import ReadOptions, corpus_files, kind_of
from ..formats.lines import CorpusError, Source, open_source
from ..formats.parsemetsv import companion_of
from ..formats.records import has_no_text_key
from ..formats.text import read_text
from ..pipeline import bundled
from .recipe import Recipe

# Whether a document starts at a line, given its number, itself and the line before.
StartTest = Callable[[int, str, str], bool]


class Piece(NamedTuple):
    """Some of a file's bytes, so that any format can be cut up, and how much comes before them."""

    data: bytes
    char_offset: int = 0
    line_offset: int = 0


@dataclass(frozen=True)
class Shard:
    path: Path
    kind: str
    piece: Piece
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
    model = bundled.DIRECTORY / recipe.language if recipe.language else Path(str(recipe.model))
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
        starts = None if companion else _document_starts(source, kind, options)
        pieces = _pieces(source, starts, size) if starts else [(Piece(source.stream.read()), True)]
        for number, (piece, is_last) in enumerate(pieces):
            part = "" if is_last and not number else f".part{number:05}"
            # The output for other kinds says where each document came from.
            origin = () if kind in ("columns", "spacy") else (path, *piece[1:])
            fingerprint = hashlib.sha256(ascii((salt, kind, origin)).encode() + piece.data)
            target = stem.with_name(stem.name + part + extension)
            yield Shard(path, kind, piece, target, fingerprint.hexdigest())


def _document_starts(source: Source, kind: str, options: ReadOptions) -> StartTest | None:
    """None for a file that goes to a worker whole."""
    if kind == "columns":
        return _starts_sentence
    # Without a named key, each shard would choose one for itself.
    if kind == "jsonl" and (options.column is not None or not has_no_text_key(source.preview)):
        return lambda _, line, before: bool(line.strip())
    if kind != "text" or options.column is not None:
        return None
    numbers, upcoming = _first_lines(source.path, options), 0

    def starts_paragraph(number: int, line: str, before: str) -> bool:
        nonlocal upcoming
        while upcoming < number:
            upcoming = next(numbers, sys.maxsize)
        return upcoming == number

    return starts_paragraph


def _starts_sentence(number: int, line: str, before: str) -> bool:
    return not before.strip() and bool(re.match(r'\ufeff?"?(#|1[\t-]|0\.)', line))


def _first_lines(path: Path, options: ReadOptions) -> Iterator[int]:
    """Where the reader itself starts documents, so that cutting there changes none of them."""
    with open_source(path, options.encoding) as source:
        yield from (passage.line or 0 for passage in read_text(source, options.by_line))


def _pieces(source: Source, starts: StartTest, size: int) -> Iterator[tuple[Piece, bool]]:
    """Runs of whole documents, and whether each is the last."""
    lines: list[str] = []
    header: list[str] = []
    offsets, length, position = (0, 0), 0, 0
    for number, line in source.raw_lines():
        if length >= size and starts(number, line, lines[-1]):
            yield Piece(_encoded(lines), *offsets), False
            lines, length, offsets = list(header), 0, (position, number - 1 - len(header))
        if starts is _starts_sentence and "global.columns" in line[:20]:
            header = [line]
        lines.append(line)
        position += len(line) + 1
        if length or line.strip():
            length += len(line) + 1
    yield Piece(_encoded(lines), *offsets), True


def _encoded(lines: list[str]) -> bytes:
    # The mark overrides any encoding that was named for the original file.
    return "\n".join(lines).encode("utf-8-sig")
