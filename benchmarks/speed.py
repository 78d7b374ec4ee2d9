"""Time a first pass of mwe_parser beside spaCy's tok2vec + parser, on one core, on the same words.

Every round loads each pipeline afresh, so the text is new to it. A time is the median of the
interleaved rounds, in CPU seconds, from tokenised Docs to annotated ones.
training.py makes the peer.
"""

import argparse
import gc
import os
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from unittest.mock import patch

import spacy
from spacy.language import Language
from spacy.matcher import PhraseMatcher
from spacy.tokens import Doc
from thinc.api import NumpyOps, get_current_ops, set_current_ops
from threadpoolctl import threadpool_limits

import spacy_mwe
from spacy_mwe.model import encoder, int8
from spacy_mwe.parsing.decoding import Decoder
from spacy_mwe.parsing.finding import Finder
from spacy_mwe.pipeline.component import MWEParser

ROUNDS = 5
HELD_TO_AVX2 = {
    "SPACY_MWE_INSTRUCTIONS": "avx2",
    "OPENBLAS_CORETYPE": "Haswell",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}
STAGES = {
    "encoder": (encoder, "_tuned"),
    "transitions": (Decoder, "_derive"),
    "candidates, judge and choice": (Finder, "find"),
    "annotating": (MWEParser, "set_annotations"),
}
Words = list[list[str]]


def with_numpy_blas(path: Path) -> Language:
    shipped = get_current_ops()
    set_current_ops(NumpyOps(use_blis=False))
    try:
        return spacy.load(path)
    finally:
        set_current_ops(shipped)


@Language.factory("phrases")
def make_phrases(nlp: Language, name: str) -> Callable[[Doc], Doc]:
    """What a user would otherwise build: our dictionary, matched by lemma."""
    entries = spacy_mwe.load().get_pipe("mwe_parser").ensure_trained().lexicon.learned.columns
    listed = (
        own.split("\t")
        for own, text in zip(entries["phrase"], entries["text"], strict=True)
        if text
    )
    matcher = PhraseMatcher(nlp.vocab, "LEMMA")
    matcher.add("MWE", [Doc(nlp.vocab, words, lemmas=words) for words in listed if all(words)])

    def match(doc: Doc) -> Doc:
        doc.spans["mwe"] = matcher(doc, as_spans=True)
        return doc

    return match


def with_phrase_matcher() -> Language:
    nlp = spacy.load("en_core_web_sm", exclude=["ner"])
    nlp.add_pipe("phrases")
    return nlp


def seconds(nlp: Language, texts: Words, one_by_one: bool = False) -> float:
    docs = [Doc(nlp.vocab, words) for words in texts]
    gc.collect()
    started = time.process_time()
    for _ in map(nlp, docs) if one_by_one else nlp.pipe(docs):
        pass
    return time.process_time() - started


def compare(
    title: str, loaders: dict[str, Callable], texts: Words, one_by_one: bool = False
) -> None:
    rounds = [
        {name: seconds(load(), texts, one_by_one) for name, load in loaders.items()}
        for _ in range(ROUNDS)
    ]
    n_words = sum(map(len, texts))
    print(f"\n{title}: {n_words:,} words in {len(texts):,} Docs")
    for name in loaders:
        speed = n_words / median(times[name] for times in rounds)
        ratio = median(times[name] / times["spacy-mwe"] for times in rounds)
        print(f"  {name:40}{speed:9,.0f} words/s   ours is {ratio:.2f}x", flush=True)


def shares(nlp: Language, texts: Words) -> None:
    spent: Counter[str] = Counter()

    def timed(name: str, function: Callable) -> Callable:
        def run(*arguments: object) -> object:
            spent[name] -= time.process_time()
            result = function(*arguments)
            spent[name] += time.process_time()
            return result

        return run

    with ExitStack() as stack:
        for name, (owner, attribute) in STAGES.items():
            stack.enter_context(
                patch.object(owner, attribute, timed(name, getattr(owner, attribute)))
            )
        total = seconds(nlp, texts)
    spent["tags, lemmas, word facts and matching"] = total - spent.total()
    print("  " + "; ".join(f"{name} {own / total:.0%}" for name, own in spent.items()))


def main(peer: Path, corpus: Path, model: Path | None, avx2: bool) -> None:
    def ours(**settings: object) -> Language:
        config = {"components": {"mwe_parser": settings}}
        nlp = spacy.load(model, config=config) if model else spacy_mwe.load(**settings)
        # What any first text costs is counted with loading, in command.py.
        nlp("Go.")
        return nlp

    def ready(load: Callable[[], Language]) -> Callable[[], Language]:
        return lambda: (nlp := load(), nlp("Go."))[0]

    if avx2 and int8.default_path() != "avx2":
        sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | HELD_TO_AVX2))
    loaders = {
        "spacy-mwe": ours,
        "spaCy as shipped": ready(lambda: spacy.load(peer)),
        "spaCy with NumPy's BLAS": ready(lambda: with_numpy_blas(peer)),
    }
    others = {"spacy-mwe in float32": lambda: ours(int8=False)}
    if spacy.util.is_package("en_core_web_sm"):
        others["en_core_web_sm and a PhraseMatcher"] = ready(with_phrase_matcher)
    else:
        print("en_core_web_sm is not installed, so it is left out")
    sentences = [[token.text for token in doc] for doc in spacy_mwe.read(corpus)]
    documents = [sum(sentences[at : at + 10], []) for at in range(0, len(sentences), 10)]  # noqa: RUF017
    compare(
        f"First pass with {int8.default_path()}, ten sentences a Doc", loaders | others, documents
    )
    shares(ours(), documents)
    if not avx2:
        compare("One sentence a Doc", loaders, sentences)
        compare("One sentence a call", loaders, sentences[:200], one_by_one=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", type=Path, help="a pipeline with tok2vec and parser")
    parser.add_argument("corpus", type=Path, help="EWT's test file")
    parser.add_argument("--model", type=Path, help="our pipeline, if not the bundled one")
    parser.add_argument("--avx2", action="store_true", help="hold both sides to AVX2")
    with threadpool_limits(1):
        main(**vars(parser.parse_args()))
