"""Read word vectors from fastText's and word2vec's text format."""

from pathlib import Path

import numpy as np
from spacy.vectors import Vectors
from spacy.vocab import Vocab

from .lines import CorpusError, read_lines

# These files list the commonest words first, and run to millions.
MOST_WORDS = 50_000


def read_vectors(path: Path, vocab: Vocab, encoding: str | None = None) -> Vectors:
    rows: dict[int, np.ndarray] = {}
    width = 0
    lines = ((number, text.rstrip(" \t").split(" ")) for number, text in read_lines(path, encoding))
    for number, cells in (line for line in lines if any(line[1])):
        if len(rows) == MOST_WORDS:
            break
        if not width and len(cells) == 2 and all(map(str.isdecimal, cells)):
            width = int(cells[1])
            continue
        width = width or len(cells) - 1
        try:
            row = np.array(cells[1:], np.float32)
        except ValueError:
            row = np.zeros(0, np.float32)
        if not 0 < len(row) == width or not np.isfinite(row).all():
            cause = f"expected a word and {width or 'some'} numbers, with spaces between"
            raise CorpusError(path, number, cause)
        rows.setdefault(vocab.strings.add(cells[0]), row)
    if not rows:
        raise CorpusError(path, None, "there are no vectors in this file")
    return Vectors(strings=vocab.strings, data=np.stack(list(rows.values())), keys=list(rows))
