"""Have the teacher fill in what each input lacks, for the small model to learn from.

An input is a corpus, or text with a paragraph a line. It gives NAME.pickle, a list of documents,
and NAME.npy, the transformer's vector for each word. One that this teacher has done is skipped.
"""

import argparse
import pickle
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import spacy
from spacy.language import Language

from spacy_mwe.analysis import MWE, WEAK, Analysis, join
from spacy_mwe.arrays import ints
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.lexicon.entries import Entry
from spacy_mwe.lexicon.store import N_KEYS, Lexicon
from spacy_mwe.regrouping import regroup
from spacy_mwe.training.distillation import labelled
from spacy_mwe.words import normalise

# Weak MWEs are the teacher's least sure, and the least use to a reader.
THRESHOLD, WEAK_THRESHOLD = 0.4, 0.5
# The share of documents that lose their full stops, as people's notes and messages do.
UNPUNCTUATED = 0.2
SENTENCES_A_DOCUMENT = 9
IDIOMS = ("V.VID", "PP")
BY_TAG = {"VERB": "V.VID", "ADP": "PP", "ADV": "ADV", "ADJ": "ADJ"}


def read_texts(path: Path, nlp: Language) -> list[Analysis]:
    if path.suffix != ".txt":
        return [replace(s.analysis, contractions=[]) for s in read_sentences(path, ReadOptions())]
    lines = path.read_text(encoding="utf-8").splitlines()
    docs = (nlp.make_doc(" ".join(line.split())) for line in lines)
    return [Analysis([t.text for t in doc], [bool(t.whitespace_) for t in doc]) for doc in docs]


def entries_in(text: Analysis, lexicon: Lexicon, nlp: Language) -> dict[tuple[int, ...], Entry]:
    orths = np.array([nlp.vocab.strings.add(word) for word in text.words], np.uint64)
    keys = np.ascontiguousarray(lexicon.describe(orths, nlp.vocab.strings)[:, :N_KEYS])
    matches = lexicon.in_sequence(keys, ints([0, len(text)]))
    # The dictionary's come first in the lexicon, and so last here.
    ordered = sorted(matches, key=lambda match: -match[1])
    return {words: lexicon[entry] for words, entry, _ in ordered}


def with_categories(text: Analysis, entries: dict[tuple[int, ...], Entry]) -> list[MWE]:
    """No corpus gives idioms a category, so their entries do. A compound nests in its idiom."""
    mwes: dict[tuple[int, ...], MWE] = {}
    for mwe in text.mwes or ():
        words, entry = mwe.positions, entries.get(mwe.positions, Entry(""))
        top = next(i for i in words if text.heads[i] not in words)
        tag = "ADP" if text.pos[words[0]] == "ADP" else text.pos[top]
        label = entry.label * (entry.kind == "idiom") or mwe.label or entry.label
        if label != WEAK or (mwe.score or 1) >= WEAK_THRESHOLD:
            mwes[words] = MWE(words, label or BY_TAG.get(tag, "N"))
    idioms = [set(words) for words, mwe in mwes.items() if mwe.label in IDIOMS]
    for words, entry in entries.items():
        is_compound = entry.label == "N" and entry.gloss and words[-1] - words[0] < len(words)
        is_nominal = all(text.pos[i] in ("NOUN", "ADJ") for i in words)
        if is_compound and is_nominal and any(idiom > set(words) for idiom in idioms):
            mwes.setdefault(words, MWE(words, "N"))
    return sorted(mwes.values(), key=MWE.order)


def with_known_lemmas(text: Analysis, lexicon: Lexicon) -> list[str]:
    """A guess at a new word's lemma would enter the student's table as if it were a fact."""
    readings = (lexicon.lemmas.forms.get(normalise(word), "").split("\t") for word in text.words)
    return [lemma * (lemma in own[1::2]) for lemma, own in zip(text.lemmas, readings, strict=True)]


def without_full_stops(text: Analysis) -> tuple[Analysis, list[int]]:
    stops = {end - 1 for start, end in text.bounds() if end - start > 1}
    kept = [i for i, word in enumerate(text.words) if word != "." or i not in stops]
    return regroup(text, [text.words[i] for i in kept], [[i] for i in kept]), kept


def label(path: Path, output: Path, nlp: Language) -> None:
    lexicon = nlp.get_pipe("mwe_parser").ensure_trained().lexicon
    texts, generator = read_texts(path, nlp), random.Random(0)
    size = 1 if path.suffix == ".txt" else SENTENCES_A_DOCUMENT
    documents, vectors, parts = [], [], []
    for number, (given, (text, own)) in enumerate(zip(texts, labelled(nlp, texts), strict=True), 1):
        if given.mwes is None:
            text.mwes = with_categories(text, entries_in(text, lexicon, nlp))
        if not any(given.lemmas):
            text.lemmas = with_known_lemmas(text, lexicon)
        parts.append((text, own))
        if number % size == 0 or number == len(texts):
            document, kept = join([text for text, _ in parts]), slice(None)
            if generator.random() < UNPUNCTUATED:
                document, kept = without_full_stops(document)
            documents.append(list(document.sentences()))
            vectors.append(np.concatenate([own for _, own in parts])[kept])
            parts = []
    np.save(output.with_suffix(".npy"), np.concatenate(vectors))
    # Whole or not at all, since it marks the input as done.
    (draft := output.with_suffix(".partial")).write_bytes(pickle.dumps(documents))
    draft.replace(output)


def main(teacher: Path, output: Path, inputs: list[Path]) -> None:
    settings = {"overwrite": False, "threshold": THRESHOLD}
    nlp = spacy.load(teacher, config={"components": {"mwe_parser": settings}})
    output.mkdir(parents=True, exist_ok=True)
    for path in inputs:
        target = output / f"{path.name.partition('.')[0]}.pickle"
        changed = max(own.stat().st_mtime for own in (path, teacher / "meta.json"))
        if not target.exists() or target.stat().st_mtime < changed:
            label(path, target, nlp)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("teacher", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("inputs", type=Path, nargs="+")
    main(**vars(parser.parse_args()))
