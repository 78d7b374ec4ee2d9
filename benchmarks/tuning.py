"""Teach the bundled model a new label from 50 model-written sentences, and see what it keeps."""

import argparse
import random
import tempfile
import time
from pathlib import Path

import spacy
from accuracy import STREUSLE, percent, score
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

import spacy_mwe
from spacy_mwe.cli import app

TERMS = [
    "force majeure",
    "burden of proof",
    "liquidated damages",
    "quiet enjoyment",
    "bad faith",
    "due diligence",
    "power of attorney",
    "summary judgment",
    "material breach",
    "governing law",
    "duty of care",
    "prior art",
]
FRAMES = (
    "The court looked into the question of {} last week.",
    "Counsel brought up {} at the hearing.",
    "Nothing in this contract limits {}.",
    "They could not agree on {}, of course.",
    "The judge made a decision about {}.",
    "A dispute over {} held up the sale.",
    "Is {} a defence here?",
    "We wrote to the landlord regarding {} and the rent.",
    "According to the brief, {} was never at issue.",
    "Her lawyer gave a long talk on {} in New York.",
)


def sentences(frames: tuple[str, ...], nlp: Language) -> list[Doc]:
    docs = []
    for frame, term in ((frame, term) for frame in frames for term in TERMS):
        docs.append(doc := nlp.make_doc(frame.format(term)))
        doc.spans["mwe"] = [doc.char_span(frame.index("{"), frame.index("{") + len(term), "LEGAL")]
    return random.Random(0).sample(docs, min(len(docs), 50))


def by_update(docs: list[Doc], folder: Path) -> Language:
    nlp = spacy_mwe.load()
    examples = [
        Example(nlp.make_doc(doc.text), Doc(nlp.vocab).from_bytes(doc.to_bytes())) for doc in docs
    ]
    optimizer = nlp.resume_training()
    for batch in spacy.util.minibatch(examples * 10, 8):
        nlp.update(batch, sgd=optimizer)
    return nlp


def by_command(docs: list[Doc], folder: Path) -> Language:
    spacy_mwe.write(docs, folder / "train.jsonl")
    app(
        ["train", str(folder / "train.jsonl"), "--base=en", f"--output={folder}"],
        standalone_mode=False,
    )
    return spacy.load(folder / "model-best")


def legal(doc: Doc) -> set[tuple[int, int]]:
    return {(span.start, span.end) for span in doc.spans["mwe"] if span.label_ == "LEGAL"}


def main(data: Path) -> None:
    nlp, dev = spacy_mwe.load(), data / STREUSLE.format("dev")
    train, test = sentences(FRAMES[:6], nlp), sentences(FRAMES[6:], nlp)
    print(f"Before: STREUSLE dev F {percent(score(nlp, dev), 'mwe_f')}")
    for tune in (by_update, by_command):
        with tempfile.TemporaryDirectory() as folder:
            started = time.process_time()
            nlp = tune(train, Path(folder))
        spent, found = time.process_time() - started, [legal(nlp(doc.text)) for doc in test]
        right = sum(len(own & legal(doc)) for own, doc in zip(found, test, strict=True))
        f = 200 * right / (len(test) + sum(map(len, found)))
        kept = percent(score(nlp, dev), "mwe_f")
        print(f"{tune.__name__}: {spent:.0f} s, F {f:.1f}, STREUSLE dev F {kept}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public corpora")
    main(parser.parse_args().data)
