"""`spacy-mwe convert`."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated

import typer
from spacy.tokens import Doc

from ..analysis import Analysis
from ..encodings import ENCODINGS, Encoding, get_encoding
from ..formats import SOURCE_KEY, ReadOptions, read_docs, sentences_of, write
from ..formats.comments import document_comments
from ..formats.conllu import new_table
from ..formats.lines import STANDARD_STREAM
from ..formats.streusle import clear_mwes
from ..tokens.docs import to_doc
from ..tokens.storage import SPANS_KEY
from . import common
from .common import progress, relation_list, say


def convert(
    input_: Annotated[Path, typer.Argument(metavar="INPUT", help="Any supported file, or -.")],
    output: Annotated[Path, typer.Argument(help="Its extension gives its format; - is .cupt.")],
    format_: common.Format = None,
    relations: common.Relations = None,
    named_entities: common.NamedEntities = False,
    encoding: common.Encoding = None,
    encode_as: Annotated[
        str | None,
        typer.Option(
            metavar="SCHEME",
            help=f"Turn MWEs into arcs or tags for another tool to learn: {', '.join(ENCODINGS)}.",
        ),
    ] = None,
    decode_from: Annotated[
        str | None, typer.Option(metavar="SCHEME", help="Turn such arcs or tags back into MWEs.")
    ] = None,
) -> None:
    """Convert a corpus to another format, and say what that format cannot hold."""
    options = ReadOptions(encoding, relation_list(relations), named_entities)
    docs: Iterable[Doc] = progress(read_docs(input_, None, options), "Converting", "docs")
    if decode_from:
        docs = _recoded(docs, get_encoding(decode_from).decode)
    if encode_as:
        docs = _encoded(docs, get_encoding(encode_as))
    write(docs, output, format=format_ or ("cupt" if output == STANDARD_STREAM else None))


def _encoded(docs: Iterable[Doc], scheme: Encoding) -> Iterator[Doc]:
    n_lost = 0

    def encode(sentence: Analysis) -> Analysis:
        nonlocal n_lost
        encoded = scheme.encode(sentence)
        kept = {mwe.positions for mwe in scheme.decode(encoded).mwes or ()}
        n_lost += sum(mwe.positions not in kept for mwe in sentence.mwes or ())
        return encoded

    yield from _recoded(docs, encode)
    if n_lost:
        say(f"warning: the scheme cannot hold {n_lost:,} MWEs; dropped")


def _recoded(docs: Iterable[Doc], recode: Callable[[Analysis], Analysis]) -> Iterator[Doc]:
    for doc in docs:
        for sentence in sentences_of(doc, SPANS_KEY):
            analysis = recode(sentence.analysis)
            # Only the comments stay: the other columns would give the answers away.
            table = new_table(analysis)
            if sentence.table:
                table.comments = sentence.table.comments
                clear_mwes(table)
            elif sentence.fields is not None:
                table.comments = document_comments(sentence.fields)
            recoded = to_doc(analysis, doc.vocab)
            recoded.user_data[SOURCE_KEY] = table.dumps()
            yield recoded
