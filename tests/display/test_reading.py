import json
import random
import re
from html import unescape
from xml.etree import ElementTree

import spacy
from spacy.tokens import Doc

from spacy_mwe import add_mwe, render
from spacy_mwe.display.reading import page
from spacy_mwe.tokens.user_data import EXTRA_KEY

NLP = spacy.blank("en")
HOSTILE = "</span><img src=x onerror=\"document.title='x'\">&amp;"


def body(html):
    """The text as a tree. That it parses as XML shows that every element is closed."""
    html = re.search(r"<div class=.*</div>", html, re.DOTALL)[0]
    html = re.sub("<(br|input)[^>]*>", r"<\1/>", html).replace(" hidden>", ">")
    return ElementTree.fromstring(html)


def shown(element):
    if element.get("role") == "tooltip":
        return ""
    return (element.text or "") + "".join(shown(own) + (own.tail or "") for own in element)


def test_members_are_marked_and_joined_across_the_gap():
    doc = NLP("She took a long nap.")
    add_mwe(doc, [1, 4], "V.LVC.full", canonical="take a nap", gloss="sleep briefly")
    (unit,) = body(render(doc, style="text")).find("p")
    assert [(part.get("class"), "".join(part.itertext())) for part in unit] == [
        ("light_verb", "took"),
        ("gap light_verb", " a long "),
        ("light_verb", "nap"),
        ("note", "take a nap light verbsleep briefly"),
    ]


def test_any_forest_leaves_the_text_as_it_is():
    rng = random.Random(0)
    for _ in range(100):
        words = [f"{rng.choice(['w', '<', '&'])}{i}" for i in range(10)]
        doc = Doc(NLP.vocab, words, [rng.random() < 0.7 for _ in words])
        nodes = [add_mwe(doc, rng.sample(range(10), rng.randint(1, 3)), "N") for _ in range(3)]
        (paragraph,) = body(render(doc, style="text")).iter("p")
        assert shown(paragraph) == doc.text.strip()
        marked = re.findall(r"\d", "".join(map(shown, paragraph.iter("mark"))))
        assert list(map(int, marked)) == sorted({t.i for node in nodes for t in node.tokens})
        assert len(list(paragraph.iter("b"))) == len(doc.spans["mwe"])


def test_paragraphs_and_short_lines_are_kept_and_wrapped_lines_are_joined():
    wrapped = "word " * 12 + "end\nof it."
    paragraphs = body(render(NLP(f"\n{wrapped}\r\n\r\nA verse\nof two\n\n"), style="text"))
    assert [(shown(p), len(p)) for p in paragraphs] == [(wrapped, 0), ("A verseof two", 1)]
    assert not len(body(render(NLP(""), style="text")))
    assert not len(body("".join(page([], "mwe"))))


def sourced(text, source):
    doc = NLP(text)
    doc.user_data[EXTRA_KEY] = json.dumps({"source": source})
    return doc


def test_chapters_are_headings_and_cues_have_their_time():
    docs = [
        sourced("One", {"file": "in/a <b>.epub", "chapter": "One"}),
        sourced("a", {"chapter": "One"}),
        sourced("b", {"chapter": HOSTILE, "time": "00:01:02.500"}),
        sourced("c", "a user's own field"),
    ]
    html = "".join(page(docs, "mwe"))
    *blocks, contents = body(html)
    assert "<title>a &lt;b&gt;.epub</title>" in html
    assert [(block.tag, shown(block)) for block in blocks] == [
        ("h2", "One"), ("p", "a"), ("h2", HOSTILE), ("p", "00:01:02b"), ("p", "c"),
    ]  # fmt: skip
    assert [a.get("href") for a in contents.iter("a")] == [
        f"#{blocks[i].get('id')}" for i in (0, 2)
    ]


MEASURE = """<script>
document.body.style.width = '320px';
const unit = document.querySelector('.mwe'), before = document.querySelector('p').innerText;
unit.focus();
document.activeElement.classList.add('focused');
const note = unit.querySelector('.note'), box = note.getBoundingClientRect();
document.body.textContent = JSON.stringify({
  before, note: note.innerText, strays: document.images.length,
  fits: box.width > 0 && box.left >= 0 && box.right <= 330 && document.body.scrollWidth <= 320,
  below: box.top >= unit.getBoundingClientRect().bottom - 1});
</script>"""


def test_a_note_opens_on_focus_and_fits_a_phone(browser, tmp_path):
    doc = Doc(NLP.vocab, ["w" * 90, "gave", HOSTILE, "up"])
    add_mwe(doc, [1, 3], "V.VPC", canonical=HOSTILE, gloss=HOSTILE + "\ud800")
    path = tmp_path / "page.html"
    # A headless window may lack the focus, and then nothing in it matches `:focus`.
    html = render(doc, style="text").replace(":focus", ".focused")
    path.write_text(html + MEASURE, encoding="utf-8")
    assert json.loads(unescape(browser(path))) == {
        "before": doc.text.strip(),
        "note": f"{HOSTILE} phrasal verb\n{HOSTILE}\ufffd",
        "strays": 0,
        "fits": True,
        "below": True,
    }
