"""Score a pipeline on files of single uses, such as MAGPIE's: found if figurative, else left."""

import json
import re
from collections import defaultdict
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_mwe import LexicalNode
from spacy_mwe.lexicon.entries import SLOTS

PLAIN = ("identical", "case", "inflection")


def marking(doc: Doc, row: dict) -> LexicalNode | None:
    """The MWE that holds all the use's words, and at most one more than its idiom has."""
    words = {t for t in doc for start, end in row["words"] if start - len(t) < t.idx < end}
    most = 1 + max(len(words), len(re.findall(r"[^ '-]+", row["idiom"])))
    nodes = (span._.mwe for span in doc.spans["mwe"])
    fitting = (
        n for n in nodes if words <= set(n.tokens) and sum(not t.is_punct for t in n.tokens) <= most
    )
    return min(fitting, key=lambda node: len(node.tokens), default=None)


def bare(idiom: str) -> list[str]:
    """Without slots and punctuation."""
    slots = {*SLOTS, "your", "yourself", "oneself", "you"}
    return [w for own in idiom.lower().split() if own not in slots for w in re.findall(r"\w+", own)]


def score_uses(nlp: Language, path: Path) -> str:
    rows = list(map(json.loads, path.read_text(encoding="utf-8").splitlines()))
    outcomes = defaultdict(list)
    for row, doc in zip(rows, nlp.pipe(row["text"] for row in rows), strict=True):
        node = marking(doc, row)
        if row["label"] == "literal":
            outcomes["left"].append(node is None)
            continue
        outcomes["found"].append(node is not None)
        if row.get("variant", PLAIN[0]) not in PLAIN:
            outcomes["found when varied"].append(node is not None)
        if node and "magpie" in path.parts:
            outcomes["right form"].append(bare(node.canonical) == bare(row["idiom"]))
            outcomes["kind idiom"].append(node.kind == "idiom")
            outcomes["glossed"].append(node.gloss is not None)
    shares = {name: 100 * sum(own) / len(own) for name, own in outcomes.items()}
    if "left" in shares:
        shares["balanced"] = (shares["found"] + shares["left"]) / 2
    return ", ".join(f"{name} {share:.1f}" for name, share in sorted(shares.items()))
