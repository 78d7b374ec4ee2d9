"""The prose of HTML and Markdown: a document for each paragraph, heading, item or cell."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from html.parser import HTMLParser

from .lines import CorpusError, Source, composed
from .passage import Passage

_BLOCKS = re.compile(
    "address|article|aside|blockquote|body|button|caption|center|d[dlt]|details|div|fieldset|"
    "fig(ure|caption)|footer|form|h[1-6r]|header|legend|li|main|nav|[ou]l|p|pre|section|summary|"
    "table|t[dhr]"
)
_EMPTY = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"}
_NOT_PROSE = {"script", "style", "title", "template", "noscript", "nav", "select", "textarea"}
_NOT_PROSE |= {"svg", "math", "rt", "rp"}
_MARGINALIA = {"noteref", "doc-noteref", "pagebreak", "doc-pagebreak", "pagenum"}
_NOTE_MARK = re.compile(r"[\[(]?[\d*†‡,\s]+[\])]?|\[.*\]")
_CHARSET = re.compile(rb"""<(?:meta[^<>]*charset|\?xml[^<>]*encoding)\s*=\s*["']?([\w-]+)""", re.I)
_START = re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype\s+html|html[\s>])", re.I)
_FRONT_MATTER = re.compile(r"\A(---|\+\+\+) *\n(?=[\w\"-]+ *[:=]).*?\n(\1|\.\.\.) *$", re.S | re.M)
_FOOTNOTE = re.compile(r"^\[\^[\w-]+\]:|\[\^[\w-]+\]", re.M)
# A run of brackets costs time in proportion to this. A list counts for two.
_DEEPEST_MARKDOWN = 30


class Prose(HTMLParser):
    """Collects the passages of a page.

    `chapters` names the chapter that starts at each ID. Without it, headings do.
    """

    def __init__(self, chapter: str = "", chapters: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self.chapter, self._chapters = chapter, chapters
        self._passages: list[Passage] = []
        self._parts: list[str] = []
        self._line = 0
        # Each open element: its tag, whether it is left out, and how many parts came before it.
        self._open: list[tuple[str, bool, int]] = []
        self._n_open: Counter[str] = Counter()

    def read(self, html: str, name: str) -> list[Passage]:
        try:
            # The parser fails on an unknown `<![`, so each becomes a comment, as in a browser.
            # Nor is it closed, which takes quadratic time on a run of unfinished tags.
            self.feed(html.replace("<![", "<!-[") + "\n")
        except ValueError as error:
            raise CorpusError(name, self.getpos()[0], f"this is not valid HTML ({error})") from None
        if self.rawdata.strip():
            cause = "a tag or comment does not close, so the rest is not read"
            warnings.warn(str(CorpusError(name, self.getpos()[0], cause)), stacklevel=2)
        self._end_passage()
        return self._passages

    def line(self) -> int:
        return self.getpos()[0]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        own = {key: value or "" for key, value in attrs}
        if _BLOCKS.fullmatch(tag):
            self._end_passage()
        if self._chapters and (chapter := self._chapters.get(own.get("id") or own.get("name", ""))):
            self.chapter = chapter
        if tag == "br":
            self._parts.append("\n")
        if tag not in _EMPTY:
            roles = " ".join(own.get(key, "") for key in ("epub:type", "role", "class")).split()
            is_left_out = (
                tag in _NOT_PROSE
                or (tag == "code" and self._n_open["pre"] > 0)
                or (tag in ("a", "span") and not _MARGINALIA.isdisjoint(roles))
            )
            self._open.append((tag, is_left_out or self._is_left_out(), len(self._parts)))
            self._n_open[tag] += 1

    def handle_endtag(self, tag: str) -> None:
        if _BLOCKS.fullmatch(tag):
            self._end_passage()
        while self._n_open[tag]:
            closed, _, start = self._open.pop()
            self._n_open[closed] -= 1
            # A footnote's number would stick to the word before it.
            if closed == "sup" and _NOTE_MARK.fullmatch("".join(self._parts[start : start + 9])):
                del self._parts[start:]
            if closed == tag:
                return

    def handle_data(self, data: str) -> None:
        if self._is_left_out():
            return
        if not self._line and data.strip():
            self._line = self.line() + data[: len(data) - len(data.lstrip())].count("\n")
        self._parts.append(data if self._n_open["pre"] else re.sub(r"[\t\n\f\r]", " ", data))

    def _is_left_out(self) -> bool:
        return bool(self._open) and self._open[-1][1]

    def _end_passage(self) -> None:
        lines = (re.sub(" +", " ", line.strip()) for line in "".join(self._parts).split("\n"))
        text = composed("\n".join(lines).strip())
        if text and self._chapters is None and any(self._n_open[h] for h in ("h1", "h2", "h3")):
            self.chapter = " ".join(text.split())[:200]
        place = {"line": self._line} | ({"chapter": self.chapter} if self.chapter else {})
        self._passages += [
            Passage(part, place, self._line) for part in re.split(r"\n\n+", text) if part
        ]
        self._parts, self._line = [], 0


class _RenderedProse(Prose):
    """Takes its line numbers from the Markdown that the page was made of."""

    _source_line = 1

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        super().handle_starttag(tag, attrs)
        if (line := dict(attrs).get("data-source-line") or "").isdecimal():
            self._source_line = int(line)

    def line(self) -> int:
        return self._source_line


def looks_like_html(preview: list[str]) -> bool:
    return bool(_START.match("\n".join(preview[:20])))


def decoded(source: Source) -> str:
    """A page's text, in the encoding that it declares unless another is evident or named."""
    if source.is_assumed and (declared := _CHARSET.search(source.head[:4096])):
        # Browsers read Latin-1 as Windows-1252, and so pages are written in it.
        name = re.sub(r"(?i)^(iso-?8859-1|latin-?1|(us-)?ascii)$", "cp1252", declared[1].decode())
        try:
            if b"<p>\\.".decode(name, "surrogateescape") == "<p>\\." and name.lower() != "utf-8":
                source.encoding, source.is_assumed = name, False
        except (LookupError, UnicodeError):
            pass
    return "\n".join(line for _, line in source.lines(western=True))


def read_html(source: Source) -> Iterator[Passage]:
    yield from Prose().read(decoded(source), str(source.path))


def read_markdown(source: Source) -> Iterator[Passage]:
    from markdown_it import MarkdownIt

    text = "\n".join(line for _, line in source.lines(western=True))
    text = _FRONT_MATTER.sub(lambda matter: "\n" * matter[0].count("\n"), text)
    markdown = MarkdownIt("js-default", {"html": True, "maxNesting": _DEEPEST_MARKDOWN + 3})
    tokens = markdown.parse(_FOOTNOTE.sub("", text))
    for token in tokens:
        # A paragraph's text is one level further down. The parser drops what is too deep for it.
        if token.map and token.level > _DEEPEST_MARKDOWN + 1:
            cause = f"lists and quotations are nested over the limit of {_DEEPEST_MARKDOWN} deep"
            raise CorpusError(source.path, token.map[0] + 1, cause)
        if token.map and token.type == "html_block":
            token.content = f'<hr data-source-line="{token.map[0] + 1}">{token.content}'
        elif token.map:
            token.attrSet("data-source-line", token.map[0] + 1)
    html = markdown.renderer.render(tokens, markdown.options, {})
    yield from _RenderedProse().read(html, str(source.path))
