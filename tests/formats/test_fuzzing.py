"""Seeded changes to the structure of our files, and inputs that are large in one way."""

import copy
import json
import os
import random
import time
import zlib

import pytest
import srsly
from helpers import SAMPLE, gold_layers

from spacy_mwe import CorpusError, read, write

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROUNDS = int(os.environ.get("SPACY_MWE_FUZZ_ROUNDS", 50))
VALUES = [None, True, -1, 0, 1, 3, 10**30, 0.5, float("nan"), "", "_", "a=b=c", "\ud83d", " \n"]
VALUES += [[], {}, [[]], [0, 4], [[0, 4, "X"]]]
CELLS = [*"_-*012²#BI\xa0", "9" * 30, "1-2", "0-1", "1.1", "0.1", "1:A", "2:B;1", "a=b=c"]
CELLS += ["MWELen=2", "MWELen=3|MWELemma=a <9> b", "SpaceAfter=No"]


def changed(value, rng):
    """A copy of some JSON with one part replaced or removed."""
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice(VALUES)
    value = copy.copy(value)
    key = rng.choice(list(value)) if isinstance(value, dict) else rng.randrange(len(value))
    if rng.random() < 0.15:
        del value[key]
    else:
        value[key] = changed(value[key], rng)
    return value


def is_read(path):
    """A file is refused by name, or else all its words can be written and read again."""
    try:
        docs = list(read(path))
    except CorpusError as error:
        assert str(path) in str(error)
        return False
    for name in ("out.jsonl", "out.conllu", "out.cupt"):
        write(docs, out := path.with_name(name))
        n_words = sum(bool(word.strip()) for tree, _ in gold_layers(out) for word, *_ in tree)
        assert n_words == sum(not token.is_space for doc in docs for token in doc)
    return True


@pytest.fixture
def small(tmp_path):
    def written(name):
        docs = read(SAMPLE / "dev.cupt")
        write([next(doc for doc in docs if doc.spans["mwe"])], tmp_path / name)
        return tmp_path / name

    return written


def test_json_with_values_changed(small):
    path, rng = small("a.jsonl"), random.Random(0)
    span = {"start": 0, "end": 1, "labels": ["X"]}
    own = json.loads(path.read_text()) | {"multiword_tokens": []}
    records = [
        own,
        own | {"candidates": [own["mwes"][0] | {"is_mwe": True}], "mwes": None},
        {"text": "a b", "multiword_tokens": [{"start": 0, "end": 3, "text": "c"}]},
        {"text": "a b", "spans": {"sc": [span]}, "label": [[0, 3, "X"]], "answer": "reject"},
        {"data": {"text": "a b"}, "annotations": [{"result": [{"value": span | {"text": "a"}}]}]},
    ]
    outcomes = set()
    for _ in range(2 * ROUNDS):
        path.write_text(json.dumps(changed(rng.choice(records), rng)))
        outcomes.add(is_read(path))
    assert outcomes == {True, False}


def test_a_docbin_changed_under_its_checksum(small):
    path, rng = small("a.spacy"), random.Random(0)
    original, outcomes = srsly.msgpack_loads(zlib.decompress(path.read_bytes())), set()
    for _ in range(ROUNDS):
        message, key = copy.deepcopy(original), rng.choice(list(original))
        holder, at = (message[key], 0) if key in ("span_groups", "user_data") else (message, key)
        if isinstance(holder[at], bytes):
            data = bytearray(holder[at])
            data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 65, 255])
            holder[at] = bytes(data)
        else:
            holder[at] = rng.choice([None, 1, "", [], [1], [{}], holder[at][1:]])
        path.write_bytes(zlib.compress(srsly.msgpack_dumps(message)))
        outcomes.add(is_read(path))
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["a.cupt", "a.conllu", "a.dimsum", "a.parsemetsv"])
def test_columns_with_cells_and_lines_changed(small, name):
    path, rng = small(name), random.Random(0)
    original, outcomes = path.read_text().split("\n"), set()
    for _ in range(ROUNDS):
        lines = [line.split("\t") for line in original]
        if rng.random() < 0.4:
            lines.insert(rng.randrange(len(lines)), list(rng.choice(lines)))
        for cells in rng.sample(lines, rng.randint(1, 2)):
            cells[rng.choice([-1, rng.randrange(len(cells))])] = rng.choice(CELLS)
        path.write_text("\n".join(map("\t".join, lines)), encoding="utf-8")
        outcomes.add(is_read(path))
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "line",
    [
        "# global.columns =" + " " * 50_000 + '"x',
        "1" * 50_000 + "\ta\t_\t_",
        "1" + '\t""' * 50_000 + "x",
    ],
    ids=["header", "id", "padding"],
)
def test_long_faulty_lines_are_refused_quickly(save, line):
    start = time.process_time()
    with pytest.raises(CorpusError):
        list(read(save("a.cupt", f"1\ta\t_\t_\n{line}\n9\tb\t_\t_\n")))
    assert time.process_time() - start < 2


def test_a_comment_longer_than_the_preview(save):
    (doc,) = read(save("a.conllu", f"# note = {'a' * 70_000}\n1\tHi" + "\t_" * 8))
    assert doc.text == "Hi"
