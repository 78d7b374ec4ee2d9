"""Make the French dictionary, lexicon.jsonl; lemmas.tsv for its words; and clitics.cupt."""

import argparse
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from spacy.lookups import Lookups
from spacy.vocab import Vocab

import spacy_mwe
from spacy_mwe.analysis import Analysis
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.regrouping import regroup
from spacy_mwe.tokens.docs import to_doc

from ..glosses import rows_of, short_gloss

# By Wiktionary's part of speech: a category, and the kind unless it is an idiom.
PARTS = {
    "noun": ("NOUN", "compound"),
    "verb": ("VID", "idiom"),
    "adj": ("ADJ", "collocation"),
    "adv": ("ADV", "function"),
    "prep": ("ADP", "function"),
    "prep_phrase": ("ADV", "idiom"),
    "conj": ("CCONJ", "function"),
    "pron": ("PRON", "function"),
    "det": ("DET", "function"),
    "phrase": ("MWE", "idiom"),
    "proverb": ("MWE", "idiom"),
    "intj": ("MWE", "idiom"),
}
# Treebanks split these, and raw text does not.
CONTRACTIONS = {"au": "à le", "aux": "à les", "du": "de le", "des": "de les"}
REFLEXIVES = ("me", "m'", "te", "t'", "toi", "-toi", "-vous", "-nous")


def entries(path: Path) -> Iterator[dict[str, str | int]]:
    senses = defaultdict(list)
    for row in rows_of(path):
        text = row["entry"].replace("’", "'").rstrip(" ?!.")
        if row["pos"] in PARTS and re.fullmatch(r"[^\W\d_][\w',-]*( [\w',-]+){1,9}", text):
            senses[text].append(row)
    # The first with some words is heard, so "en fait" must come before "en fait de".
    for text, rows in sorted(senses.items(), key=lambda item: len(item[0])):
        rows.sort(key=lambda row: not re.search("idiom|figurat", row["tags"]))
        label, kind = PARTS[rows[0]["pos"]]
        if label == "VID" and re.fullmatch(r"(se |s')\S+( à| de)?", text):
            label, kind = "IRV", "other"
        elif re.search("idiom", rows[0]["tags"]):
            kind = "idiom"
        gloss = next(filter(None, (short_gloss(row["gloss"]) for row in rows)), "")
        entry = {"label": label, "kind": kind, "gloss": gloss, "source": "wiktionary"}
        entry |= {} if label in ("VID", "IRV") else {"max_gap": 0}
        split = " ".join(CONTRACTIONS.get(word, word) for word in text.split())
        for spelling in dict.fromkeys([text, split]):
            # In Sequoia the preposition that an MWE governs is no member of it.
            bare = re.sub(r"(?<=\w) (de|à)$", "", spelling) if spelling.count(" ") > 1 else spelling
            yield entry | {"text": bare, "canonical": text}


def inflections(wheel: Path, words: set[str]) -> Iterator[tuple[str, str, str]]:
    """Of these words, from the tables of spaCy's French lemmatizer."""
    with zipfile.ZipFile(wheel) as files:
        (name,) = (
            own for own in files.namelist() if own.endswith("lemmatizer/lookups/lookups.bin")
        )
        tables = Lookups().from_bytes(files.read(name))
    for pos in ("VERB", "NOUN", "ADJ"):
        for word in sorted(words.intersection(tables.get_table("lemma_index")[pos.lower()])):
            yield word, pos, word
        for form, lemmas in tables.get_table("lemma_exc")[pos.lower()].items():
            yield from ((form, pos, lemma) for lemma in lemmas if lemma in words and form.isalpha())


def with_clitics(corpus: Path) -> Iterator[Analysis]:
    """Each sentence with a reflexive MWE, with "en" or "y" put in after the reflexive.

    Where Sequoia has one there it is nearly always a member, as in "s'en aller".
    """
    clitics = cycle(("en", "en", "y"))
    for text in (sentence.analysis for sentence in read_sentences(corpus, ReadOptions())):
        firsts = (mwe.positions[0] for mwe in text.mwes or () if mwe.positions[1:])
        at = next((i for i in firsts if text.words[i] in ("se", "s'")), None)
        if at is not None and text.words[at + 1] not in ("en", "y"):
            words = [*text.words[:at], "s'", next(clitics), *text.words[at + 1 :]]
            groups = [[i] for i in range(len(text))]
            new = regroup(text, words, [*groups[: at + 1], [], *groups[at + 1 :]])
            new.heads[at + 1], new.deps[at + 1] = new.heads[at], "iobj"
            new.lemmas[at + 1], new.pos[at + 1], new.spaces[at] = words[at + 1], "PRON", False
            yield new


def main(data: Path, wheel: Path, output: Path) -> None:
    rows = list(entries(data / "lexicons" / "wiktionary-fr" / "wiktionary-fr.tsv"))
    words = {word for row in rows for word in re.findall(r"\w+", str(row["text"]))}
    listed = [*inflections(wheel, words), *((word, "X", "se") for word in REFLEXIVES)]
    lemmas = list(map("\t".join, listed))
    output.mkdir(parents=True, exist_ok=True)
    vocab, train = Vocab(), data / "sequoia" / "sequoia-ud.parseme.frsemcor.train"
    spacy_mwe.write((to_doc(text, vocab) for text in with_clitics(train)), output / "clitics.cupt")
    lines = [json.dumps(row, ensure_ascii=False) for row in rows]
    for name, own in (("lexicon.jsonl", lines), ("lemmas.tsv", lemmas)):
        (output / name).write_text("".join(f"{line}\n" for line in own), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("wheel", type=Path, help="fr_core_news_md's")
    parser.add_argument("output", type=Path)
    main(**vars(parser.parse_args()))
