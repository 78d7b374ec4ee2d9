"""Score a French pipeline on Sequoia, from its words and from raw text, and on GSD's trees."""

import argparse
from pathlib import Path

import spacy
from accuracy import SEQUOIA, score
from english import KEYS, show

import spacy_mwe
from spacy_mwe.training.corpus import make_corpus


def main(data: Path, model: Path | None) -> None:
    nlp = spacy.load(model) if model else spacy_mwe.load(lang="fr")
    print("| |", " | ".join(KEYS), "|")
    for split in ("dev", "test"):
        path = data / SEQUOIA.format(split)
        show(f"Sequoia {split}, gold words", score(nlp, path))
        show(f"Sequoia {split}, raw", nlp.evaluate(make_corpus(str(path), 10, tokens="raw")(nlp)))
    show("GSD test, gold words", score(nlp, data / "ud-french-gsd" / "fr_gsd-ud-test.conllu"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public corpora")
    parser.add_argument("--model", type=Path, help="a pipeline, if not the bundled one")
    main(**vars(parser.parse_args()))
