"""The saved form of a component."""

import hashlib
import json
import zlib
from collections.abc import Mapping
from typing import Any

import srsly
from thinc.api import Model

from ..lexicon.entries import Entry
from ..lexicon.learned import Lexicon
from ..parsing.labels import Labels
from ..parsing.learned import Knowledge

FORMAT_VERSION = 1
PARTS = ("cfg", "model", "lexicon", "entries")


def pack(model: Model, knowledge: Knowledge | None, entries: list[Entry]) -> dict[str, bytes]:
    """The saved parts by name. They are JSON and msgpack: loading runs no code."""
    parts = {"model": b"", "lexicon": b"", "entries": _compress(entries)}
    cfg: dict[str, Any] = {"format_version": FORMAT_VERSION, "trained": knowledge is not None}
    if knowledge:
        parts |= {"model": model.to_bytes(), "lexicon": _compress(knowledge.lexicon.to_dict())}
        cfg |= {"labels": knowledge.labels.to_dict(), "calibration": knowledge.calibration}
    cfg["sha256"] = {name: hashlib.sha256(data).hexdigest() for name, data in parts.items()}
    return {"cfg": json.dumps(cfg, ensure_ascii=False).encode(), **parts}


def unpack(
    parts: Mapping[str, bytes], model: Model, source: str
) -> tuple[Knowledge | None, list[Entry]]:
    """Check the saved parts, and load the weights into `model`."""
    advice = "Copy the pipeline again, or train it again."
    try:
        cfg = json.loads(parts["cfg"])
        version = int(cfg["format_version"])
        if version <= FORMAT_VERSION:
            damaged = [
                name
                for name in PARTS[1:]
                if name not in parts
                or hashlib.sha256(parts[name]).hexdigest() != cfg["sha256"][name]
            ]
            labels = Labels.from_dict(cfg["labels"]) if cfg["trained"] else None
    except (KeyError, TypeError, ValueError):
        raise ValueError(f"{source}: the file 'cfg' is missing or damaged. {advice}") from None
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{source} was saved in format {version}, and this spacy-mwe reads formats up to "
            f"{FORMAT_VERSION}. Upgrade spacy-mwe."
        )
    if damaged:
        raise ValueError(
            f"{source}: the file {damaged[0]!r} is missing, truncated or damaged. {advice}"
        )
    entries = [Entry(*entry) for entry in _decompress(parts["entries"])]
    if labels is None:
        return None, entries
    try:
        model.from_bytes(parts["model"])
    except ValueError as error:
        raise ValueError(
            f"{source}: the weights do not fit the configured model: {error}"
        ) from None
    lexicon = Lexicon.from_dict(_decompress(parts["lexicon"]))
    return Knowledge(labels, lexicon, cfg["calibration"]), entries


def _compress(data: Any) -> bytes:
    return zlib.compress(srsly.msgpack_dumps(data), 1)


def _decompress(data: bytes) -> Any:
    return srsly.msgpack_loads(zlib.decompress(data))
