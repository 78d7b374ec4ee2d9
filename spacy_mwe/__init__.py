"""Dependency trees and multiword expressions for spaCy, in one pass."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .tokens import LexicalNode, add_mwe, lexical_units

if TYPE_CHECKING:
    from .display import render
    from .formats import CorpusError, read, write
    from .pipeline.bundled import load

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
    "CorpusError": ".formats",
    "read": ".formats",
    "write": ".formats",
    "load": ".pipeline.bundled",
    "render": ".display",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
