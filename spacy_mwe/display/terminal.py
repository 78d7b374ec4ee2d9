"""A readable view for a terminal."""

import re
from collections.abc import Iterable, Iterator

from ..analysis import MWE, ROOT, Analysis, containers


def spell(sentence: Analysis, mwe: MWE) -> str:
    """The members, with an ellipsis for each gap."""
    return " ".join(
        ("… " if at and mwe.positions[at - 1] != i - 1 else "") + sentence.words[i]
        for at, i in enumerate(mwe.positions)
    )


def in_context(sentence: Analysis, mwe: MWE, reach: int = 6) -> str:
    """The words around an MWE, with its members in brackets."""
    shown = range(
        max(mwe.positions[0] - reach, 0), min(mwe.positions[-1] + 1 + reach, len(sentence))
    )
    words, members = sentence.words, set(mwe.positions)
    return " ".join(f"[{words[i]}]" if i in members else words[i] for i in shown)


def aligned(rows: list[list[str]], right_from: int | None = None) -> Iterator[str]:
    """Rows as lines with straight columns, those from `right_from` on flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.rjust(width) if right_from is not None and at >= right_from else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        yield "  ".join(cells).rstrip()


def view(sentences: Iterable[Analysis]) -> Iterator[str]:
    for sentence in sentences:
        words = [
            [
                "",
                word,
                pos,
                dep,
                "" if head is None or head == ROOT else f"← {sentence.words[head]}",
            ]
            for word, pos, dep, head in zip(
                sentence.words, sentence.pos, sentence.deps, sentence.heads, strict=True
            )
        ]
        mwes = sentence.mwes or []
        units = [
            [
                "  " * len(above) + "• " + spell(sentence, mwe),
                mwe.label + ", fixed" * mwe.fixed,
                "" if mwe.score is None else f"{mwe.score:.2f}",
                ": ".join(filter(None, (mwe.canonical, mwe.gloss))) if mwe.gloss else "",
            ]
            for mwe, above in zip(mwes, containers(mwes), strict=True)
        ]
        # Control characters in a text could steer the terminal.
        for line in (sentence.text, *aligned(words), *aligned(units), ""):
            yield re.sub("[\x00-\x1f\x7f-\x9f]", "\ufffd", line) + "\n"
