"""Time mwe_parser beside spaCy's tok2vec + parser, on one core, on the same words.

Each time is the best of several interleaved rounds, in CPU seconds, from tokenised Docs to
annotated ones. Train the peer with training.py.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import spacy
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import NumpyOps, get_current_ops, set_current_ops
from threadpoolctl import threadpool_limits

import spacy_mwe

ROUNDS = 4
Words = list[list[str]]


def load_with_numpy_blas(path: Path) -> Language:
    shipped = get_current_ops()
    set_current_ops(NumpyOps(use_blis=False))
    try:
        return spacy.load(path)
    finally:
        set_current_ops(shipped)


def seconds(nlp: Language, texts: Words, one_by_one: bool = False) -> float:
    docs = [Doc(nlp.vocab, words) for words in texts]
    started = time.process_time()
    for _ in map(nlp, docs) if one_by_one else nlp.pipe(docs):
        pass
    return time.process_time() - started


def best_of(timers: dict[str, Callable[[], float]]) -> dict[str, float]:
    rounds = [{name: timer() for name, timer in timers.items()} for _ in range(ROUNDS)]
    return {name: min(times[name] for times in rounds) for name in timers}


def matrix_bound(nlp: Language, n_words: int) -> tuple[float, Callable[[], float]]:
    """The FLOP a word in our matrix products, and a timer of those products alone."""
    model = nlp.get_pipe("mwe_parser").model
    # Embeddings are cached, and most of the tagger is used in training alone.
    skipped = [*model.layers[0].layers[0].layers, model.get_ref("tagger")]
    matrices = [n.get_param("W") for n in model.walk() if "W" in n.param_names and n not in skipped]
    inputs = [np.ones((512, len(W)), np.float32) for W in matrices]

    def timer() -> float:
        started = time.process_time()
        for _ in range(round(n_words / 512)):
            for X, W in zip(inputs, matrices, strict=True):
                X @ W
        return time.process_time() - started

    return 2 * sum(W.size for W in matrices), timer


def compare(title: str, pipelines: dict[str, Language], texts: Words, one_by_one: bool) -> None:
    n_words = sum(map(len, texts))
    timers = {
        name: lambda nlp=nlp: seconds(nlp, texts, one_by_one) for name, nlp in pipelines.items()
    }
    flop, bound = matrix_bound(pipelines["spacy-mwe"], n_words)
    if not one_by_one:
        timers[f"our matrix products alone ({flop / 1e6:.2f} MFLOP a word)"] = bound
    times = best_of(timers)
    print(f"\n{title}: {n_words:,} words in {len(texts):,} Docs")
    for name, spent in times.items():
        print(
            f"  {name:50}{n_words / spent:9,.0f} words/s {1000 * spent / len(texts):7.2f} ms a Doc"
            f"   ours is {spent / times['spacy-mwe']:.2f}x"
        )


def main(peer: Path, corpus: Path, model: Path | None) -> None:
    def ours() -> Language:
        return spacy.load(model) if model else spacy_mwe.load()

    pipelines = {
        "spacy-mwe": ours(),
        "spaCy as shipped": spacy.load(peer),
        "spaCy with NumPy's BLAS": load_with_numpy_blas(peer),
    }
    sentences = [[token.text for token in doc] for doc in spacy_mwe.read(corpus)]
    documents = [sum(sentences[at : at + 10], []) for at in range(0, len(sentences), 10)]  # noqa: RUF017
    compare("Ten sentences a Doc", pipelines, documents, one_by_one=False)
    compare("One sentence a Doc", pipelines, sentences, one_by_one=False)
    compare("One sentence a call", pipelines, sentences[:400], one_by_one=True)
    cold = min(seconds(ours(), documents) for _ in range(3))
    print(f"\nOur first pass, with empty caches: {sum(map(len, documents)) / cold:,.0f} words/s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path, help="a pipeline with tok2vec and parser")
    parser.add_argument("corpus", type=Path, help="EWT's test file")
    parser.add_argument("--model", type=Path, help="our pipeline, if not the bundled one")
    with threadpool_limits(1):
        main(**vars(parser.parse_args()))
