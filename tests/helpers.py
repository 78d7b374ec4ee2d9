"""What many tests share: small hand-built inputs, random ones, and invariants."""

import random
from pathlib import Path

import spacy
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Adam, fix_random_seed

import spacy_mwe
from spacy_mwe.analysis import MWE, ROOT, Analysis, depths
from spacy_mwe.training.corpus import make_corpus

PROJECT = Path(__file__).parent.parent
SAMPLE = PROJECT / "corpus" / "sample"
HEADER = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC PARSEME:MWE\n"
SMALL_MODEL = {
    "syntactic_width": 48,
    "lexical_width": 32,
    "tok2vec": {"width": 48, "dilations": [1, 2], "rows": 1000, "row_width": 16},
}
FIGURE_1 = "The prime minister made a few good decisions."


def rows(text):
    """Columns from a table that is written with spaces. `~` is a space inside a cell."""
    lines = [line.strip() for line in text.strip().split("\n")]
    cells = (line if line.startswith("#") else "\t".join(line.split()) for line in lines)
    return "\n".join(cells).replace("~", " ") + "\n\n"


def mwes(doc, key="mwe"):
    return [(span._.mwe.text, span.label_) for span in doc.spans[key]]


def texts(doc, key="mwe"):
    return [text for text, _ in mwes(doc, key)]


def summary(doc):
    """All that the component predicts."""
    tokens = [(t.text, t.head.i, t.dep_, t.pos_, t.lemma_, t.is_sent_start) for t in doc]
    nodes = [span._.mwe for span in doc.spans.get("mwe", ())]
    return tokens, [([t.i for t in n.tokens], n.label, n.fixed, n.score) for n in nodes]


def gold_layers(path, **options):
    return [
        (
            [(t.text, t.head.i, t.dep_) for t in doc],
            sorted(([t.i for t in s._.mwe.tokens], s.label_) for s in doc.spans["mwe"])
            if "mwe" in doc.spans
            else None,
        )
        for doc in spacy_mwe.read(path, **options)
    ]


def assert_well_formed(doc):
    depths([ROOT if token.head == token else token.head.i for token in doc])
    for sentence in doc.sents:
        assert sum(token.head == token for token in sentence) == 1
        assert all(token.dep_ and token.head in sentence for token in sentence)
    for node in (span._.mwe for span in doc.spans["mwe"]):
        assert node.label
        assert 0 <= node.score <= 1
        assert not any(token.is_space for token in node.tokens)
        assert node.tokens[0].sent == node.tokens[-1].sent
        assert {t for child in node.children for t in child.tokens} == set(node.tokens)
        assert not (node.fixed and node.gappy)
    covered = {token for node in doc._.lexical_forest for token in node.tokens}
    assert covered == {token for token in doc if not token.is_space}


def sample_examples(nlp, **options):
    return list(make_corpus(str(SAMPLE / "train.cupt"), **options)(nlp))


def bare_example(reference):
    words, spaces = [t.text for t in reference], [bool(t.whitespace_) for t in reference]
    return Example(Doc(reference.vocab, words, spaces), reference)


def fit(nlp, examples, steps=60, initialize=True):
    fix_random_seed(0)
    optimizer = Adam(0.008, use_averages=False)
    if initialize:
        nlp.initialize(lambda: examples, sgd=optimizer)
    for _ in range(steps):
        nlp.update(random.sample(examples, min(len(examples), 12)), sgd=optimizer)
    return nlp


def small_pipeline(lang="en", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe("mwe_parser", config={"model": SMALL_MODEL, **config})
    return nlp


def random_tree(rng, n):
    """Any tree, crossing arcs and all."""
    order = rng.sample(range(n), n)
    heads = [ROOT] * n
    for at, word in enumerate(order[1:], 1):
        heads[word] = rng.choice(order[:at])
    return heads


def random_forest(rng, words, with_gaps=True):
    """Nested and gappy MWEs that do not cross, over the given positions."""
    found, at = [], 0
    while at < len(words):
        stretch = words[at : at + rng.randint(1, 6)]
        at += len(stretch)
        if len(stretch) > 1 and rng.random() < 0.6:
            inner = [word for word in stretch[1:-1] if not with_gaps or rng.random() < 0.6]
            members = [stretch[0], *inner, stretch[-1]]
            found.append(tuple(members))
            gap = [w for w in stretch if w not in members]
            if gap and gap[-1] - gap[0] == len(gap) - 1:
                found += random_forest(rng, gap)
            if len(members) > 2:
                # A nested MWE may not have a word of its parent in a gap.
                found += random_forest(rng, rng.choice([members[:-1], members[1:]]), False)
    return found


def random_sentence(rng):
    n = rng.randint(1, 14)
    heads = random_tree(rng, n)
    deps = ["root" if head == ROOT else rng.choice(["obj", "det"]) for head in heads]
    units = list(dict.fromkeys(random_forest(rng, list(range(n)))))
    for unit in units:
        first, *inner = unit
        is_alone = sum(bool(set(unit) & set(other)) for other in units) == 1
        if is_alone and unit[-1] - first == len(inner) and rng.random() < 0.5:
            top = min(unit, key=depths(heads).__getitem__)
            above, relation = heads[top], deps[top]
            heads = [first if head in unit else head for head in heads]
            for word in inner:
                heads[word], deps[word] = first, "fixed"
            heads[first], deps[first] = above, relation
    forest = [MWE(unit, rng.choice(["N", "VID"])) for unit in units]
    return Analysis([f"w{i}" for i in range(n)], heads=heads, deps=deps, mwes=forest).with_fixed()
