"""Label text with a teacher pipeline, for a smaller model to learn from.

A treebank keeps its own trees and gets the teacher's MWEs. Plain text, a sentence a line,
gets both. Some sentences are then respelt as people type: in one case, or with no full stop.
"""

import argparse
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.formats import SOURCE_KEY, ReadOptions, read_docs
from spacy_mwe.formats.conllu import new_table
from spacy_mwe.regrouping import regroup
from spacy_mwe.tokens.docs import from_doc, to_doc

RESPELLINGS = {str: 0.88, str.lower: 0.08, str.upper: 0.025, str.capitalize: 0.015}
NO_FULL_STOP = 0.08


def labelled(teacher: Language, docs: Iterator[Doc]) -> Iterator[Doc]:
    while block := list(islice(docs, 2000)):
        for doc in block:
            if not doc.has_annotation("DEP"):
                for token in doc[1:]:
                    token.is_sent_start = False
        # By length, so that the transformer pads little.
        for doc in teacher.pipe(sorted(block, key=len)):
            doc._.trf_data = None
        yield from block


def respelt(docs: Iterable[Doc]) -> Iterator[Doc]:
    generator = random.Random(0)
    for doc in docs:
        sentence = from_doc(doc)
        (respell,) = generator.choices(list(RESPELLINGS), list(RESPELLINGS.values()))
        words = list(map(respell, sentence.words))
        if words[-1] == "." and len(words) > 1 and generator.random() < NO_FULL_STOP:
            words.pop()
        sentence = regroup(
            replace(sentence, contractions=[]), words, [[i] for i in range(len(words))]
        )
        table = new_table(sentence)
        table.comments = ["# newdoc"] * ("# newdoc" in doc.user_data.get(SOURCE_KEY, ""))
        result = to_doc(sentence, doc.vocab)
        result.user_data[SOURCE_KEY] = table.dumps()
        yield result


def main(teacher: Path, idioms: Path, text: Path, output: Path) -> None:
    nlp = spacy.load(teacher, config={"components.mwe_parser.overwrite": False})
    # Reviews have few idioms, so the teacher alone would pass on its distrust of them.
    nlp.get_pipe("mwe_parser").add_lexicon(idioms)
    docs = read_docs(text, nlp, ReadOptions(by_line=True))
    spacy_mwe.write(respelt(labelled(nlp, docs)), output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("teacher", "idioms", "text", "output"):
        parser.add_argument(argument, type=Path)
    main(**vars(parser.parse_args()))
