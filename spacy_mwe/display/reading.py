"""Running text with its MWEs marked: one page, with no script, that reads well on a phone."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby, islice, pairwise
from pathlib import PurePath
from typing import Any

from spacy.tokens import Doc

from ..analysis import KINDS, MWE, Analysis
from ..regrouping import contracted
from ..tokens.describing import described
from ..tokens.docs import from_doc
from ..tokens.user_data import extra_of
from .markup import escaped
from .reading_style import STYLE

# A line of this length was wrapped to fit a screen. Any other ends where its author chose.
_WRAPPED = range(45, 101)


def page(docs: Iterable[Doc], spans_key: str) -> Iterator[str]:
    docs = iter(docs)
    first = list(islice(docs, 1))
    yield _head(first[0] if first else None)
    chapters: list[str] = []
    kinds: set[str] = set()
    for doc in chain(first, docs):
        source = _source(doc)
        text = from_doc(doc, spans_key)
        text = contracted(replace(text, mwes=[described(mwe, text) for mwe in text.mwes or ()]))
        kinds.update(map(_kind, text.mwes or ()))
        chapter = _chapter(source)
        if chapter and [chapter] != chapters[-1:]:
            chapters.append(chapter)
            is_title = doc.text.split() == chapter.split()
            title = " ".join(_paragraphs(text)) if is_title else escaped(chapter)
            yield f'<h2 id="chapter-{len(chapters)}" dir="auto">{title}</h2>\n'
            if is_title:
                continue
        time = _time(source)
        for paragraph in _paragraphs(text):
            yield f'<p dir="auto">{time}{paragraph}</p>\n'
            time = ""
    # These are known last. The style sheet shows them first.
    yield _legend(kinds) + _contents(chapters) + "</div></body></html>\n"


def _head(doc: Doc | None) -> str:
    name = "" if doc is None else PurePath(str(_source(doc).get("file", ""))).name
    lang = "" if doc is None or doc.lang_ == "xx" else doc.lang_
    return (
        f'<!DOCTYPE html>\n<html lang="{escaped(lang)}"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escaped(name.strip('-') or 'spacy-mwe')}</title>\n<style>{STYLE}</style></head>\n"
        '<body class="spacy-mwe-page"><div class="spacy-mwe-text">\n'
    )


def _source(doc: Doc) -> dict[str, Any]:
    """Where a `Doc` came from. A user's own "source" field moves that to "source_"."""
    extra = extra_of(doc)
    return next((own for key in ("source_", "source") if type(own := extra.get(key)) is dict), {})


def _chapter(source: dict[str, Any]) -> str:
    chapter = source.get("chapter")
    return "" if chapter is None else str(chapter).strip()


def _time(source: dict[str, Any]) -> str:
    if (time := source.get("time")) is None:
        return ""
    return f"<time>{escaped(str(time).partition('.')[0])}</time>"


def _legend(kinds: set[str]) -> str:
    switches = (
        f'<label class="{kind}"><input type="checkbox" checked>{_plain(kind)}</label>'
        for kind in KINDS
        if kind in kinds
    )
    return f"<header>{''.join(switches)}</header>\n" if kinds else ""


def _contents(chapters: list[str]) -> str:
    links = (f'<a href="#chapter-{n}">{escaped(name)}</a>' for n, name in enumerate(chapters, 1))
    listing = f"<nav><details><summary>Contents</summary>{''.join(links)}</details></nav>\n"
    return listing if len(chapters) > 1 else ""


def _paragraphs(text: Analysis) -> Iterator[str]:
    pieces = list(_pieces(text))
    clusters = {cluster[0].positions[0]: cluster for cluster in _clusters(text.mwes or [])}
    parts, at = [], 0
    while at < len(text):
        end = at + 1
        if at in clusters:
            end = max(mwe.positions[-1] for mwe in clusters[at]) + 1
            parts.append(_marked(clusters[at], range(at, end), pieces, text.spaces))
        else:
            parts.append(pieces[at])
        parts.append(" " * text.spaces[end - 1])
        at = end
    for is_break, run in groupby(parts, lambda part: part == "<br><br>"):
        if not is_break and (paragraph := _trimmed("".join(run))):
            yield paragraph


def _trimmed(html: str) -> str:
    return html.strip().removeprefix("<br>").removesuffix("<br>").strip()


def _pieces(text: Analysis) -> Iterator[str]:
    """Each token as HTML. A blank line is two breaks."""
    column = 0
    for word, space in zip(text.words, text.spaces, strict=True):
        if not word.isspace():
            yield escaped(word)
        elif breaks := len(f"{word}.".splitlines()) - 1:
            yield "<br><br>" if breaks > 1 else "\n" if column in _WRAPPED else "<br>"
            column = -len(word)
        else:
            yield word.replace("\x1f", " ")
        column += len(word) + space


def _clusters(mwes: list[MWE]) -> Iterator[list[MWE]]:
    """MWEs that nest, cross or fill one another's gaps. They share one note."""
    cluster: list[MWE] = []
    reach = -1
    for mwe in sorted(mwes, key=MWE.order):
        if cluster and mwe.positions[0] > reach:
            yield cluster
            cluster = []
        cluster.append(mwe)
        reach = max(reach, mwe.positions[-1])
    if cluster:
        yield cluster


def _marked(cluster: list[MWE], words: range, pieces: list[str], spaces: list[bool]) -> str:
    """Members are marked, and a dotted line runs under each gap."""
    marks: dict[int, tuple[str, str]] = {}
    # A word in several MWEs takes the kind that is listed first, so an idiom is of one colour.
    ranked = sorted(cluster, key=lambda mwe: -KINDS.index(_kind(mwe)))
    for mwe in ranked:
        for left, right in pairwise(mwe.positions):
            marks |= dict.fromkeys(range(left + 1, right), ("span", f"gap {_kind(mwe)}"))
    for mwe in ranked:
        marks |= dict.fromkeys(mwe.positions, ("mark", _kind(mwe)))
    html, owed = "", ""
    for (tag, classes), run in groupby(words, marks.__getitem__):
        *inner, last = run
        content = "".join(pieces[i] + " " * spaces[i] for i in inner) + pieces[last]
        space = " " * spaces[last] if last != words[-1] else ""
        # The spaces around a gap belong to it, so that its line touches both parts.
        if tag == "span":
            html, owed = f'{html}<span class="{classes}">{owed}{content}{space}</span>', ""
        else:
            html, owed = f'{html}{owed}<mark class="{classes}">{content}</mark>', space
    notes = "".join(map(_note, cluster))
    return (
        f'<span class="mwe" tabindex="0">{html}'
        f'<span class="note" role="tooltip" hidden>{notes}</span></span>'
    )


def _note(mwe: MWE) -> str:
    gloss = mwe.gloss and f"<br>{escaped(mwe.gloss)}"
    form, kind = escaped(mwe.canonical), _kind(mwe)
    return f'<span class="{kind}"><b dir="auto">{form}</b> <i>{_plain(kind)}</i>{gloss}</span>'


def _kind(mwe: MWE) -> str:
    """A stored kind comes from a file, and goes into an attribute."""
    return mwe.kind if mwe.kind in KINDS else "other"


def _plain(kind: str) -> str:
    return kind.replace("_", " ")
