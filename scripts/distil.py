"""Have a teacher pipeline annotate text, for a smaller model to learn from.

A corpus keeps the layers that it has, and gets the teacher's trees or MWEs for the rest.
Plain text, a sentence a line, gets both. Beside the output goes a .npy file with the
transformer's vector for each word.
"""

import argparse
import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import spacy
from english_examples import marked
from spacy.language import Language
from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.formats import SOURCE_KEY, ReadOptions, read_docs
from spacy_mwe.regrouping import regroup
from spacy_mwe.tokens.docs import from_doc, to_doc
from spacy_mwe.tokens.storage import get_mwes, set_mwes

NO_FULL_STOP = 0.08


def labelled(teacher: Language, docs: Iterator[Doc]) -> Iterator[Doc]:
    """The docs with every layer, and the transformer's vectors in `tensor`."""
    listener = teacher.get_pipe("mwe_parser").model.layers[0].layers[0]
    while block := list(islice(docs, 2000)):
        for doc in block:
            if not doc.has_annotation("DEP"):
                for token in doc:
                    token.is_sent_start, token.lemma_ = token.i == 0, ""
        # By length, so that the transformer pads little.
        ordered = sorted(block, key=len)
        given = list(map(get_mwes, ordered))
        for doc, mwes in zip(teacher.pipe(ordered), given, strict=True):
            doc.tensor = listener.predict([doc])[0].astype(np.float16)
            doc._.trf_data = None
            if mwes is not None:
                set_mwes(doc, mwes)
        yield from block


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
