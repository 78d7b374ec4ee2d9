"""Dependency trees and multiword expressions for spaCy, in one pass."""

import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .display import render
    from .formats import CorpusError, read, write
    from .pipeline.bundled import load
    from .tokens import LexicalNode, add_mwe, lexical_units

__version__ = "0.1.0"
__all__ = [
    "CorpusError",
    "LexicalNode",
    "add_mwe",
    "lexical_units",
    "load",
    "read",
    "render",
    "write",
]

# spaCy imports this package for every `Language`, so the rest waits until it is used.
_LAZY = {
    "LexicalNode": ".tokens",
    "add_mwe": ".tokens",
    "lexical_units": ".tokens",
    "CorpusError": ".formats",
    "read": ".formats",
    "write": ".formats",
    "load": ".pipeline.bundled",
    "render": ".display",
}


def _is_command() -> bool:
    """Whether this process is `spacy-mwe`, or `python -m spacy_mwe` as it starts."""
    program = Path(sys.argv[0]).stem if sys.argv else ""
    return program == "spacy-mwe" or (program == "-m" and __name__ in sys.orig_argv)


# This registers the extensions. The command leaves it until it has work, so that `--help` is quick.
if not _is_command():
    import_module(".tokens", __name__)


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
