"""Train the small English model on what distil.py wrote.

Beside the parser's own loss, its encoder learns to predict the teacher's vector for each word,
which says far more about the word than its labels do. That is why this is not `spacy train`.
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from thinc.api import Adam, fix_random_seed, set_dropout_rate, warmup_linear
from threadpoolctl import threadpool_limits

from spacy_mwe.formats.lexicons import read_entries
from spacy_mwe.lexicon.evidence import ANNOTATED, MATCHED
from spacy_mwe.model.layers import Affine, init_affine
from spacy_mwe.training.corpus import make_corpus
from spacy_mwe.training.distillation import imitate

# How many times an epoch each corpus is seen.
CORPORA = {"streusle": 4, "examples": 2, "ewt-rest": 2, "wordnet": 1}
ENCODER = {"rows": 16_000}
BATCH_WORDS, RATE, DECAY, DROPOUT = 1400, 0.005, 0.1, 0.1
TARGET_WIDTH = 128
# A low threshold lets the parser make more mistakes in training, and learn to undo them.
THRESHOLD = 0.1
RESPELLINGS = {str: 0.88, str.lower: 0.08, str.upper: 0.025, str.capitalize: 0.015}
EVALUATIONS = 10
TRUSTED_MATCHES = 40

Item = tuple[Example, np.ndarray]


def read_items(folder: Path, nlp: Language) -> dict[str, list[Item]]:
    """Each example, with its words' vectors along their main axes."""
    vectors = {name: np.load(folder / f"{name}.npy", mmap_mode="r") for name in CORPORA}
    sample = np.concatenate([own[::8] for own in vectors.values()], dtype=np.float32)
    variances, axes = np.linalg.eigh(np.cov(sample.T))
    axes = axes[:, -TARGET_WIDTH:] / variances[-TARGET_WIDTH:].mean() ** 0.5
    items = {}
    for name, own in vectors.items():
        examples = list(make_corpus(str(folder / f"{name}.cupt"), max_sentences=3)(nlp))
        *ends, n_words = np.cumsum(list(map(len, examples)))
        if n_words != len(own):
            raise ValueError(f"{folder / name}.npy has {len(own)} rows for {n_words} words")
        targets = (own - sample.mean(axis=0)) @ axes.astype(np.float32)
        items[name] = list(zip(examples, np.split(targets, ends), strict=True))
    return items


def batches(items: dict[str, list[Item]]) -> Iterator[list[Item]]:
    epoch = [item for name, times in CORPORA.items() for item in items[name] * times]
    while True:
        random.shuffle(epoch)
        yield from minibatch_by_words(
            epoch, BATCH_WORDS, tolerance=0.05, get_length=lambda item: len(item[0])
        )


def respelt(doc: Doc) -> Doc:
    """Now and then in one case, as people type."""
    (respell,) = random.choices(list(RESPELLINGS), list(RESPELLINGS.values()))
    return doc if respell is str else Doc(doc.vocab, [respell(token.text) for token in doc])


def trust(nlp: Language, path: Path) -> None:
    """Count these entries as often annotated: the teacher's labels undersell rare idioms."""
    knowledge = nlp.get_pipe("mwe_parser").ensure_trained()
    lexicon = knowledge.lexicon
    rows = {phrase: row for row, phrase in enumerate(lexicon.phrases.phrases)}
    counts = lexicon.counts.copy()
    for entry in read_entries(path, nlp.tokenizer):
        columns = [MATCHED, ANNOTATED] + [MATCHED + 1, ANNOTATED + 1] * bool(entry.max_gap)
        counts[rows[entry.phrase], columns] += TRUSTED_MATCHES
    knowledge.lexicon = replace(lexicon, counts=counts)


def main(folder: Path, dev: Path, output: Path, steps: int) -> None:
    fix_random_seed(0)
    nlp = spacy.load(folder / "vectors")
    parser = nlp.add_pipe("mwe_parser", config={"model": {"tok2vec": ENCODER}})
    items = read_items(folder / "distilled", nlp)
    parser.initialize(
        lambda: [example for own in items.values() for example, _ in own],
        lexicon=str(folder / "lexicon.tsv"),
        lemmas=str(folder / "lemmas.tsv"),
    )
    head = Affine()
    init_affine(head, parser.model.layers[0].get_dim("nO"), TARGET_WIDTH)
    set_dropout_rate(parser.model, DROPOUT)
    optimizer = Adam(warmup_linear(RATE, 100, steps), beta2=0.98, L2=DECAY, use_averages=False)
    usual = parser.threshold
    for step, batch in enumerate(islice(batches(items), steps), 1):
        parser.threshold = THRESHOLD
        examples, targets = map(list, zip(*batch, strict=True))
        encoded, backprop = parser.model.begin_update([respelt(eg.predicted) for eg in examples])
        _, gradients = parser.get_loss(examples, encoded)
        backprop(list(map(np.add, gradients, imitate(head, encoded, targets))))
        parser.finish_update(optimizer)
        head.finish_update(optimizer)
        optimizer.step_schedules()
        if step % max(steps // EVALUATIONS, 1) == 0:
            parser.threshold = usual
            scores = nlp.evaluate(make_corpus(str(dev), max_sentences=1)(nlp))
            print(f"{step}: MWE F {scores['mwe_f']:.3f}, LAS {scores['dep_las']:.3f}", flush=True)
    trust(nlp, folder / "trusted.tsv")
    output.parent.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(output)


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    for argument in ("folder", "dev", "output"):
        arguments.add_argument(argument, type=Path)
    arguments.add_argument("--steps", type=int, default=16_000)
    with threadpool_limits(1):
        main(**vars(arguments.parse_args()))
