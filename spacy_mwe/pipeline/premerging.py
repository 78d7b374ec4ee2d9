"""The paper's Pipeline: parse with each fixed MWE as one token, then split them again."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from spacy.tokens import Doc

from ..analysis import MWE, ROOT, disjoint
from ..arrays import ints
from ..lexicon.matching import Matches
from ..parsing.parse import Parse
from ..regrouping import fusing_mwes
from ..tokens.storage import get_mwes


class Premerged:
    """Stand-ins for docs whose fixed MWEs an earlier component has found."""

    def __init__(self, docs: Sequence[Doc], spans_key: str) -> None:
        self.docs: list[Doc] = []
        self.fixed: list[MWE] = []
        self.groups: list[range] = []
        for doc, offset in zip(docs, accumulate(map(len, docs), initial=0), strict=False):
            fixed = disjoint(mwe for mwe in get_mwes(doc, spans_key) or () if mwe.fixed)
            words, groups = fusing_mwes([token.text for token in doc], fixed)
            starts = [doc[group[0]].is_sent_start for group in groups]
            self.docs.append(Doc(doc.vocab, words=words, sent_starts=starts))  # type: ignore[arg-type]
            self.fixed += [mwe.moved(p + offset for p in mwe.positions) for mwe in fixed]
            self.groups += [range(g.start + offset, g.stop + offset) for g in groups]

    def _spread(self, matches: Matches) -> Matches:
        """From the stand-ins' words to the corpus's, which have no whitespace."""
        return Matches.of([[at for i in words for at in self.groups[i]] for words, _, _ in matches])

    def split(self, parse: Parse, relation: str) -> Parse:
        firsts = ints([group[0] for group in self.groups])
        owner = np.repeat(np.arange(len(firsts)), [len(group) for group in self.groups])
        is_first = firsts[owner] == np.arange(len(owner))
        heads = None
        if parse.heads is not None:
            outer = np.where(parse.heads == ROOT, ROOT, firsts[parse.heads])
            heads = ints(np.where(is_first, outer[owner], firsts[owner]))
        mwes = {
            moved.positions: moved
            for mwe in parse.mwes or ()
            if (moved := mwe.moved(token for i in mwe.positions for token in self.groups[i]))
        }
        mwes |= {mwe.positions: mwe for mwe in self.fixed}
        return Parse(
            starts=parse.starts[owner] & is_first,
            heads=heads,
            deps=ints(np.where(is_first, parse.deps[owner], len(parse.dep_names))),
            dep_names=[*parse.dep_names, relation],
            tags={name: own[owner] for name, own in parse.tags.items() if name == "pos"},
            mwes=list(mwes.values()),
            scored=parse.scored and (self._spread(parse.scored[0]), parse.scored[1]),
        )
