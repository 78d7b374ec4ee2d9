import gzip
import io
import json
import random
import time
import unicodedata
import zipfile

import pytest
import spacy

import spacy_mwe
from spacy_mwe import CorpusError
from spacy_mwe.tokens.user_data import extra_of

SRT = """1
00:00:01,000 --> 00:00:02,000
{\\an8}<i>Zoé gave...</i>

2
00:00:02,100 --> 00:00:04,000 X1:1 X2:2
...it <font color="red">up</font>
for Mr.

3
00:00:04,100 --> 00:00:05,000
Lee.

4
01:00:06,000 --> 01:00:07,000
- Why?
- No idea
"""
VTT = """WEBVTT - a film

NOTE not this

STYLE
::cue { color: red }

intro
00:01.000 --> 00:02.000 align:start
<v Ann>Zoé gave

00:02.100 --> 00:04.000
<v Ann><c.loud>it</c> <00:03.000>up &amp; left

00:04.100 --> 00:05.000
<v Bo>why
"""
MARKDOWN = """---
title: Not this
---
# One

> Zoé [gave](a.md "x") *it*[^1]
> <i>up</i>. ![not this](a.png)

```
not this
```

- an `item`
- ~~another~~

| a cell | b |
|---|---|
"""
HTML = """<!DOCTYPE html><html><head><meta charset="utf-8"><title>Not this</title>
<style>p {}</style><script>if (a<b) "<p>no</p>"</script><body><nav><li>Home</nav>
<h1>One</h1><!-- no --><![if x]>
<p>Zo&eacute; <a href="a">ga<b>ve</b></a><sup><a href="#n">[1]</a></sup>
   it<span class="pagenum">12</span> up.<p>A<br>line<br><br>café
<table><tr><td>a cell<td>b</table>
"""
PAGE = (
    '<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"><head><title/></head>{}</html>'
)
NAV = """<nav xmlns:epub="http://www.idpf.org/2007/ops" epub:type="toc">
<a href="z%201.xhtml">First</a> <a href="z%201.xhtml#b"><b>Second</b> one</a></nav>"""
NCX = """<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/"><navMap>
<navPoint><navLabel><text>First</text></navLabel><content src="z%201.xhtml"/>
<navPoint><navLabel><text>Second one</text></navLabel><content src="z%201.xhtml#b"/></navPoint>
</navPoint></navMap></ncx>"""
BOOK = {
    "mimetype": "application/epub+zip",
    "META-INF/container.xml": '<container><rootfile full-path="o/p.opf"/></container>',
    "o/p.opf": """<package xmlns="http://www.idpf.org/2007/opf"><manifest>
        <item id="a" href="a.xhtml"/><item id="z" href="z%201.xhtml"/>
        <item id="t" href="toc" properties="nav"/></manifest>
        <spine><itemref idref="z"/><itemref idref="a"/></spine></package>""",
    "o/toc": PAGE.format(NAV),
    "o/a.xhtml": PAGE.format("<p>Goes on.</p><h2>Third</h2>"),
    "o/z 1.xhtml": PAGE.format('<p>Zoé gave <i>it</i> up.</p><p id="b">Next.</p>'),
}


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return data.getvalue()


@pytest.fixture(scope="module")
def nlp():
    return spacy.blank("en")


def placed(path, *keys, nlp=None):
    docs = list(spacy_mwe.read(path, nlp))
    assert {extra_of(doc)["source"]["file"] for doc in docs} == {str(path)}
    return [(doc.text, *(extra_of(doc)["source"].get(key) for key in keys)) for doc in docs]


