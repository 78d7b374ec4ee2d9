"""MWEs as arcs or tags, and back. Each function takes one sentence and returns a new one.

Encoding leaves out the MWEs that the scheme cannot hold. Decoding accepts any tree or tags.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..analysis import Analysis
from . import iob, labels, morph, segmentation


@dataclass(frozen=True)
class Encoding:
    encode: Callable[[Analysis], Analysis]
    decode: Callable[[Analysis], Analysis]
    has_arcs: bool = True
    keeps_syntax: bool = False


ENCODINGS = {
    "labels": Encoding(labels.encode, labels.decode, keeps_syntax=True),
    "morph": Encoding(morph.encode, morph.decode, keeps_syntax=True),
    "iob": Encoding(iob.encode, iob.decode, has_arcs=False),
    **{
        f"{inside}-{between}": Encoding(
            partial(
                segmentation.encode,
                chain_inside=inside == "chained",
                chain_between=between == "chained",
            ),
            segmentation.decode,
        )
        for inside in ("flat", "chained")
        for between in ("flat", "chained")
    },
}


def get_encoding(name: str) -> Encoding:
    if name not in ENCODINGS:
        raise ValueError(f"There is no encoding {name!r}; use one of {', '.join(ENCODINGS)}")
    return ENCODINGS[name]
