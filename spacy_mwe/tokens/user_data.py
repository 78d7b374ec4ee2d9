"""What a `Doc` keeps in `user_data` of the file that it came from.

The keys have the shape of a token extension's, at the first character. `Doc.from_docs` carries
those along, and warns of any other.
"""

import json
from typing import Any

from spacy.tokens import Doc

# A sentence's lines, so that writing it loses nothing.
SOURCE_KEY: Any = ("._.", "spacy_mwe.source", 0, None)
# A record's other fields, such as an ID, as JSON. Its "source" says where the text was.
EXTRA_KEY: Any = ("._.", "spacy_mwe.extra", 0, None)


def stored(doc: Doc, key: tuple[Any, ...]) -> dict[Any, str]:
    """What is under a key, once for each Doc that this one was joined from, or its bare name."""
    return {
        own: value
        for own, value in doc.user_data.items()
        if (own[:2] == key[:2] if isinstance(own, tuple) else own == key[1])
        and isinstance(value, str)
    }


def extra_of(doc: Doc) -> dict[str, Any]:
    """The other fields of the record that a Doc was read from. A joined Doc has no one record."""
    texts = list(stored(doc, EXTRA_KEY).values())
    return dict(json.loads(texts[0])) if len(texts) == 1 else {}


def upgrade_keys(doc: Doc) -> None:
    """Earlier releases used the bare names as keys."""
    for key in (SOURCE_KEY, EXTRA_KEY):
        if key[1] in doc.user_data:
            doc.user_data[key] = doc.user_data.pop(key[1])
