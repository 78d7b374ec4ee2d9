"""Have a teacher pipeline annotate text, for a smaller model to learn from.

A corpus keeps the layers that it has, and gets the teacher's trees or MWEs for the rest.
Plain text, a sentence a line, gets both. Beside the output goes a .npy file with the
transformer's vector for each word.
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import spacy
from english_examples import marked
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.formats import SOURCE_KEY, ReadOptions, read_docs
from spacy_mwe.regrouping import regroup
from spacy_mwe.tokens.docs import from_doc, to_doc
from spacy_mwe.training.distillation import labelled

NO_FULL_STOP = 0.08


def as_typed(doc: Doc, generator: random.Random) -> Doc:
    """Without whitespace tokens, and now and then without the full stop."""
    sentence = replace(from_doc(doc), contractions=[])
    kept = [token.i for token in doc if not token.is_space]
    if len(kept) > 1 and doc[kept[-1]].text == "." and generator.random() < NO_FULL_STOP:
        kept.pop()
    sentence = regroup(sentence, [doc[i].text for i in kept], [[i] for i in kept])
    result = marked(to_doc(sentence, doc.vocab), "# newdoc" in doc.user_data.get(SOURCE_KEY, ""))
    result.tensor = doc.tensor[kept]
    return result


def main(teacher: Path, idioms: Path, text: Path, output: Path) -> None:
    nlp = spacy.load(teacher, config={"components.mwe_parser.overwrite": False})
    # Reviews have few idioms, so the teacher alone would pass on its distrust of them.
    nlp.get_pipe("mwe_parser").add_lexicon(idioms)
    generator, vectors = random.Random(0), []

    def sentences() -> Iterator[Doc]:
        for doc in labelled(nlp, read_docs(text, nlp, ReadOptions(by_line=True))):
            typed = as_typed(doc, generator)
            vectors.append(typed.tensor)
            yield typed

    output.parent.mkdir(parents=True, exist_ok=True)
    spacy_mwe.write(sentences(), output)
    np.save(output.with_suffix(".npy"), np.concatenate(vectors))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("teacher", "idioms", "text", "output"):
        parser.add_argument(argument, type=Path)
    main(**vars(parser.parse_args()))
