"""How to read an input."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    # Dependency relations to derive MWEs from, in sentences that have no MWE layer.
    relations: tuple[str, ...] = ()
    named_entities: bool = False
    # Whether each line of plain text is a document, and not each paragraph.
    by_line: bool = False
    # The field of a table or of JSON objects that holds the text.
    column: str | None = None
