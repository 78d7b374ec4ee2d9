"""The one place where bytes become lines, and where files are written whole or not at all."""

import codecs
import gzip
import io
import os
import re
import shutil
import sys
import tempfile
import unicodedata
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, cast

STANDARD_STREAM = Path("-")
_HEAD_BYTES = 1 << 16
# A longer line is refused before it is held in memory.
LONGEST_LINE = 20_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# In Windows-1252 text these betray another encoding: runs of accents, or pieces of UTF-8.
_NOT_WESTERN = re.compile("[^\x00-\x7f‘’“”«»–—…\xa0]{3}|[ÂÃ][\xa1-\xbf]|[¦¨¤¬¯¶¸\udc80-\udcff]")
# Composing sorts a letter's marks in quadratic time, so it is done a piece at a time.
_COMPOSABLE = re.compile(r"[\x00-\x7f]?[^\x00-\x7f]{1,1000}")
# One slash, since `Path` folds two. A scheme of one letter is a drive.
_URL = re.compile(r"[a-zA-Z][a-zA-Z0-9+.:-]+:/")
_EXPORT = "export it as plain text, HTML, EPUB or CSV"
_BINARY = {
    rb"\s*%PDF-": f"a PDF; {_EXPORT}, with pdftotext for example",
    rb"PK\x03\x04.*word/|\{\\rtf": f"a Word document; {_EXPORT}",
    rb"PK\x03\x04": "a workbook, document or zip archive; export or unpack it as text",
    rb"\xd0\xcf\x11\xe0": f"a Word document or workbook of the older kind; {_EXPORT}",
    rb".{60}BOOKMOBI": f"a Kindle book; {_EXPORT}",
    rb"BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": "compressed; unpack it",
    rb"PAR1\x15|ARROW1\0|SQLite format 3\0": "a binary table; export it as CSV or JSON Lines",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....(WAVE|WEBP|AVI )|OggS\0|ID3[\2-\4]|\0...ftyp"
    rb"|\x1aE\xdf\xa3": "a picture, sound or film, and not text",
}


