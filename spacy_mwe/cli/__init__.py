"""The `spacy-mwe` command."""

import os
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from .common import say
from .convert import convert
from .evaluate import evaluate
from .inspect import inspect
from .parse import parse
from .train import train
from .types import types

app = typer.Typer(
    name="spacy-mwe",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(parse)
app.command(context_settings={"ignore_unknown_options": True})(train)
for command in (convert, evaluate, inspect, types):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find dependency trees and multiword expressions (MWEs), and train models that do."""


def main(arguments: list[str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            try:
                app(arguments, prog_name="spacy-mwe")
            finally:
                sys.stdout.flush()
        except BrokenPipeError:
            # Python would otherwise complain when it flushes the stream again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        except OSError as error:
            say(
                f"error: {error.filename}: {error.strerror}"
                if error.filename
                else f"error: {error}"
            )
            sys.exit(1)
        except ValueError as error:
            say(f"error: {str(error).strip()}")
            sys.exit(1)
