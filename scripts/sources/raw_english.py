"""Unlabelled fiction, news, speeches, meetings, chat and Wikipedia: a paragraph or turn a line."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from xml.etree import ElementTree

from folders import Files, Folders, squeezed

BOOKS = ("right-ho-jeeves", "babbitt", "main-street", "the-great-gatsby", "ackroyd", "lardner")
DEALS = ("Submit-Deal", "Accept-Deal", "Reject-Deal", "Walk-Away")
XHTML, EPUB = "{http://www.w3.org/1999/xhtml}", "{http://www.idpf.org/2007/ops}"


def qmsum(domains: str, folders: Folders) -> Iterator[str]:
    for text in folders.texts("qmsum.tar.gz", rf"data/({domains})/all/.*\.json").values():
        for turn in json.loads(text)["meeting_transcripts"]:
            yield re.sub(r"\{\w+\}", " ", turn["content"])


def squality(folders: Folders) -> Iterator[dict]:
    for split in ("train", "dev", "test"):
        yield from map(json.loads, folders.text(f"squality-{split}.jsonl").strip().split("\n"))


def stories(folders: Folders) -> Iterator[str]:
    for story in squality(folders):
        paragraphs = re.split(r"\n\s*\n", story["document"])
        yield from (text for text in paragraphs if "Transcriber's Note" not in text)


def summaries(folders: Folders) -> Iterator[str]:
    for story in squality(folders):
        for question in story["questions"]:
            for response in question["responses"]:
                yield from response["response_text"].split("\n")


def onestopenglish(folders: Folders) -> Iterator[str]:
    pattern = r"Texts-SeparatedByReadingLevel/Adv-Txt/.*\.txt"
    for text in folders.texts("onestopenglish.tar.gz", pattern).values():
        yield from (line for line in text.splitlines() if line.strip() != "Advanced")


def wikitext(folders: Folders) -> Iterator[str]:
    for split in ("valid", "test"):
        for line in folders.text(f"wikitext-2-{split}.txt").split("\n"):
            if not line.startswith(" = "):
                yield re.sub(r" @([-,.])@ ", r"\1", line)


def casino(folders: Folders) -> Iterator[str]:
    for split in ("train", "valid", "test"):
        for dialogue in json.loads(folders.text(f"casino-{split}.json")):
            yield from (turn["text"] for turn in dialogue["chat_logs"] if turn["text"] not in DEALS)


def sotu(folders: Folders) -> Iterator[str]:
    """The speeches since 1930. They have no paragraphs, so five sentences make one."""
    for text in folders.texts("sotu.tar.gz", r"data/(19[3-9]|20\d)\d_.*\.json").values():
        sentences = re.split(r"(?<=[.?!])\s+(?=[A-Z])", json.loads(text)["text"])
        yield from (" ".join(sentences[at : at + 5]) for at in range(0, len(sentences), 5))


def standard_ebooks(folders: Folders) -> Iterator[str]:
    for book in BOOKS:
        for page in folders.members(f"{book}.tar.gz", r"src/epub/text/.*\.xhtml").values():
            body = ElementTree.fromstring(page).find(f"{XHTML}body")
            if "bodymatter" in body.get(f"{EPUB}type", ""):
                for paragraph in body.iter(f"{XHTML}p"):
                    # The books put a word joiner before each dash.
                    yield re.sub("[\u2060\ufeff\xad]", "", "".join(paragraph.itertext()))


def lines(paragraphs: Callable[[Folders], Iterable[str]], folders: Folders) -> Iterator[str]:
    return (squeezed(text) for text in paragraphs(folders) if re.search(r"\w", text))


FILES: Files = {
    f"raw-english/{name}.txt.gz": partial(lines, paragraphs)
    for name, paragraphs in {
        "qmsum-meetings": partial(qmsum, "Academic|Product"),
        "qmsum-committees": partial(qmsum, "Committee"),
        "squality-stories": stories,
        "squality-summaries": summaries,
        "onestopenglish": onestopenglish,
        "wikitext2": wikitext,
        "casino": casino,
        "sotu": sotu,
        "standardebooks": standard_ebooks,
    }.items()
}
