"""Gather what the English models are trained from, into one folder.

lexicon.jsonl, lemmas.tsv   the dictionary, and WordNet's lemmas and irregular forms
propbank.jsonl              the trees of EWT train that are not STREUSLE's, with verdicts
magpie-*.jsonl, semcor-*    verdicts alone. The teacher has no time for semcor-more.
raw.txt                     paragraphs for the teacher to label. A tenth of each source is held out.
"""

import argparse
import gzip
import json
import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import spacy

import spacy_mwe
from spacy_mwe.analysis import Analysis
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.lexicon.entries import make_entry
from spacy_mwe.lexicon.learning import with_dictionary
from spacy_mwe.lexicon.lemmas import Lemmas
from spacy_mwe.lexicon.store import Lexicon
from spacy_mwe.tokens.docs import to_doc

from . import dictionary, verdicts

PARTS = {"noun": "NOUN", "verb": "VERB", "adj": "ADJ", "adv": "ADV"}
RAW_WORDS = {
    "standardebooks": 180_000,
    "squality-stories": 90_000,
    "onestopenglish": 120_000,
    "wikitext2": 80_000,
    "qmsum-committees": 60_000,
    "qmsum-meetings": 50_000,
    "sotu": 40_000,
    "casino": 40_000,
    "squality-summaries": 20_000,
}
LONGEST_SENTENCE = 70
FIRST_SEMCOR, MORE_SEMCOR = 6000, 6000


def wordnet_lemmas(folder: Path) -> Iterator[tuple[str, str, str]]:
    for part, pos in PARTS.items():
        for name in (f"{part}.exc", f"index.{part}"):
            # The lines of the licence start with a space.
            for line in (folder / name).read_text(encoding="latin-1").splitlines():
                form, lemma, *_ = [*line.split(" "), ""]
                if form.isalpha():
                    yield form, pos, lemma if name.endswith(".exc") else form


def paragraphs(path: Path, held_out: bool = False) -> list[str]:
    with gzip.open(path, "rt", encoding="utf-8") as stream:
        lines = stream.read().splitlines()
    cut = len(lines) * 9 // 10
    # Wikitext is tokenised, and hides its rare words.
    lines = [re.sub(r" @(.)@ ", r"\1", line) for line in (lines[cut:] if held_out else lines[:cut])]
    lines = [" ".join(s for s in re.split(r"(?<= \.) ", own) if "<unk>" not in s) for own in lines]
    return [line for line in lines if 3 < len(line.split()) < 300]


def raw_text(folder: Path, generator: random.Random) -> Iterator[str]:
    for name, n_words in RAW_WORDS.items():
        lines = paragraphs(folder / f"{name}.txt.gz")
        generator.shuffle(lines)
        while lines and n_words > 0:
            n_words -= len(lines[-1].split())
            yield lines.pop()


def main(data: Path, wordnet: Path, output: Path) -> None:
    nlp, generator = spacy.blank("en"), random.Random(0)
    output.mkdir(parents=True, exist_ok=True)

    def save(name: str, lines: Iterable[str]) -> None:
        (output / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    def save_sentences(name: str, sentences: Iterable[Analysis]) -> None:
        spacy_mwe.write((to_doc(own, nlp.vocab) for own in sentences), output / f"{name}.jsonl")

    treebank = read_sentences(data / "ud-english-ewt" / "en_ewt-ud-train.conllu", ReadOptions())
    seen = [
        own
        for s in treebank
        for own in zip(s.analysis.words, s.analysis.pos, s.analysis.lemmas, strict=True)
    ]
    listed = list(wordnet_lemmas(wordnet))
    tags = defaultdict(Counter)
    for word, pos, _ in seen:
        tags[word.lower()][pos] += 1
    verbs = {lemma for _, pos, lemma in listed if pos == "VERB"}
    rows = list(dictionary.entries(data, tags, verbs, Path(__file__).with_name("expressions.txt")))
    save("lexicon.jsonl", (json.dumps(row, ensure_ascii=False) for row in rows))
    save("lemmas.tsv", map("\t".join, listed))
    save("raw.txt", raw_text(data / "raw-english", generator))

    idioms = [row["text"].split() for row in rows if row["label"] == "V.VID"]
    save_sentences("propbank", verdicts.propbank(data, {(words[0], words[-1]) for words in idioms}))
    in_wordnet = (make_entry(row, nlp.tokenizer) for row in rows if row["source"] == "wordnet")
    lexicon = with_dictionary(Lexicon(Lemmas.learn(seen, listed)), in_wordnet)
    uses = [own for _, own in verdicts.magpie(data / "magpie" / "train.jsonl", nlp, lexicon)]
    uses = [own for own in uses if len(own) <= LONGEST_SENTENCE]
    generator.shuffle(uses)
    for name, is_mwe in (("figurative", True), ("literal", False)):
        save_sentences(f"magpie-{name}", (s for s in uses if s.verdicts[0].is_mwe == is_mwe))
    sentences = list(verdicts.semcor(data / "semcor" / "semcor.jsonl.gz", nlp, lexicon))
    sentences = [sentence for sentence in sentences if len(sentence) <= LONGEST_SENTENCE // 2]
    generator.shuffle(sentences)
    save_sentences("semcor-first", sentences[:FIRST_SEMCOR])
    save_sentences("semcor-more", sentences[FIRST_SEMCOR:][:MORE_SEMCOR])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("data", "wordnet", "output"):
        parser.add_argument(argument, type=Path)
    main(**vars(parser.parse_args()))
