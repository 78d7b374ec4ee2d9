"""EPUB 2 and 3: the pages of the spine in order, with chapters from the table of contents."""

import io
import lzma
import posixpath
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .lines import CorpusError, Source, composed
from .markup import Prose, decoded
from .passage import Passage

# Of the pages and the package's own files together, once unpacked. Pictures are never read.
LARGEST_BOOK = 200_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


def looks_like_epub(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") and b"application/epub+zip" in head[:200]


class _Book:
    def __init__(self, source: Source) -> None:
        self.path, self.n_bytes = source.path, 0
        data = source.stream.read()
        try:
            self.archive = zipfile.ZipFile(io.BytesIO(data))
        except (*_DAMAGE, ValueError) as error:
            raise self.damaged(str(error)) from None

    def damaged(self, how: str) -> CorpusError:
        return CorpusError(self.path, None, f"this is not a whole EPUB ({how})")

    def source(self, name: str) -> Source:
        try:
            with self.archive.open(name) as member:
                size = self.archive.getinfo(name).file_size
                self.n_bytes += size
                data = member.read(size) if self.n_bytes <= LARGEST_BOOK else None
        except KeyError:
            raise self.damaged(f"it has no {name}") from None
        except (*_DAMAGE, ValueError) as error:
            raise self.damaged(f"{name}: {error}") from None
        if data is None:
            cause = f"the book's text is over the limit of {LARGEST_BOOK:,} bytes"
            raise CorpusError(self.path, None, cause)
        return Source(Path(self.path, name), io.BytesIO(data), None)

    def xml(self, name: str) -> Element:
        try:
            return ElementTree.fromstring(decoded(self.source(name)).lstrip())
        except ElementTree.ParseError as error:
            raise self.damaged(f"{name}: {error}") from None

    def encrypted(self) -> set[str]:
        name = "META-INF/encryption.xml"
        if name not in self.archive.namelist():
            return set()
        references = self.xml(name).iterfind(".//{*}CipherReference")
        return {unquote(reference.get("URI", "")) for reference in references}

    def contents(self, name: str) -> dict[str, dict[str, str]]:
        """For each page, the title of the chapter at each ID in it; "" is its start."""
        chapters: dict[str, dict[str, str]] = defaultdict(dict)
        try:
            root = self.xml(name)
        except CorpusError:
            # Headings can name the chapters.
            return chapters
        links = [
            (content.get("src", ""), point.findtext("{*}navLabel/{*}text", ""))
            for point in root.iterfind(".//{*}navPoint")
            for content in point.iterfind("{*}content")
        ]
        for nav in root.iterfind(".//{*}nav"):
            if "toc" in nav.get("{http://www.idpf.org/2007/ops}type", "").split():
                links += [
                    (a.get("href", ""), "".join(a.itertext())) for a in nav.findall(".//{*}a")
                ]
        for link, title in links:
            page, _, anchor = link.partition("#")
            chapters[_beside(name, page)][unquote(anchor)] = composed(" ".join(title.split()))
        return chapters


def _beside(name: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(link))).lstrip("/")


def read_epub(source: Source) -> Iterator[Passage]:
    book = _Book(source)
    root = book.xml("META-INF/container.xml").find(".//{*}rootfile[@full-path]")
    if root is None:
        raise book.damaged("its container names no package")
    package = book.xml(home := root.attrib["full-path"])
    items = package.findall("{*}manifest/{*}item")
    names = {item.get("id"): _beside(home, item.get("href", "")) for item in items}
    navs = [item.get("id") for item in items if "nav" in item.get("properties", "").split()]
    tables = navs + [item.get("id") for item in items if "dtbncx" in item.get("media-type", "")]
    pictures = [item.get("id") for item in items if item.get("media-type", "").startswith("image")]
    spine = [item.get("idref") for item in package.iterfind("{*}spine/{*}itemref")]
    if not spine or not set(spine) <= set(names):
        raise book.damaged("its spine does not list its pages")
    if not book.encrypted().isdisjoint(names[page] for page in spine):
        raise CorpusError(source.path, None, "the book is locked with DRM; use a copy without")
    contents = book.contents(names[tables[0]]) if tables else {}
    chapter = ""
    for name in (names[page] for page in spine if page not in navs + pictures):
        chapters = contents.get(name)
        prose = Prose((chapters or {}).pop("", chapter), chapters)
        page = book.source(name)
        for passage in prose.read(decoded(page), str(page.path)):
            yield Passage(passage.text, {"chapter": passage.place.get("chapter", name)})
        chapter = prose.chapter
