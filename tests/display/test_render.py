import json
from html import unescape
from xml.etree import ElementTree

import pytest
import spacy
from helpers import FIGURE_1
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe import add_mwe, render

HOSTILE = ["<script>document.title='x'</script>", '"><img src=x>', "&amp;", "\x07"]


def labels(html, kind):
    return [e.text for e in ElementTree.fromstring(html).iter() if e.get("class") == kind]


def test_figure_1(trained):
    html = render(trained(FIGURE_1))
    assert html._repr_html_() == html
    assert labels(html, "word") == [
        "The",
        "prime",
        "minister",
        "made",
        "a few",
        "good",
        "decisions",
        ".",
    ]
    assert labels(html, "category") == ["N", "V.LVC.full", "DET"]
    assert "fixed" not in labels(html, "dep")
    assert html.count("stroke-dasharray") == 1


def test_docs_without_annotation():
    nlp = spacy.blank("en")
    assert render(nlp("")) == render(nlp("\n")) == ""
    assert labels(render(nlp("just words")), "word") == ["just", "words"]


MEASURE = """<script>
const boxes = svg => [...svg.querySelectorAll('text.word')].map(t => t.getBoundingClientRect());
document.body.textContent = JSON.stringify({
  strays: document.querySelectorAll('img').length, title: document.title,
  overflows: document.documentElement.scrollWidth > window.innerWidth,
  figures: [...document.querySelectorAll('svg')].map(svg => ({
    words: [...svg.querySelectorAll('text.word')].map(t => t.textContent),
    edges: boxes(svg).map(box => [box.left, box.right])}))});
</script>"""


def test_in_a_browser(trained, browser, tmp_path):
    hostile = Doc(trained.vocab, HOSTILE)
    add_mwe(hostile, [0, 2], "<b>")
    long = trained(Doc(trained.vocab, ["WWW", "nap"] * 60, sent_starts=[True] + [False] * 119))
    page = tmp_path / "page.html"
    spacy_mwe.write([hostile, long, Doc(trained.vocab, ["שלום", "לכם", "כאן"])], page)
    page.write_text(page.read_text(encoding="utf-8") + MEASURE, encoding="utf-8")
    seen = json.loads(unescape(browser(page)))
    assert (seen["strays"], seen["title"], seen["overflows"]) == (0, "spacy-mwe", False)
    assert seen["figures"][0]["words"] == [*HOSTILE[:3], "\ufffd"]
    for figure, order in zip(seen["figures"], (1, 1, -1), strict=True):
        edges = [x for box in figure["edges"][::order] for x in box]
        assert edges == sorted(edges)


def test_a_sentence_is_drawn_as_in_its_doc():
    doc = Doc(
        spacy.blank("en").vocab,
        ["Hi", "give", "it", "up"],
        heads=[0, 1, 1, 1],
        deps=["ROOT", "ROOT", "obj", "prt"],
    )
    add_mwe(doc, [1, 3], "V")
    assert "".join(map(render, doc.sents)) == render(doc)
    assert "give up</b>" in render(doc[1:], style="text")
    with pytest.raises(ValueError, match="'text'"):
        render(doc, style="prose")
