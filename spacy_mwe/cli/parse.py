"""`spacy-mwe parse`."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from ..formats import READING_PAGE, WRITERS, ReadOptions, format_of, kind_of, write
from ..formats.lines import STANDARD_STREAM, Source, local, open_source, suffix
from ..jobs.job import Job
from ..jobs.recipe import Recipe, last_parser
from ..jobs.shards import is_many
from . import common
from .common import progress, say


class Style(str, Enum):
    tree = "tree"
    text = "text"


@contextmanager
def open_input(
    input_: str | None, text: str | None, encoding: str | None
) -> Iterator[tuple[Source, str]]:
    """The text or file to parse, and its kind."""
    if text is not None and input_ is not None:
        raise typer.BadParameter("give INPUT or --text, not both")
    if text is not None:
        data = text.encode(errors="surrogateescape")
        yield Source(Path("--text"), io.BytesIO(data), None), "text"
        return
    if input_ is None and sys.stdin.isatty():
        raise typer.BadParameter("give a file, --text TEXT, or text on standard input")
    with open_source(Path(input_ or STANDARD_STREAM), encoding) as source:
        yield source, kind_of(source)


def parse(
    input_: common.Input = None,
    text: common.Text = None,
    model: common.Model = None,
    lang: common.Lang = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file to write or, for many inputs, the folder."),
    ] = None,
    format_: common.Format = None,
    style: Annotated[
        Style,
        typer.Option(help="For HTML: a tree for each sentence, or text with its MWEs marked."),
    ] = Style.tree,
    column: common.Column = None,
    lexicons: common.Lexicons = None,
    threshold: common.Threshold = None,
    encoding: common.Encoding = None,
    by_line: Annotated[
        bool, typer.Option("--by-line", help="Take each line of text as a document.")
    ] = False,
    keep_annotation: Annotated[
        bool,
        typer.Option(
            "--keep-annotation", help="Show a corpus's lemmas, tags and trees to the model."
        ),
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, help="Local processes for shards. The default is one a core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Parse the shards on this Dask cluster.")
    ] = None,
    shard_size: Annotated[
        int, typer.Option(min=1, metavar="CHARACTERS", help="Split files larger than this.")
    ] = 5_000_000,
) -> None:
    """Find the trees and MWEs of a text, a document, a table or a corpus.

    With no --output, print a readable view on a terminal and .cupt in a pipe.

    INPUT can be a folder or a quoted glob. Then, or with --jobs or --scheduler, --output is a
    folder with a shard for each input, and a rerun skips the shards that are up to date.
    """
    local(input_ or STANDARD_STREAM)
    options = ReadOptions(encoding, by_line=by_line, column=column)
    paths = tuple(path.resolve() for path in lexicons or ())
    recipe = Recipe(common.chosen_model(model, lang), paths, threshold, keep_annotation, options)
    if style is Style.text:
        format_ = _reading_page(output, format_)
    if jobs or scheduler or (input_ and is_many(input_)):
        if output is None or input_ in (None, "-") or text is not None:
            raise typer.BadParameter("shards need INPUT files and an --output folder")
        _parse_shards(str(input_), output, recipe, format_, jobs, scheduler, shard_size)
        return
    target = output or STANDARD_STREAM
    if target == STANDARD_STREAM and format_ is None:
        format_ = "view" if sys.stdout.isatty() else "cupt"
    name = format_of(target, format_)
    with open_input(input_, text, encoding) as (source, kind):
        nlp = recipe.load_for_files()
        docs, key = recipe.parse(nlp, source, kind), last_parser(nlp).spans_key
        # A bar would cut into output on the same screen.
        is_shown = target == STANDARD_STREAM and sys.stdout.isatty()
        shown = docs if is_shown else progress(docs, "Parsing", "docs")
        write(shown, target, format=name, spans_key=key)


def _reading_page(output: Path | None, format_: str | None) -> str:
    if (format_ or WRITERS.get(suffix(output or STANDARD_STREAM), "html")) != "html":
        raise typer.BadParameter("--style text writes HTML: end the output's name in .html")
    return READING_PAGE


def _parse_shards(
    pattern: str,
    output: Path,
    recipe: Recipe,
    format_: str | None,
    jobs: int | None,
    scheduler: str | None,
    shard_size: int,
) -> None:
    if output.is_file() or (output.suffix.lower() in WRITERS and not output.is_dir()):
        raise typer.BadParameter(f"shards go into a folder, and {output} names a file")
    name = format_of(output, format_ or "cupt")
    extension = next((ending for ending, writer in WRITERS.items() if writer == name), ".html")
    # A batch system gives a job fewer cores than the machine has.
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Each shard that ends moves the bar on by one.
    ticks = iter(progress(count(), "Parsing", "shards"))
    job = Job(pattern, output.resolve(), recipe, name, extension, shard_size, say, ticks.__next__)
    job.run(jobs or cores or 1, scheduler)
    say(", ".join(f"{job.tally[what]} {what}" for what in ("parsed", "skipped", "failed")))
    if job.tally["failed"]:
        raise typer.Exit(1)
