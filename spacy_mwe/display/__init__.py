"""Pictures of trees and lexical forests, for browsers and terminals."""

from .html import render

__all__ = ["render"]
