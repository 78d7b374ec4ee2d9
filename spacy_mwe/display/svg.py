"""One sentence as the paper's Figure 1: arcs above the words, the lexical forest below."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ..analysis import ROOT, WEAK, Analysis, children, disjoint
from ..regrouping import fusing_groups, regroup
from .markup import escaped

WORD_SIZE, LABEL_SIZE = 16, 11
ARC_STEP, UNIT_STEP, MARGIN = 22, 30, 12
ARC, STRONG, FAINT = "#5b6b7f", "#b4451f", "#1f7a8c"


def _width(text: str, size: int) -> float:
    """A generous guess, since the font is the browser's."""
    ems = (
        0 if unicodedata.combining(c) else 1.1 if unicodedata.east_asian_width(c) in "WF"
        else 0.9 if c in "mwMW@" else 0.72 if c.isupper() else 0.6
        for c in text
    )  # fmt: skip
    return size * sum(ems)


def _text(x: float, y: float, text: str, size: int, colour: str, kind: str) -> str:
    return (
        f'<text class="{kind}" x="{x:.0f}" y="{y:.0f}" font-size="{size}" fill="{colour}" '
        f'text-anchor="middle" style="unicode-bidi:plaintext">{escaped(text)}</text>'
    )


def _path(steps: str, colour: str, extra: str = "") -> str:
    return f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="1.4"{extra}/>'


def _levels(spans: Sequence[tuple[int, int]]) -> list[int]:
    """For each half-open span a level from 1, above those of the shorter ones that it meets."""
    heights = [0] * max((end for _, end in spans), default=0)
    levels = [0] * len(spans)
    # Of two equal spans the later is the inner one.
    for index in sorted(range(len(spans)), key=lambda i: (spans[i][1] - spans[i][0], -i)):
        start, end = spans[index]
        levels[index] = max(heights[start:end]) + 1
        heights[start:end] = [levels[index]] * (end - start)
    return levels


def is_right_to_left(words: Sequence[str]) -> bool:
    directions = [unicodedata.bidirectional(c) for word in words for c in word]
    return directions.count("R") + directions.count("AL") > directions.count("L")


@dataclass
class _Layout:
    nodes: Analysis
    centres: list[float]
    # How far the arcs reach above the words, and the forest below, once they are drawn.
    top: int = 0
    bottom: int = 0

    def arcs(self) -> Iterator[str]:
        """Drawn upwards from y = 0."""
        heads, deps = self.nodes.heads, self.nodes.deps
        arcs = [(h, i) for i, h in enumerate(heads) if h is not None and h != ROOT]
        levels = _levels([(min(arc), max(arc)) for arc in arcs])
        self.top = ARC_STEP * (max(levels, default=0) + (ROOT in heads)) + LABEL_SIZE
        for (head, child), level in zip(arcs, levels, strict=True):
            end, y = self.centres[child], -ARC_STEP * level
            way = 1 if end > self.centres[head] else -1
            start = self.centres[head] + way * max(12 - 2 * level, 4)
            bend = 6 * way
            steps = f"M{start:.0f} 0V{y + 6}q0 -6 {bend} -6H{end - bend:.0f}q{bend} 0 {bend} 6V0"
            yield _path(f"{steps}m-3 -6l3 6l3 -6", ARC)
            yield _text((start + end) / 2, y - 3, deps[child], LABEL_SIZE, ARC, "dep")
        for root in (i for i, head in enumerate(heads) if head == ROOT):
            yield _path(
                f"M{self.centres[root]:.0f} {LABEL_SIZE + 3 - self.top}V0m-3 -6l3 6l3 -6", ARC
            )
            yield _text(self.centres[root], LABEL_SIZE - self.top, "root", LABEL_SIZE, ARC, "dep")

    def words(self) -> Iterator[str]:
        fixed = {m.positions[0] for m in self.nodes.mwes or () if m.fixed and len(m.positions) == 1}
        for i, (word, x) in enumerate(zip(self.nodes.words, self.centres, strict=True)):
            if i in fixed:
                width = _width(word, WORD_SIZE) + 6
                yield (
                    f'<rect class="fixed" x="{x - width / 2:.0f}" y="3" width="{width:.0f}" '
                    f'height="24" rx="5" fill="{STRONG}" fill-opacity="0.12" stroke="{STRONG}"/>'
                )
            yield _text(x, 21, word, WORD_SIZE, "#111", "word")

    def forest(self) -> Iterator[str]:
        """A bracket for each MWE, with a tooth for each child and dashes across its gaps."""
        mwes = self.nodes.mwes or []
        levels = _levels([(mwe.positions[0], mwe.positions[-1] + 1) for mwe in mwes])
        self.bottom = 30 + UNIT_STEP * max(levels, default=0)
        bars = [UNIT_STEP * level + 10 for level in levels]
        middles = [(self.centres[m.positions[0]] + self.centres[m.positions[-1]]) / 2 for m in mwes]
        for mwe, nested, y, middle in zip(mwes, children(mwes), bars, middles, strict=True):
            colour = FAINT if mwe.label == WEAK else STRONG
            inner = {position for child in nested for position in mwes[child].positions}
            teeth = [(self.centres[i], 28) for i in mwe.positions if i not in inner]
            teeth += [(middles[child], bars[child] + LABEL_SIZE + 5) for child in nested]
            xs = [x for x, _ in teeth]
            dashes = ' stroke-dasharray="4 3"' * mwe.gappy
            score = "" if mwe.score is None else f"<title>score {mwe.score:.2f}</title>"
            yield f'<g class="mwe">{score}'
            yield _path("".join(f"M{x:.0f} {start}V{y}" for x, start in teeth), colour)
            yield _path(f"M{min(xs):.0f} {y}H{max(xs):.0f}", colour, dashes)
            yield _text(middle, y + LABEL_SIZE + 1, mwe.label, LABEL_SIZE, colour, "category")
            yield "</g>"


def draw(sentence: Analysis) -> str:
    fixed = disjoint(m for m in sentence.mwes or () if m.fixed and not m.gappy)
    spans = [
        (m.positions[0], m.positions[-1] + 1, " ".join(sentence.words[i] for i in m.positions))
        for m in fixed
    ]
    nodes = regroup(sentence, *fusing_groups(sentence.words, spans))
    widths = [
        max(_width(word, WORD_SIZE) + 16, _width(dep, LABEL_SIZE) + 22)
        for word, dep in zip(nodes.words, nodes.deps, strict=True)
    ]
    for mwe in nodes.mwes or ():
        for i in mwe.positions:
            widths[i] = max(widths[i], _width(mwe.label, LABEL_SIZE) / len(mwe.positions) + 8)
    centres = [end - width / 2 for end, width in zip(accumulate(widths), widths, strict=True)]
    total = sum(widths)
    if is_right_to_left(sentence.words):
        centres = [total - x for x in centres]
    layout = _Layout(nodes, centres)
    body = "".join([*layout.arcs(), *layout.words(), *layout.forest()])
    width, height = round(total) + 2 * MARGIN, layout.top + layout.bottom + MARGIN
    description = escaped(sentence.text)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="{-MARGIN} {-layout.top - MARGIN // 2} {width} {height}" role="img" '
        f'aria-label="{description}" font-family="sans-serif" '
        f'style="background:#fff;max-width:none;direction:ltr">{body}</svg>'
    )
