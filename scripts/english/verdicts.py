"""Corpora that label only some candidates, as sentences with verdicts.

One convention serves all: an idiom's own article is a member, and so is a hyphen between members.
A light verb's article is not, nor is what fills a slot, such as "my" in "pull my leg": the matcher
gives candidates without it, and a pronoun there is taken in only after the judge has spoken.
"""

import gzip
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from spacy.language import Language

from spacy_mwe.analysis import Analysis, Verdict
from spacy_mwe.arrays import ints
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.lexicon.entries import SLOTS
from spacy_mwe.lexicon.store import N_KEYS, Lexicon
from spacy_mwe.regrouping import regroup
from spacy_mwe.words import normalise

from ..glosses import rows_of
from .dictionary import LIGHT_VERBS, magpie_spelling

_ARTICLES = {"a", "an", "the"}
_TITLES = {"Mr.", "Mrs.", "Miss", "Dr."}
_BROWN_QUOTES = {"``": '"', "''": '"', "`": "'"}


def _tokenised(text: str, nlp: Language) -> tuple[Analysis, list[int]]:
    tokens = [token for token in nlp.make_doc(text) if not token.is_space]
    sentence = Analysis([token.text for token in tokens], [bool(t.whitespace_) for t in tokens])
    return sentence, [token.idx for token in tokens]


def _with_hyphens(members: set[int], words: list[str]) -> tuple[int, ...]:
    joiners = {i + 1 for i in members if i + 2 in members and normalise(words[i + 1]) == "-"}
    return tuple(sorted(members | joiners))


def magpie(path: Path, nlp: Language, lexicon: Lexicon) -> Iterator[tuple[str, Analysis]]:
    """Each sentence with its idiom."""
    for row in map(json.loads, path.read_text(encoding="utf-8").splitlines()):
        sentence, offsets = _tokenised(row["text"], nlp)
        forms, idiom = list(map(normalise, sentence.words)), magpie_spelling(row["idiom"])
        own = {normalise(t.text) for w in idiom.split() if w not in SLOTS for t in nlp.make_doc(w)}
        members = {
            i
            for i, offset in enumerate(offsets)
            for start, end in row["words"]
            if offset < end and start < offset + len(sentence.words[i])
        }
        if not SLOTS.isdisjoint(idiom.split()):
            members = {i for i in members if own & set(lexicon.lemmas.candidates(forms[i]))}
        if members:
            first = min(members) - (idiom.split()[0] in _ARTICLES)
            extra = (own & _ARTICLES) | (own - {forms[i] for i in members}) & {",", "'s", "n't"}
            members |= {i for i in range(max(first, 0), max(members)) if forms[i] in extra}
        if len(members) > 1:
            words = _with_hyphens(members, sentence.words)
            sentence.verdicts = [Verdict(words, row["label"] == "figurative")]
            yield idiom, sentence


def propbank(data: Path, idioms: set[tuple[str, str]]) -> Iterator[Analysis]:
    """EWT's sentences that are not STREUSLE's. `idioms` has the verb and object of each."""
    folder, marked = data / "propbank-ewt", defaultdict(dict)
    covered = {row["sent_id"] for row in rows_of(folder / "covered.tsv")}
    labels = {"particle": "V.VPC.full", "light-verb": "V.LVC.full"}
    for row in rows_of(folder / "predicates.tsv"):
        words = tuple(sorted(int(number) - 1 for number in row["ids"].split(",")))
        if row["split"] == "train" and row["kind"] in labels and len(words) > 1:
            marked[row["sent_id"]][words] = Verdict(words, True, labels[row["kind"]])
    for own in read_sentences(data / "ud-english-ewt" / "en_ewt-ud-train.conllu", ReadOptions()):
        name = next(c for c in own.table.comments if c.startswith("# sent_id")).split()[-1]
        sentence, verdicts = own.analysis, marked[name]
        for word, (head, dep) in enumerate(zip(sentence.heads, sentence.deps, strict=True)):
            pair, lemmas = (
                tuple(sorted((head, word))),
                (sentence.lemmas[head], sentence.lemmas[word]),
            )
            if dep == "compound:prt" and sentence.pos[head] == "VERB":
                verdicts.setdefault(pair, Verdict(pair, True, labels["particle"]))
            elif dep == "obj" and name in covered and lemmas[0] in LIGHT_VERBS - {"get"}:
                # An idiom is no light verb, and yet is an MWE.
                verdicts |= (
                    {} if pair in verdicts or lemmas in idioms else {pair: Verdict(pair, False)}
                )
        if not name.startswith("reviews-"):
            sentence.verdicts = list(verdicts.values())
            yield sentence


def semcor(path: Path, nlp: Language, lexicon: Lexicon) -> Iterator[Analysis]:
    """`lexicon` has WordNet's entries. An unbroken match that SemCor passes over is no MWE."""
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        rows = [row for row in map(json.loads, lines) if row["part"] != "brownv" or row["mwes"]]
    for row in rows:
        words = [_BROWN_QUOTES.get(word, word) for word in row["words"]]
        sentence = Analysis(words)
        for mwe in row["mwes"]:
            if mwe["kind"] == "sense" or words[mwe["words"][0]] not in _TITLES:
                label = "N" if mwe["pos"].startswith("N") else ""
                sentence.verdicts.append(Verdict(tuple(sorted(mwe["words"])), True, label))
        taken = {
            i for key in ("mwes", "untagged", "partial") for own in row[key] for i in own["words"]
        }
        orths = np.array([nlp.vocab.strings.add(word) for word in words], np.uint64)
        keys = np.ascontiguousarray(lexicon.describe(orths, nlp.vocab.strings)[:, :N_KEYS])
        for members, entry, gap in lexicon.in_sequence(keys, ints([0, len(words)])):
            is_covered = row["part"] != "brownv" or lexicon[entry].label.startswith("V")
            if not gap and is_covered and taken.isdisjoint(members):
                sentence.verdicts.append(Verdict(members, False))
        # Split at hyphens, as spaCy does.
        pieces = [
            (piece, [i])
            for i, word in enumerate(words)
            for piece in (
                re.split("(-)", word) if re.fullmatch(r"[A-Za-z]+(-[A-Za-z]+)+", word) else [word]
            )
        ]
        if sentence.verdicts:
            yield regroup(sentence, *map(list, zip(*pieces, strict=True)))
