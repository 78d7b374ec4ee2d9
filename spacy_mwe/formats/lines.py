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


class CorpusError(ValueError):
    """Bad input. The message names the file, the line if there is one, and the cause."""

    def __init__(self, path: Path | str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = path, line, cause

    def __str__(self) -> str:
        name = "standard input" if self.path == STANDARD_STREAM else self.path
        return f"{name}, line {self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


class NotUnicodeError(CorpusError):
    pass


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

    If it is a part of a file, `char_offset` is the number of characters before it: those of the
    decoded file, with line endings as they are and without an opening byte-order mark.
    """

    def __init__(
        self, path: Path, stream: IO[bytes], encoding: str | None, char_offset: int = 0
    ) -> None:
        self.path = path
        self.char_offset = char_offset
        self.head = stream.read(_HEAD_BYTES)
        if self.head.startswith(b"\x1f\x8b"):
            stream = cast(IO[bytes], gzip.GzipFile(fileobj=cast(Any, _buffered(self.head, stream))))
            self.head = stream.read(_HEAD_BYTES)
        self.stream = _buffered(self.head, stream)
        self.encoding = _evident_encoding(self.head) or encoding or "utf-8"
        try:
            "".encode(self.encoding)
        except LookupError:
            raise CorpusError(path, None, f"there is no encoding called {encoding!r}") from None

    @property
    def preview(self) -> list[str]:
        return re.split(r"\r\n?|\n", self.head.decode(self.encoding, "replace").lstrip("\ufeff"))

    def lines(self, compose: bool = True) -> Iterator[tuple[int, str]]:
        """Numbered lines without their endings, in Unicode's composed form unless told not."""
        if self.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            cause = "this is a workbook, document or zip archive; export or unpack it as text"
            raise CorpusError(self.path, None, cause)
        text = io.TextIOWrapper(self.stream, self.encoding, errors="surrogateescape")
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
                    if bad := _UNDECODED.search(line):
                        raise self._undecodable(number, f"byte {ord(bad[0]) - 0xDC00:#x}")
                    # Files joined with `cat` have a byte-order mark in the middle.
                    line = line.lstrip("\ufeff")
                    line = unicodedata.normalize("NFC", line) if compose else line
                yield number, line.rstrip("\n").rstrip("\x1a")
        except UnicodeError:
            raise self._undecodable(number + 1, "text here or soon after") from None

    def _undecodable(self, line: int, what: str) -> CorpusError:
        return NotUnicodeError(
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
    if path == STANDARD_STREAM:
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
