"""Train and calibrate a model to bundle, as its language's recipe.yml says.

Where a teacher has labelled a corpus, the encoder also learns to predict the teacher's vector for
each word, which says far more than its labels do. That is why this is not `spacy train`.
"""

import argparse
import gc
import pickle
import random
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import spacy
import srsly
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.batchers import minibatch_by_words
from thinc.api import Adam, Model, fix_random_seed, set_dropout_rate, warmup_linear
from threadpoolctl import threadpool_limits

from spacy_mwe.model.layers import Affine, init_affine
from spacy_mwe.pipeline.component import MWEParser
from spacy_mwe.training.calibration import calibrate
from spacy_mwe.training.corpus import make_corpus
from spacy_mwe.training.distillation import imitate

TARGET_WIDTH = 128
RESPELLINGS = {None: 0.84, str.lower: 0.09, str.upper: 0.035, str.capitalize: 0.035}
EVALUATIONS = 6

Item = tuple[Example, np.ndarray | None]


def read_items(paths: list[Path], nlp: Language) -> dict[Path, list[Item]]:
    """Each example, with any teacher's vectors along their main axes."""
    labelled = [path for path in paths if path.suffix == ".pickle"]
    vectors = {path: np.load(path.with_suffix(".npy"), mmap_mode="r") for path in labelled}
    items: dict[Path, list[Item]] = {
        path: [(example, None) for example in make_corpus(str(path), 3, "both")(nlp)]
        for path in paths
        if path not in vectors
    }
    if vectors:
        sample = np.concatenate([own[::40] for own in vectors.values()], dtype=np.float32)
        variances, axes = np.linalg.eigh(np.cov(sample.T))
        axes = (axes[:, -TARGET_WIDTH:] / variances[-TARGET_WIDTH:].mean() ** 0.5).astype("f")
    for path, own in vectors.items():
        documents = pickle.loads(path.read_bytes())
        examples = list(make_corpus(None, 3).examples_of(documents, path.name, nlp))
        *ends, n_words = np.cumsum(list(map(len, examples)))
        if n_words != len(own):
            raise ValueError(f"{path} has {n_words} words, and {len(own)} vectors for them")
        targets = (own - sample.mean(axis=0)) @ axes
        items[path] = list(zip(examples, np.split(targets, ends), strict=True))
    return items


def batches(epoch: list[Item], size: int) -> Iterator[list[Item]]:
    while True:
        random.shuffle(epoch)
        yield from minibatch_by_words(epoch, size, 0.05, get_length=lambda item: len(item[0]))


def respelt(example: Example) -> Example:
    """Now and then in one case, as people type."""
    (respell,) = random.choices(list(RESPELLINGS), list(RESPELLINGS.values()))
    if respell is None:
        return example
    words = []
    for token in example.predicted:
        # A title leaves the second half of "don't" alone, and "ß" has no capital to come back from.
        is_inner = token.i > 0 and not token.nbor(-1).whitespace_
        word = token.text if respell is str.capitalize and is_inner else respell(token.text)
        words.append(word if word.lower() == token.lower_ else token.text)
    return Example(Doc(example.predicted.vocab, words), example.reference)


def parameters(parser: MWEParser) -> list[tuple[Model, str]]:
    nodes = (node for model in parser._models for node in model.walk())
    return [(node, name) for node in nodes for name in node.param_names]


def mix_in(parser: MWEParser, weights: list[np.ndarray], share: float) -> None:
    for (node, name), other in zip(parameters(parser), weights, strict=True):
        node.set_param(name, (1 - share) * node.get_param(name) + share * other)


def main(recipe: Path, data: Path, corpus: Path, output: Path, steps: int | None) -> None:
    own = srsly.yaml_loads(
        recipe.read_text(encoding="utf-8")
        .replace("$DATA", str(data))
        .replace("$CORPUS", str(corpus))
    )
    steps, started = steps or own["steps"], time.process_time()
    fix_random_seed(0)
    # Millions of objects are made, and none is garbage.
    gc.disable()
    nlp = spacy.load(corpus / "vectors")
    parser = nlp.add_pipe("mwe_parser", config=own["component"])
    items = read_items(list(map(Path, own["train"])), nlp)
    examples = [example for some in items.values() for example, _ in some]
    resources = {"lexicon": str(corpus / "lexicon.jsonl"), "lemmas": str(corpus / "lemmas.tsv")}
    parser.initialize(lambda: examples, **resources)
    vars(parser.ensure_trained().grammar).update(own.get("grammar", {}))
    gc.freeze()
    gc.enable()
    head = Affine()
    init_affine(head, parser.model.layers[0].get_dim("nO"), TARGET_WIDTH)
    for model in parser._models:
        set_dropout_rate(model, own["dropout"])
    rate = warmup_linear(own["rate"], 100, steps)
    optimizer = Adam(rate, beta2=0.98, L2=own["decay"], use_averages=False)
    epoch = [item for path, times in own["train"].items() for item in items[Path(path)] * times]
    dev, interval = list(make_corpus(own["dev"], 1)(nlp)), max(steps // EVALUATIONS, 1)
    print(f"Ready after {time.process_time() - started:.0f} s", flush=True)
    for step, batch in enumerate(islice(batches(epoch, own["batch"]), steps), 1):
        examples = [respelt(example) for example, _ in batch]
        encoded, backprop = parser.model.begin_update([eg.predicted for eg in examples])
        _, gradients = parser.get_loss(examples, encoded)
        if taught := [at for at, (_, target) in enumerate(batch) if target is not None]:
            more = imitate(head, [encoded[at] for at in taught], [batch[at][1] for at in taught])
            for at, gradient in zip(taught, more, strict=True):
                gradients[at] += gradient
        backprop(gradients)
        parser.finish_update(optimizer)
        head.finish_update(optimizer)
        optimizer.step_schedules()
        if step == EVALUATIONS // 2 * interval:
            halfway = [node.get_param(name).copy() for node, name in parameters(parser)]
        if step == steps and own.get("mix"):
            mix_in(parser, halfway, own["mix"])
        if step % interval == 0 or step == steps:
            calibrate(nlp, dev)
            scores, spent = nlp.evaluate(dev), time.process_time() - started
            figures = f"F {scores['mwe_f']:.3f}, LAS {scores['dep_las']:.3f}"
            print(f"{step}: {figures}, {spent:.0f} s", flush=True)
            output.parent.mkdir(parents=True, exist_ok=True)
            nlp.to_disk(output)


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    for argument in ("recipe", "data", "corpus", "output"):
        arguments.add_argument(argument, type=Path)
    arguments.add_argument("--steps", type=int, help="if not the recipe's")
    with threadpool_limits(1):
        main(**vars(arguments.parse_args()))
