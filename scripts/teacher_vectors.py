"""Save a WordPiece encoder's whole-word embeddings, reduced by PCA, as spaCy vectors."""

import argparse
from pathlib import Path

import numpy as np
import spacy
from spacy.vectors import Vectors
from transformers import AutoModel, AutoTokenizer

WIDTH = 160


def main(encoder: str, output: Path) -> None:
    rows = {
        word: row
        for word, row in sorted(AutoTokenizer.from_pretrained(encoder).get_vocab().items())
        if word.isascii() and not word.startswith(("##", "[unused"))
    }
    weights = AutoModel.from_pretrained(encoder).get_input_embeddings().weight.detach().numpy()
    vectors = weights[list(rows.values())]
    # The encoder's first step is a layer normalisation, so length means nothing.
    vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    vectors -= vectors.mean(axis=0)
    axes = np.linalg.eigh(vectors.T @ vectors)[1][:, ::-1][:, :WIDTH]
    nlp = spacy.blank("en")
    keys = [nlp.vocab.strings.add(word) for word in rows]
    data = np.ascontiguousarray(vectors @ axes, dtype=np.float32)
    nlp.vocab.vectors = Vectors(strings=nlp.vocab.strings, data=data, keys=keys)
    nlp.to_disk(output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("encoder", help="a Hugging Face name or folder")
    parser.add_argument("output", type=Path)
    main(**vars(parser.parse_args()))
