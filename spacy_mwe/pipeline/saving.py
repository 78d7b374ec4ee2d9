"""The saved form of a component. Its parts are JSON and msgpack: loading runs no code."""

import hashlib
import json
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import srsly
from thinc.api import Model

from ..lexicon.entries import USER, Entry
from ..lexicon.store import Lexicon
from ..parsing import format_1
from ..parsing.grammar import Grammar
from ..parsing.labels import Labels
from ..parsing.learned import Knowledge

FORMAT_VERSION = 2
PARTS = ("cfg", "model", "judge", "lexicon", "entries")
_ADVICE = "Copy the pipeline again, or train it again."


@dataclass
class State:
    """All that is saved beside the weights."""

    knowledge: Knowledge | None
    entries: list[Entry]
    # The phrases of the entries that the config had, some of which may have been removed since.
    configured: list[str]


def pack(
    state: State, model: Model, judge: Model | None, exclude: Collection[str]
) -> dict[str, bytes]:
    knowledge = state.knowledge
    parts = dict.fromkeys(PARTS[1:], b"") | {"entries": _compress(state.entries)}
    cfg: dict[str, Any] = {"format_version": FORMAT_VERSION, "trained": knowledge is not None}
    cfg["configured"] = state.configured
    if knowledge:
        has_judge = knowledge.has_judge and judge is not None
        parts |= {"model": model.to_bytes(), "lexicon": _compress(knowledge.lexicon.to_dict())}
        parts["judge"] = judge.to_bytes() if judge and has_judge else b""
        cfg |= {"labels": knowledge.labels.to_dict(), "grammar": asdict(knowledge.grammar)}
        cfg |= {"has_judge": has_judge, "calibration": knowledge.calibration}
        cfg["leans"] = knowledge.leans
    cfg["sha256"] = {name: _digest(data) for name, data in parts.items()}
    cfg["checksum"] = _digest(_dumps(cfg))
    return {
        name: data for name, data in {"cfg": _dumps(cfg), **parts}.items() if name not in exclude
    }


def unpack(
    parts: Mapping[str, bytes],
    present: State,
    model: Model,
    judge: Model | None,
    exclude: Collection[str],
    source: str,
) -> State:
    """Check the saved parts, and load the weights. What is excluded stays as it is."""
    if "cfg" in exclude:
        parts = {**parts, "cfg": pack(present, model, judge, ())["cfg"]}
    cfg = _read_cfg(parts, source)
    is_old = cfg["format_version"] == 1
    wanted = [
        name for name in PARTS[1:] if name not in exclude and not (is_old and name == "judge")
    ]
    for name in wanted:
        with _reading(name, source):
            if "cfg" not in exclude and _digest(parts[name]) != cfg["sha256"][name]:
                raise ValueError
    entries = present.entries
    if "entries" in wanted:
        with _reading("entries", source):
            saved = (Entry(*entry) for entry in _decompress(parts["entries"]))
            entries = [own._replace(source=USER, variants=tuple(own.variants)) for own in saved]
    configured = cfg.get("configured", [entry.phrase for entry in entries])
    if not cfg["trained"]:
        return State(None, entries, configured)
    lexicon = present.knowledge.lexicon if present.knowledge else Lexicon()
    if "lexicon" in wanted:
        with _reading("lexicon", source):
            read = format_1.read_lexicon if is_old else Lexicon.from_dict
            lexicon = read(_decompress(parts["lexicon"]))
    with _reading("cfg", source):
        knowledge = (format_1.read_knowledge if is_old else _read_knowledge)(cfg, lexicon)
    if judge is None:
        knowledge.drop_judge()
    for name, layer in (("model", model), ("judge", judge if knowledge.has_judge else None)):
        if layer is not None and name in wanted:
            try:
                layer.from_bytes(parts[name])
            except ValueError as error:
                cause = f"the weights do not fit the configured {name}: {error}"
                raise ValueError(f"{source}: {cause}") from None
    return State(knowledge, entries, configured)


def read_parts(directory: Path) -> dict[str, bytes]:
    return {name: (directory / name).read_bytes() for name in PARTS if (directory / name).is_file()}


def _read_cfg(parts: Mapping[str, bytes], source: str) -> dict[str, Any]:
    with _reading("cfg", source):
        cfg = dict(json.loads(parts["cfg"]))
        version = int(cfg["format_version"])
        # Format 1 has no checksum of this file.
        is_checked = version == FORMAT_VERSION or (version < 2 and "configured" in cfg)
        if version < 1 or (is_checked and cfg.pop("checksum") != _digest(_dumps(cfg))):
            raise ValueError
        if version <= FORMAT_VERSION:
            cfg["trained"] = bool(cfg["trained"])
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{source} was saved in format {version}, and this spacy-mwe reads formats up to "
            f"{FORMAT_VERSION}. Upgrade spacy-mwe."
        )
    return cfg


def _read_knowledge(cfg: dict[str, Any], lexicon: Lexicon) -> Knowledge:
    labels, grammar = Labels.from_dict(cfg["labels"]), Grammar(**cfg["grammar"])
    calibration = tuple(cfg["calibration"])
    return Knowledge(labels, lexicon, grammar, cfg["has_judge"], calibration, cfg["leans"])


@contextmanager
def _reading(name: str, source: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError, zlib.error):
        cause = f"the file {name!r} is missing, truncated or damaged"
        raise ValueError(f"{source}: {cause}. {_ADVICE}") from None


def _dumps(cfg: dict[str, Any]) -> bytes:
    return json.dumps(cfg, ensure_ascii=False).encode()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _compress(data: Any) -> bytes:
    return zlib.compress(srsly.msgpack_dumps(data), 1)


def _decompress(data: bytes) -> Any:
    return srsly.msgpack_loads(zlib.decompress(data))
