"""The spans in a JSON record, as Prodigy, doccano, Label Studio and `Doc.to_json` write them.

They are told by their shape, so a table's `label` or `spans` of any other is just a field.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..tokens.docs import CONTRACTIONS_KEY

_SPAN_KEYS = ("spans", "ents", "entities", "label", "labels", "annotations")
# In `Doc.to_json`, the `kb_id` of one of our own spans has the members of a gappy MWE.
_MEMBERS = re.compile(r"mwe\d+\|([\d:,]+)\|")
_A_SPAN = re.compile(
    r'"start"\s*:\s*\d[^{}]{0,2000}"labels"|"label"\s*:\s*\[\s*\[\s*\d+\s*,\s*\d+\s*,\s*"'
)


class Mark(NamedTuple):
    """A verdict on some ranges of characters."""

    members: list[tuple[int, int]]
    is_mwe: bool
    label: str


def looks_like_export(preview: list[str]) -> bool:
    """Whether JSON that is an array, or that has no "text", holds a tool's spans and no table."""
    text = "".join(preview).lstrip()
    return text.startswith(("[", "{")) and bool(_A_SPAN.search(text))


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
        is_span = isinstance(item, dict) and type(item.get("start")) is type(item.get("end")) is int
        if is_span and ("label" in item or "labels" in item):
            yield item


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
