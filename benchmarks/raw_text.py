"""Parse raw English that no model trained on: count UD's level-3 errors, and draw some to read."""

import argparse
import gzip
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import spacy

import spacy_mwe

GENRES = {
    "fiction": ("standardebooks", "squality-stories"),
    "news": ("onestopenglish",),
    "speech": ("qmsum-committees", "sotu"),
}
PARAGRAPHS = 240


def held_out(data: Path, names: tuple[str, ...]) -> list[str]:
    """From the last tenth of each file, which scripts/english/prepare.py leaves alone."""
    chosen = []
    for name in names:
        with gzip.open(data / "raw-english" / f"{name}.txt.gz", "rt", encoding="utf-8") as stream:
            lines = stream.read().splitlines()
        lines = [line for line in lines[len(lines) * 9 // 10 :] if 5 < len(line.split()) < 150]
        chosen += random.Random(0).sample(lines, min(len(lines), PARAGRAPHS // len(names)))
    return chosen


def main(data: Path, model: Path | None, sentences: int) -> None:
    nlp = spacy.load(model) if model else spacy_mwe.load()
    docs = {genre: list(nlp.pipe(held_out(data, names))) for genre, names in GENRES.items()}
    every = [doc for own in docs.values() for doc in own]
    with tempfile.TemporaryDirectory() as folder:
        spacy_mwe.write(every, path := Path(folder, "parsed.conllu"))
        command = [
            Path(sys.executable).with_name("udvalidate"),
            "--lang=en",
            "--level=3",
            "--max-err=0",
            path,
        ]
        report = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    errors = Counter(re.findall(r"\[L3 (?!WARNING|Warning)\w+ ([\w-]+)\]", report))
    n_sentences = sum(1 for doc in every for _ in doc.sents)
    rate = 1000 * errors.total() / n_sentences
    print(f"{rate:.1f} errors a thousand, in {n_sentences} sentences: {dict(errors)}")
    n_mwes = sum(len(doc.spans["mwe"]) for doc in every)
    print(f"{1000 * n_mwes / sum(map(len, every)):.1f} MWEs a thousand words")
    for genre, own in docs.items():
        pool = [sentence for doc in own for sentence in doc.sents if len(sentence) > 5]
        for sentence in random.Random(0).sample(pool, sentences):
            spans = [
                s for s in sentence.doc.spans["mwe"] if sentence.start <= s.start < sentence.end
            ]
            marks = (f"[{' '.join(t.text for t in s._.mwe.tokens)}]" for s in spans)
            print(f"{genre}: {sentence.text}", *marks)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public corpora")
    parser.add_argument("--model", type=Path, help="a pipeline, if not the bundled one")
    parser.add_argument("--sentences", type=int, default=0, help="how many of each genre to print")
    main(**vars(parser.parse_args()))