DOCUMENTS = {
    "a.srt": (SRT, ["time"], [
        ("Zoé gave it up for Mr. Lee.", "00:00:01.000"),
        ("Why?", "01:00:06.000"),
        ("No idea", "01:00:06.000"),
    ]),
    "a.vtt": (VTT, ["time"], [("Zoé gave it up & left", "00:00:01.000"), ("why", "00:00:04.100")]),
    "a.md": (MARKDOWN, ["line", "chapter"], [
        ("One", 4, "One"), ("Zoé gave it up.", 6, "One"), ("an item", 13, "One"),
        ("another", 14, "One"), ("a cell", 16, "One"), ("b", 16, "One"),
    ]),
    "a.html": (HTML, ["line"], [
        ("One", 3), ("Zoé gave it up.", 4), ("A\nline", 5), ("café", 5), ("a cell", 6), ("b", 6),
    ]),
}  # fmt: skip
SAVED = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "nfd": lambda text: unicodedata.normalize("NFD", text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_gives_its_prose_and_where_it_is(save, nlp, name, how):
    text, keys, expected = DOCUMENTS[name]
    assert placed(save(name.upper(), SAVED[how](text)), *keys, nlp=nlp) == expected


@pytest.mark.parametrize("name", ["a.srt", "a.vtt", "a.html"])
def test_a_document_is_known_without_its_extension(save, nlp, name):
    text, keys, expected = DOCUMENTS[name]
    assert placed(save("a.txt", text), *keys, nlp=nlp) == expected


def test_a_page_is_read_in_its_declared_encoding(save):
    page = '<meta charset="windows-1251"><p>вешать нос'.encode("cp1251")
    assert placed(save("a.html", page)) == [("вешать нос",)]


def test_rolling_captions_are_read_once(save):
    cues = [
        " \nshe<00:00:01.500><c> gave</c>",
        "she gave\n ",
        "she gave\nit<00:00:03.500><c> up</c>",
    ]
    text = "".join(f"\n\n00:0{i}.000 --> 00:0{i + 1}.000\n{cue}" for i, cue in enumerate(cues))
    assert placed(save("a.vtt", "WEBVTT" + text)) == [("she gave it up",)]


@pytest.mark.parametrize("version", [2, 3])
def test_a_book_is_read_in_order_with_its_chapters(save, version):
    package = BOOK["o/p.opf"].replace('properties="nav"', 'media-type="application/x-dtbncx+xml"')
    files = BOOK if version == 3 else BOOK | {"o/toc": NCX, "o/p.opf": package}
    assert placed(save("book", zipped(files)), "chapter") == [
        ("Zoé gave it up.", "First"),
        ("Next.", "Second one"),
        ("Goes on.", "Second one"),
        ("Third", "Third"),
    ]


LOCKED = {"META-INF/encryption.xml": '<e><CipherReference URI="o/a.xhtml"/></e>'}
REFUSED = [
    ("a.txt", b"%PDF-1.7\n1 0 obj", "this is a PDF"),
    ("a.docx", zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "Word document"),
    ("a.doc", b"\xd0\xcf\x11\xe0\xa1\xb1" + bytes(99), "Word document"),
    ("a.rtf", rb"{\rtf1 words}", "Word document"),
    ("a.png", b"\x89PNG\r\n", "a picture"),
    ("a.epub", zipped(BOOK)[:-30], "not a whole EPUB"),
    ("a.epub", zipped({k: v for k, v in BOOK.items() if k != "o/a.xhtml"}), "no o/a.xhtml"),
    ("a.epub", zipped(BOOK | LOCKED), "DRM"),
    ("a.srt", SRT.replace("00:00:04,100", "00:0x:04,100"), "line 11: expected a cue's times"),
    ("a.vtt", VTT.replace("02.100", "02,100"), "line 12: expected a cue's times"),
    ("a.srt", "Just words.", "no cues"),
    ("a.md", "a\n\n" + ">" * 31 + " b", "line 3: .*limit of 30"),
]


@pytest.mark.parametrize(("name", "content", "message"), REFUSED, ids=[r[2] for r in REFUSED])
def test_what_cannot_be_read_is_refused(save, name, content, message):
    with pytest.raises(CorpusError, match=message):
        list(spacy_mwe.read(save(name, content)))


def test_markdown_is_read_up_to_its_limit(save):
    assert placed(save("a.md", ">" * 30 + " a\n\n" + "- " * 15 + "b")) == [("a",), ("b",)]


def test_a_book_over_the_limit_is_not_unpacked(save, monkeypatch):
    monkeypatch.setattr("spacy_mwe.formats.epub.LARGEST_BOOK", 1000)
    with pytest.raises(CorpusError, match="over the limit of 1,000 bytes"):
        list(spacy_mwe.read(save("a.epub", zipped(BOOK | {"o/a.xhtml": "a " * 500}))))


def test_an_unfinished_tag_is_reported_and_quickly(save):
    start = time.process_time()
    with pytest.warns(UserWarning, match="line 2: a tag or comment does not close"):
        assert placed(save("a.html", "<p>Kept.\n" + "<a " * 20_000)) == [("Kept.",)]
    assert time.process_time() - start < 3


def test_offsets_lead_back_to_every_word(save, monkeypatch):
    monkeypatch.setattr("spacy_mwe.formats.text._LONG_PARAGRAPH", 30)
    rng = random.Random(0)
    bits = ["gave up", "cafe\u0301.", "\ufeff", "😀", " ", "\t", "\n", "\r\n", "\r\n\r\n", "\r"]
    for _ in range(100):
        encoding = rng.choice(["utf-8-sig", "utf-16"])
        path = save("a.txt", "".join(["A", *rng.choices(bits, k=40)]).encode(encoding))
        whole, passages = path.read_text(encoding=encoding), placed(path, "offset")
        assert all(whole[at : at + len(text)] == text for text, at in passages)
        assert sum(text.count("gave up") for text, _ in passages) == whole.count("gave up")


def test_a_sentence_is_written_with_its_own_offset(save, nlp, tmp_path):
    (_, doc) = spacy_mwe.read(save("a.txt", "One.\n\nNo. She gave up."), nlp)
    spacy_mwe.add_mwe(doc, [3, 4], "V")
    for given in (doc[2:], [doc[2:]]):
        spacy_mwe.write(given, tmp_path / "a.jsonl")
        record = json.loads((tmp_path / "a.jsonl").read_text())
        assert (record["source"]["offset"], record["mwes"][0]["start"]) == (10, 4)


@pytest.mark.filterwarnings("error")
def test_an_origin_and_verdicts_are_not_counted_as_dropped(save, tmp_path):
    spacy_mwe.write(spacy_mwe.read(save("a.txt", "A b")), tmp_path / "a.cupt")
    record = {"text": "a b", "candidates": [{"start": 0, "end": 3, "is_mwe": False}]}
    spacy_mwe.write(spacy_mwe.read(save("a.jsonl", json.dumps(record))), tmp_path / "b.jsonl")
    assert json.loads((tmp_path / "b.jsonl").read_text())["candidates"]


@pytest.mark.parametrize("url", ["s3://bucket/x.cupt", "cache::gs://bucket/x.cupt"])
def test_a_url_is_refused(tmp_path, monkeypatch, url):
    monkeypatch.chdir(tmp_path)
    for use in (spacy_mwe.read, lambda path: spacy_mwe.write([], path)):
        with pytest.raises(CorpusError, match=f"{url}: URLs are not supported"):
            use(url)
    assert not list(tmp_path.iterdir())


FUZZED = {name: text for name, (text, _, _) in DOCUMENTS.items()} | {
    "a.csv": 'Title\n\nid,body\n1,"She gave, it\nup."\n2,No way\n',
    "a.tsv": 'id\tbody\n1\t"No," she said\n2\t"a ""b"" c"\n',
    "a.json": '{"data": [\n{"id": 1, "body": "She gave it up"},\n{"body": null}]}',
    "a.ndjson": '{"id": 1, "body": "She gave it up"}\n{"body": "No"}\n',
    "a.txt": "Zoé gave\nit up.\n\nNo.",
}
NOISE = [*(bytes([c]) for c in b'\t\n\r<>&#;:,."[]{}/!-09 \xff\x00'), b"", "²".encode(), b"null"]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(data)), rng.randrange(len(data))
        data[at : at + rng.randint(0, 3)] = rng.choice([*NOISE, data[other : other + 9]])
    return bytes(data)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", [*FUZZED, "a.epub"])
def test_fuzzed_documents_read_or_fail_clearly(save, nlp, name, rounds=120):
    rng, outcomes = random.Random(0), set()
    for _ in range(rounds):
        if name != "a.epub":
            data = mutated(FUZZED[name].encode(), rng)
        elif member := rng.choice([None, None, *BOOK]):
            data = zipped(BOOK | {member: mutated(BOOK[member].encode(), rng)})
        else:
            data = mutated(zipped(BOOK), rng)
        try:
            outcomes.add("read" if list(spacy_mwe.read(save(name, data), nlp)) else "empty")
        except CorpusError as error:
            assert name in str(error)
            outcomes.add("refused")
    assert outcomes >= {"read", "refused"}
