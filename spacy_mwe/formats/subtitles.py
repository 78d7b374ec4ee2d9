"""SubRip and WebVTT. Cues are joined until a sentence ends, so that none is cut in two."""

import html
import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from .lines import CorpusError, Source
from .passage import Passage, ends_sentence

# Without punctuation, a document ends at a pause of this many milliseconds, or at this size.
_PAUSE, _LONG = 5000, 2000
_SRT_TIME = r"\d\d?:\d\d?:\d\d?[.,]\d{1,3}"
_VTT_TIME = r"(\d{1,4}:)?[0-5]\d:[0-5]\d\.\d{3}"
_SRT_START = re.compile(rf"\s*(\d+\s*\n)?{_SRT_TIME} *-->")
_TAG = re.compile(r"<rt>[^<]*|</?[a-zA-Z\d][^<>]*>|\{\\[^{}]*\}")
_VOICE = re.compile(r"<v[ .][^<>]*>")
_DASH = re.compile(r"(?:[-–—](?!\d)|>>)\s*")
_ELLIPSES = ("...", "…")


class Cue(NamedTuple):
    start: int
    end: int
    lines: list[str]


def looks_like_subtitles(preview: list[str]) -> bool:
    start = "\n".join(preview[:20]).lstrip()
    return start.startswith("WEBVTT") or bool(_SRT_START.match(start[:200]))


def read_subtitles(source: Source, abbreviations: Container[str] = ()) -> Iterator[Passage]:
    text, voice, start, end = "", "", 0, 0
    for cue in _cues(source):
        for number, marked in enumerate(cue.lines):
            line = " ".join(html.unescape(_TAG.sub("", marked)).replace("\\h", " ").split())
            speaker = found[0] if (found := _VOICE.search(marked)) else voice
            dash = _DASH.match(line)
            if not (line := line[dash.end() if dash else 0 :]):
                continue
            if text and line.startswith(_ELLIPSES):
                # The dots only say that the sentence goes on.
                line = line.lstrip(".… ") or line
                text = text.rstrip(".… ") if text.endswith(_ELLIPSES) else text
            elif text.endswith(_ELLIPSES) and not number and line[0].islower():
                text = text.rstrip(".… ")
            is_over = ends_sentence(text) and text.rpartition(" ")[2] not in abbreviations
            is_break = dash or (not number and (is_over or text.endswith(("]", ")", "♪"))))
            is_forced = speaker != voice or cue.start - end > _PAUSE or len(text) > _LONG
            if text and (is_forced or (is_break and not line[0].islower())):
                yield Passage(text, {"time": _clock(start)})
                text = ""
            text, start = (f"{text} {line}", start) if text else (line, cue.start)
            voice, end = speaker, cue.end
    if text:
        yield Passage(text, {"time": _clock(start)})


def _cues(source: Source) -> Iterator[Cue]:
    numbered = list(source.lines(western=True))
    is_vtt = next((line.strip() for _, line in numbered if line.strip()), "").startswith("WEBVTT")
    # The libraries would drop a cue with a faulty time, or read the time as words.
    time = _VTT_TIME if is_vtt else _SRT_TIME
    for number, line in numbered:
        is_timing = "->" in line and re.search(r"\d:\d", line)
        if is_timing and not re.match(rf"{time}\s*-->\s*{time}(\s|$)", line.strip()):
            example = "00:01:02.000 --> 00:01:04.500".replace(".", "." if is_vtt else ",")
            raise CorpusError(source.path, number, f"expected a cue's times, as in {example}")
    lines = [line for _, line in numbered]
    cues = list(_vtt_cues(lines) if is_vtt else _srt_cues(lines))
    if not cues and not is_vtt and any(map(str.strip, lines)):
        raise CorpusError(source.path, None, "there are no cues: this is not SubRip or WebVTT")
    yield from cues


def _srt_cues(lines: list[str]) -> Iterator[Cue]:
    import pysubs2

    # A run of whitespace would be searched in quadratic time.
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(" ".join(line.split()) for line in lines))
    for cue in pysubs2.SSAFile.from_string(text, format_="srt", keep_html_tags=True):
        yield Cue(cue.start, cue.end, cue.text.split("\\N"))


def _vtt_cues(lines: list[str]) -> Iterator[Cue]:
    import webvtt

    text = "\n".join(lines)
    # Captions that roll up have a time on each word, and repeat the line before.
    is_rolling, shown = bool(re.search(r"<\d\d:[\d:.]+><c", text)), ""
    for caption in webvtt.from_string(text.lstrip()).captions:
        own = filter(None, map(str.strip, caption.lines))
        new = [line for line in own if not (is_rolling and line == shown)]
        shown = _TAG.sub("", new[-1]) if new else shown
        yield Cue(_milliseconds(caption.start), _milliseconds(caption.end), new)


def _milliseconds(time: str) -> int:
    hours, minutes, seconds = map(float, time.split(":"))
    return round(1000 * (3600 * hours + 60 * minutes + seconds))


def _clock(milliseconds: int) -> str:
    minutes, rest = divmod(milliseconds, 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest / 1000:06.3f}"