class CorpusError(ValueError):
    """Bad input. The message names the file, the line if there is one, and the cause."""

    def __init__(self, path: Path | str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        name = "standard input" if self.path == STANDARD_STREAM else self.path
        return f"{name}, line {self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


def local(path: str | Path) -> Path:
    """The path, unless it is a URL, which would pass for a folder called `s3:`."""
    path = Path(path)
    if _URL.match(name := path.as_posix()):
        cause = "URLs are not supported. Use a local path, or - and a pipe"
        raise CorpusError(name.replace(":/", "://", 1), None, cause)
    return path


def composed(text: str) -> str:
    """Unicode's composed form."""
    if unicodedata.is_normalized("NFC", text):
        return text
    return _COMPOSABLE.sub(lambda piece: unicodedata.normalize("NFC", piece[0]), text)


def suffix(path: Path) -> str:
    """The extension in lower case, looking past a `.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self.head, self.rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.head.read(len(buffer)) or self.rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class Source:
    """An open input. `head` is its first bytes, after any gzip is undone.

    If it is a part of a file, `char_offset` is the number of characters before it, which is
    `len(line) + 1` for each of the file's `raw_lines`: any line ending counts as one.
    `line_offset` is the number of lines. Both are for origins: errors count from this part's start.
    """

    def __init__(
        self,
        path: Path,
        stream: IO[bytes],
        encoding: str | None,
        char_offset: int = 0,
        line_offset: int = 0,
    ) -> None:
        self.path = path
        self.char_offset, self.line_offset = char_offset, line_offset
        self.head = stream.read(_HEAD_BYTES)
        if self.head.startswith(b"\x1f\x8b"):
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=cast(Any, _buffered(self.head, stream))))
            self.head = stream.read(_HEAD_BYTES)
        self.stream = _buffered(self.head, stream)
        known = _evident_encoding(self.head) or encoding
        self.encoding, self.is_assumed = known or "utf-8", not known
        try:
            "".encode(self.encoding)
        except LookupError:
            raise CorpusError(path, None, f"there is no encoding called {encoding!r}") from None

    @property
    def preview(self) -> list[str]:
        return re.split(r"\r\n?|\n", self.head.decode(self.encoding, "replace").lstrip("\ufeff"))

    def refuse_binary(self) -> None:
        for signature, what in _BINARY.items():
            if re.match(signature, self.head, re.DOTALL):
                raise CorpusError(self.path, None, f"this is {what}")

    def lines(self, compose: bool = True, western: bool = False) -> Iterator[tuple[int, str]]:
        """Numbered lines without their endings, in Unicode's composed form unless told not."""
        for number, line in self.raw_lines(western):
            if not line.isascii():
                # Files joined with `cat` have a byte-order mark in the middle.
                line = line.lstrip("\ufeff")
                line = composed(line) if compose else line
            yield number, line.rstrip("\x1a")

    def raw_lines(self, western: bool = False) -> Iterator[tuple[int, str]]:
        """Numbered lines as they are, less their endings and the file's byte-order mark.

        With `western`, a file that is not Unicode and has no named encoding may be Windows-1252,
        as Excel's plain "CSV" is in the Americas and Western Europe.
        """
        self.refuse_binary()
        text = io.TextIOWrapper(self.stream, self.encoding, errors="surrogateescape")
        may_be_western, is_western = western and self.is_assumed, False
        number = 0
        try:
            while line := text.readline(LONGEST_LINE + 1):
                number += 1
                if len(line) > LONGEST_LINE:
                    cause = f"the line is over the limit of {LONGEST_LINE:,} characters; split it"
                    raise CorpusError(self.path, number, cause)
                if "\0" in line:
                    raise CorpusError(self.path, number, "there is a NUL byte: this is not text")
                if not line.isascii():
                    if number == 1 and self.encoding == "utf-8":
                        line = line.removeprefix("\ufeff")
                    bad = _UNDECODED.search(line)
                    if may_be_western and (bad or is_western):
                        line, is_western = self._as_western(number, line, warn=not is_western), True
                    elif bad:
                        raise self._undecodable(number, f"byte {ord(bad[0]) - 0xDC00:#x}")
                    may_be_western = is_western
                yield number, line.removesuffix("\n")
        except UnicodeError:
            raise self._undecodable(number + 1, "text here or soon after") from None

    def _as_western(self, number: int, line: str, warn: bool) -> str:
        line = line.encode(errors="surrogateescape").decode("cp1252", "surrogateescape")
        if _NOT_WESTERN.search(line):
            raise self._undecodable(number, "text")
        if warn:
            warnings.warn(
                f"{self.path} is not UTF-8, so it was read as Windows-1252. Line {number} reads "
                f"{line.strip()[:200]!r}; if that is wrong, name the file's encoding.",
                stacklevel=2,
            )
        return line

    def _undecodable(self, line: int, what: str) -> CorpusError:
        return CorpusError(
            self.path,
            line,
            f"the {what} is not {self.encoding.upper()}. If the file is in another encoding, "
            "such as Windows-1252, save it as UTF-8 or name its encoding (--encoding cp1252)",
        )


def _buffered(head: bytes, rest: IO[bytes]) -> io.BufferedReader:
    return io.BufferedReader(_Rewound(head, rest), _HEAD_BYTES)


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter, tab and digit.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    # Accents in valid UTF-8 are no accident, whatever encoding was named for other files.
    try:
        return None if codecs.getincrementaldecoder("utf-8")().decode(head).isascii() else "utf-8"
    except UnicodeError:
        return None


@contextmanager
def open_source(path: Path, encoding: str | None = None) -> Iterator[Source]:
    local(path)
    with ExitStack() as stack:
        stream = (
            sys.stdin.buffer if path == STANDARD_STREAM else stack.enter_context(path.open("rb"))
        )
        try:
            yield Source(path, stream, encoding)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise CorpusError(
                path, None, f"the gzip data is truncated or damaged ({error})"
            ) from None


def read_lines(path: Path, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    with open_source(path, encoding) as source:
        yield from source.lines()


@contextmanager
def open_target(path: Path) -> Iterator[IO[bytes]]:
    """A stream that replaces `path` only when the block ends without an error."""
    if local(path) == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    if path.exists() and not path.is_file():
        # A device or a pipe cannot be replaced, and a folder gives its own error here.
        with path.open("wb") as device:
            yield device
        return
    final = path.resolve()
    final.parent.mkdir(parents=True, exist_ok=True)
    # A folder of its own, so that the file gets the usual permissions.
    with tempfile.TemporaryDirectory(prefix=partial_prefix(final), dir=final.parent) as folder:
        draft = Path(folder, "partial")
        with draft.open("wb") as stream:
            if path.suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", 6, stream, mtime=0) as compressed:
                    yield cast(IO[bytes], compressed)
            else:
                yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)


def partial_prefix(path: Path) -> str:
    """How the name starts of the folder in which `path` is being written."""
    return f".{path.name[:100]}.partial-"
