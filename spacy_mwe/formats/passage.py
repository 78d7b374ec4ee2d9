"""What the readers of text, documents and tables have in common."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

_SENTENCE_END = re.compile(r"""(?<!\.)[.!?。！？]["'’”»)\s]{0,4}$""")


class Passage(NamedTuple):
    """The text of one `Doc`, and where in its file it is."""

    text: str
    # Any of "offset", "line", "row", "chapter" and "time".
    place: dict[str, Any]
    # For error messages.
    line: int | None = None
    # The other fields of a table's row.
    fields: Mapping[str, Any] = {}


def ends_sentence(text: str) -> bool:
    return bool(_SENTENCE_END.search(text[-6:]))
