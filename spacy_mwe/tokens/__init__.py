"""The lexical forest of a `Doc`. Importing this package registers the extensions."""

from spacy.tokens import Doc, Span, Token

from .forest import LexicalNode, add_mwe, lexical_forest, lexical_units, mwes_of, node_of

__all__ = ["LexicalNode", "add_mwe", "lexical_units"]


def _label(token: Token) -> str:
    return next((node.label for node in reversed(mwes_of(token))), "")


def _lemma(token: Token) -> str:
    return next((node.lemma for node in reversed(mwes_of(token))), "")


# Getters alone: nothing is kept in `doc._`, so every way of saving a Doc works.
Doc.set_extension("lexical_forest", getter=lexical_forest, force=True)
Span.set_extension("mwe", getter=node_of, force=True)
Token.set_extension("mwes", getter=mwes_of, force=True)
Token.set_extension("mwe_label", getter=_label, force=True)
Token.set_extension("mwe_lemma", getter=_lemma, force=True)
