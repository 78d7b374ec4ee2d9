"""The `spacy-mwe` command."""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable, Collection
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import __version__
from .messages import say

# Each is a function in the module of its name. Those import spaCy, so `--help` has them from here.
_COMMANDS = {
    "parse": "Find the trees and MWEs of a text, a book or a table.",
    "train": "Train a pipeline on corpora, or fine-tune one.",
    "convert": "Convert a corpus to another format.",
    "evaluate": "Score predictions against a gold corpus.",
    "inspect": "Describe the MWEs and trees of a corpus.",
    "types": "List the MWEs in a text.",
}


def build_app(needed: Collection[str] = _COMMANDS) -> typer.Typer:
    """The command line. A command that is not needed is only listed."""
    app = typer.Typer(
        name="spacy-mwe",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name, summary in _COMMANDS.items():
        settings = {"ignore_unknown_options": name == "train"}
        register = app.command(name, short_help=summary, context_settings=settings)
        register(_command(name) if name in needed else lambda: None)
    return app


def _command(name: str) -> Callable[..., None]:
    from ..formats.lines import local

    command = getattr(import_module(f".{name}", __name__), name)

    @wraps(command)
    def run(**arguments: Any) -> None:
        # Now, before any work is done, and before `resolve` makes a URL look like a folder.
        for value in arguments.values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, Path):
                    local(item)
        command(**arguments)

    return run


def __getattr__(name: str) -> typer.Typer:
    if name == "app":
        return build_app()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find dependency trees and multiword expressions (MWEs), and train models that do."""


def main(arguments: list[str] | None = None) -> None:
    words = sys.argv[1:] if arguments is None else arguments
    if arguments is None:
        # The process is ours, and nearly all that it makes either stays or has no cycles.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    app = build_app([word for word in words if not word.startswith("-")][:1])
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
