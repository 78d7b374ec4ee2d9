"""Train spaCy's parser and ours on one corpus, and compare the CPU time to the same dev LAS.

The peer is `tok2vec` + `parser` in the default efficiency config, run until it stops by
itself. Both are scored alike: gold words and sentences, punctuation included. The time
counts initialisation and updates, not evaluation. The peer is saved for speed.py.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import spacy
from spacy.cli.init_config import init_config
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.training.initialize import init_nlp
from spacy.training.loop import create_train_batches, train_while_improving
from thinc.api import Config
from threadpoolctl import threadpool_limits

import spacy_mwe
from spacy_mwe.cli.configuring import CONFIGS
from spacy_mwe.scoring.examples import score_examples


def las(nlp: Language, dev: list[Doc]) -> float:
    docs = [Doc(nlp.vocab, [t.text for t in d], sent_starts=[t.i == 0 for t in d]) for d in dev]
    return score_examples(map(Example, nlp.pipe(docs), dev))["dep_las"]


def learning_curve(config: Config, dev: Path) -> Iterator[tuple[Language, float, float]]:
    """Run spaCy's training loop, and yield the pipeline, the time and the LAS at each check."""
    started = time.process_time()
    nlp = init_nlp(config)
    filled = nlp.config.interpolate()
    T = spacy.registry.resolve(filled["training"])
    (corpus,) = spacy.util.resolve_dot_names(filled, ["corpora.train"])
    gold = list(spacy_mwe.read(dev, nlp))

    def evaluate() -> tuple[float, dict]:
        nonlocal started
        paused = time.process_time()
        score = las(nlp, gold)
        started += time.process_time() - paused
        return score, {}

    keys = ("dropout", "eval_frequency", "accumulate_gradient", "patience", "max_steps")
    steps = train_while_improving(
        nlp,
        T["optimizer"],
        create_train_batches(nlp, corpus, T["batcher"], T["max_epochs"]),
        evaluate,
        exclude=[],
        annotating_components=[],
        before_update=None,
        **{key: T[key] for key in keys},
    )
    for _, info, checked in steps:
        if checked is not None:
            yield nlp, time.process_time() - started, info["score"]


def main(train: Path, dev: Path, output: Path, steps: int | None) -> None:
    ours = spacy.util.load_config(CONFIGS / "default.cfg", {"paths.train": str(train)})
    peer = init_config(lang="en", pipeline=["parser"], optimize="efficiency")
    peer["paths"]["train"] = str(train)
    peer["corpora"] = {"train": {**ours["corpora"]["train"], "tokens": "gold", "max_sentences": 10}}
    ours["training"]["eval_frequency"] = 100
    peer["corpora"]["dev"] = peer["corpora"]["train"]
    peer["training"]["max_steps"] = steps or peer["training"]["max_steps"]
    best = seconds = 0.0
    for nlp, spent, score in learning_curve(peer, dev):
        print(f"spaCy      {spent:7.0f} s  LAS {100 * score:.2f}", flush=True)
        if score > best:
            best, seconds = score, spent
            nlp.to_disk(output)
    for _, spent, score in learning_curve(ours, dev):
        print(f"spacy-mwe  {spent:7.0f} s  LAS {100 * score:.2f}", flush=True)
        if score >= best:
            print(f"The peer's best LAS, {100 * best:.2f}, in {spent / seconds:.2f} of its time")
            return
    print(f"The peer's best LAS, {100 * best:.2f}, was not reached")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("train", "dev", "output"):
        parser.add_argument(argument, type=Path)
    parser.add_argument("--steps", type=int, help="stop the peer early, if it is only for speed.py")
    with threadpool_limits(1):
        main(**vars(parser.parse_args()))
