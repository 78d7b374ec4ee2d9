"""The options and the output that commands share."""

from pathlib import Path
from typing import Annotated

import typer

from ..formats import FORMATS
from ..formats.conllu import DEFAULT_RELATIONS
from ..pipeline.bundled import LANGUAGES
from .messages import progress as progress
from .messages import say as say

Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The input's character encoding, if it is not Unicode."),
]
Column = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The column of a CSV, TSV or JSON file that holds the text."),
]
Relations = Annotated[
    str | None,
    typer.Option(
        metavar="LIST",
        help="Derive MWEs from these relations where a treebank has none: a list with commas, "
        f"or 'ud' for {','.join(DEFAULT_RELATIONS)}.",
    ),
]
NamedEntities = Annotated[
    bool, typer.Option("--named-entities", help="Count Sequoia's named entities as MWEs.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Format = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help=f"The output format, if not its extension's: {', '.join(FORMATS)}.",
    ),
]
Input = Annotated[
    str | None,
    typer.Argument(
        metavar="[INPUT]",
        help="Text, subtitles, Markdown, HTML, EPUB, a table or a corpus; "
        "- or nothing for standard input.",
    ),
]
Text = Annotated[str | None, typer.Option(metavar="TEXT", help="Parse this text.")]
Model = Annotated[
    str | None,
    typer.Option(metavar="DIR", help="A trained pipeline, in place of a bundled one."),
]
Lang = Annotated[
    str | None,
    typer.Option(metavar="CODE", help="The language of a bundled model: en, the default, or fr."),
]
Lexicons = Annotated[
    list[Path] | None,
    typer.Option(
        "--lexicon", metavar="FILE", help="Your own expressions: text, CSV, TSV or JSONL."
    ),
]
Threshold = Annotated[
    float | None,
    typer.Option(
        min=0, max=1, help="The lowest score to keep: higher for precision, lower for recall."
    ),
]


def chosen_model(model: str | None, lang: str | None) -> str | None:
    """What `Recipe` takes."""
    if model and lang:
        raise typer.BadParameter("give --model or --lang, not both")
    if lang and lang.lower() not in LANGUAGES:
        known = " and ".join(LANGUAGES)
        raise typer.BadParameter(f"there are models for {known}; for {lang}, train one")
    if lang:
        return lang.lower()
    return str(Path(model).resolve()) if model and Path(model).exists() else model


def relation_list(option: str | None) -> tuple[str, ...]:
    if option == "ud":
        return DEFAULT_RELATIONS
    return tuple((option or "").replace(",", " ").split())
