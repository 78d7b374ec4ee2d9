"""All that a component has learned beside its weights, and how the two are saved."""

import hashlib
import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import srsly
from thinc.api import Model

from ..lexicon.entries import Entry
from ..lexicon.learned import Lexicon
from .labels import Labels

FORMAT_VERSION = 1
PARTS = ("cfg", "model", "lexicon", "entries")


@dataclass
class Knowledge:
    labels: Labels
    lexicon: Lexicon
    # Maps the log odds of a derivation to those of being right: a slope and an intercept.
    calibration: list[float] = field(default_factory=lambda: [1.0, 0.0])

    def score_of(self, log_p: float) -> float:
        """The chance that an MWE is right, from the log probability of its derivation."""
        slope, intercept = self.calibration
        odds = log_p - math.log(max(-math.expm1(log_p), 1e-6))
        return 1 / (1 + math.exp(min(-slope * odds - intercept, 50)))

    def log_p_of(self, score: float) -> float:
        """The inverse of `score_of`."""
        slope, intercept = self.calibration
        if score <= 0 or slope <= 0:
            return -math.inf
        odds = (math.log(score / (1 - score)) - intercept) / slope
        return min(odds, 0) - math.log1p(math.exp(-abs(odds)))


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
