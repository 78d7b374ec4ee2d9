"""Each gold sentence beside its prediction, from a file or from a model."""

from collections.abc import Iterator
from pathlib import Path

from spacy.training import Example
from spacy.vocab import Vocab

from ..analysis import Analysis, join
from ..formats import ReadOptions, Sentence, read_docs, read_sentences
from ..jobs.recipe import Recipe, last_parser, reads_given_layers, unannotated
from ..scoring.examples import aligned, stretches
from ..scoring.verdicts import Pair
from ..tokens.docs import to_doc
from ..tokens.storage import SPANS_KEY


def paired_with_model(gold: Path, model: Path, options: ReadOptions) -> Iterator[Pair]:
    """The model is shown what `parse` would show it."""
    nlp = Recipe(str(model)).load()
    is_given = reads_given_layers(nlp)
    inputs = ((unannotated(doc, is_given), doc) for doc in read_docs(gold, nlp, options))
    for predicted, reference in nlp.pipe(inputs, as_tuples=True):
        example = Example(predicted, reference)
        yield from stretches(*aligned(example, SPANS_KEY, last_parser(nlp).spans_key))


def paired_with_file(gold: Path, pred: Path, options: ReadOptions) -> Iterator[Pair]:
    """A corpus's words must be the same. Gold at character offsets needs only the same text."""
    rights, guesses = (read_sentences(path, options) for path in (gold, pred))
    vocab, number = Vocab(), 0
    while True:
        right, guess, number = next(rights, None), next(guesses, None), number + 1
        if right is None and guess is None:
            return
        if right and guess and right.analysis.words == guess.analysis.words:
            yield right.analysis, guess.analysis
        elif (
            right
            and guess
            and not right.table
            and (texts := _same_text((right, rights), (guess, guesses)))
        ):
            reference, predicted = (to_doc(text, vocab) for text in texts)
            yield from stretches(*aligned(Example(predicted, reference), SPANS_KEY, SPANS_KEY))
        else:
            raise ValueError(
                f"The files do not line up at sentence {number}.\n"
                f"  {_describe(gold, right)}\n  {_describe(pred, guess)}"
            )


def _same_text(*sides: tuple[Sentence, Iterator[Sentence]]) -> list[Analysis] | None:
    """Read on from a sentence of each side until both have had the same characters."""
    parts = [[first.analysis] for first, _ in sides]
    sizes = [len(_characters(own[0])) for own in parts]
    while sizes[0] != sizes[1]:
        behind = sizes[1] < sizes[0]
        if (sentence := next(sides[behind][1], None)) is None:
            return None
        parts[behind].append(sentence.analysis)
        sizes[behind] += len(_characters(sentence.analysis))
    texts = list(map(join, parts))
    return texts if _characters(texts[0]) == _characters(texts[1]) else None


def _characters(text: Analysis) -> str:
    return "".join("".join(text.words).split())


def _describe(path: Path, sentence: Sentence | None) -> str:
    if sentence is None:
        return f"{path} has ended"
    table = sentence.table
    place = f", line {table.lines[0]}" if table and table.lines else ""
    ids = [f" ({c.lstrip('# ')})" for c in (table.comments if table else ()) if "sent_id" in c]
    return f"{path}{place}{''.join(ids[:1])}: {' '.join(sentence.analysis.words)}"
