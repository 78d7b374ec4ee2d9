"""The spans in a JSON record, as Prodigy, doccano, Label Studio and `Doc.to_json` write them.

They are told by their shape, so a table's `label` or `spans` of any other is just a field.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..tokens.docs import CONTRACTIONS_KEY

_SPAN_KEYS = ("spans", "ents", "entities", "label", "labels", "annotations")
# In `Doc.to_json`, the `kb_id` of one of our own spans has the members of a gappy MWE.
_MEMBERS = re.compile(r"mwe\d+\|([\d:,]+)\|")
_WHOLE = re.compile(r"-?[0-9]{1,18}(\.0)?")
_BETWEEN_RECORDS = re.compile(r"[\s\[,]*")


class Mark(NamedTuple):
    """A verdict on some ranges of characters."""

    members: list[tuple[int, int]]
    is_mwe: bool
    label: str


def looks_like_export(preview: list[str]) -> bool:
    """Whether JSON that is an array, or has no "text", is annotated text and not just a table."""
    text, at, decoder = "".join(preview).lstrip(), 0, json.JSONDecoder()
    while text.startswith(("[", "{")) and (gap := _BETWEEN_RECORDS.match(text, at)):
        try:
            record, at = decoder.raw_decode(text, gap.end())
        except (ValueError, RecursionError):
            # One long document can fill the preview.
            return not at and text.startswith("{", gap.end()) and '"labels"' in text
        if not isinstance(record, dict):
            break
        is_annotated = "mwes" in record or _objects(record.get("candidates")) or any(_spans(record))
        if is_annotated and isinstance(record.get("text", task_text(record)), str):
            return True
    return False


def task_text(record: dict[str, Any]) -> Any:
    """The text of a Label Studio task, or of an export of doccano 1.3 to 1.6."""
    data = record.get("data")
    if isinstance(data, dict) and "annotations" in record:
        strings = [value for value in data.values() if isinstance(value, str)]
        return data.get("text", strings[0] if len(strings) == 1 else None)
    return data if isinstance(record.get("label"), list) else None


def marks_in(record: dict[str, Any], text: str) -> Iterator[Mark]:
    answer = record.get("answer", "accept")
    # To reject a task of Prodigy's manual interfaces says nothing of any one span in it.
    if answer == "ignore" or (answer == "reject" and "manual" in str(record.get("_view_id"))):
        return
    for span in _spans(record):
        own = span.get("answer", answer)
        if own == "ignore":
            continue
        start, end = _offsets(span, text)
        members = [(start, end)]
        if code := _MEMBERS.match(str(span.get("kb_id"))):
            pairs = re.findall(r"(\d+):(\d+)", code[1])
            members = [(start + int(a), start + int(b)) for a, b in pairs]
        labels = span.get("labels") or [span.get("label")]
        label = labels[0] if isinstance(labels, list) else labels
        yield Mark(members, own != "reject", "" if label is None else str(label))


def _spans(record: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for key, value in record.items():
        if key == "spans" and isinstance(value, dict):
            for name, group in value.items():
                denial = {"answer": "reject"} if name.endswith("_no") else {}
                yield from (s | denial for s in _listed(group) if name != CONTRACTIONS_KEY)
        elif key in _SPAN_KEYS:
            yield from _listed(value)
        else:
            # Label Studio's JSON-MIN names the field after the project's <Labels> tag.
            yield from (span for span in _listed(value) if "labels" in span)
    # Several people may have done a Label Studio task. The one marked right wins, or the last.
    tasks = [a for a in _objects(record.get("annotations")) if not a.get("was_cancelled")]
    for task in sorted(tasks, key=lambda task: bool(task.get("ground_truth")))[-1:]:
        values = _listed([region.get("value") for region in _objects(task.get("result"))])
        yield from (span for span in values if "labels" in span)


def _objects(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _listed(value: Any) -> Iterator[dict[str, Any]]:
    """The items of a list that are spans, each with a `start` and an `end`."""
    for item in value if isinstance(value, list) else ():
        if isinstance(item, list) and len(item) == 3 and isinstance(item[2], str):
            item = dict(zip(("start", "end", "label"), item, strict=True))
        elif isinstance(item, dict) and "start_offset" in item:
            item = item | {"start": item["start_offset"], "end": item.get("end_offset")}
        if isinstance(item, dict) and ("label" in item or "labels" in item):
            # Some tools write an offset as "7" or 7.0.
            ends = {key: str(item.get(key)) for key in ("start", "end")}
            if all(map(_WHOLE.fullmatch, ends.values())):
                yield item | {key: int(value.removesuffix(".0")) for key, value in ends.items()}


def _offsets(span: dict[str, Any], text: str) -> tuple[int, int]:
    """Where a span has its own text, that shows whether its offsets count as Python's do."""
    start, end, quoted = span["start"], span["end"], span.get("text")
    if not isinstance(quoted, str) or _letters(text[start:end]) == _letters(quoted):
        return start, end
    # A browser counts an emoji as two.
    units = text.encode("utf-16-le")
    first, last = (len(units[: 2 * at].decode("utf-16-le", "ignore")) for at in (start, end))
    if _letters(text[first:last]) != _letters(quoted):
        raise ValueError(
            f"the span from {start} to {end} should be {quoted!r:.80}, "
            f"but the text there is {text[start:end]!r:.80}"
        )
    return first, last


def _letters(text: str) -> str:
    # Label Studio spells out the line breaks in a span's text.
    return "".join(text.replace("\\n", "").replace("\\r", "").split())
