"""Parse raw English that no model trained on: count UD's level-3 errors, and draw MWEs to read."""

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


def main(data: Path, model: Path | None, marks: int) -> None:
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
    nodes = [
        (genre, s._.mwe) for genre, own in docs.items() for doc in own for s in doc.spans["mwe"]
    ]
    print(f"{1000 * len(nodes) / sum(map(len, every)):.1f} MWEs a thousand words")
    for number, (genre, node) in enumerate(random.Random(0).sample(nodes, marks), 1):
        near = node.doc[max(node.span.start - 4, 0) : node.span.end + 4]
        print(number, genre, node.label, *(f"[{t}]" if t in node.tokens else t for t in near))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public corpora")
    parser.add_argument("--model", type=Path, help="a pipeline, if not the bundled one")
    parser.add_argument("--marks", type=int, default=0, help="how many MWEs to print")
    main(**vars(parser.parse_args()))
