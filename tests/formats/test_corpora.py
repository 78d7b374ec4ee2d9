"""The public corpora."""

import re
from itertools import islice

import pytest
from helpers import gold_layers

from spacy_mwe import read, write
from spacy_mwe.formats import ReadOptions, read_sentences

COUNTS = {
    "streusle/streusle.ud_train.conllulex": (2725, 44811, 3002),
    "streusle/streusle.ud_dev.conllulex": (554, 5396, 354),
    "streusle/streusle.ud_test.conllulex": (535, 5381, 364),
    "sequoia/sequoia-ud.parseme.frsemcor.train": (2231, 50505, 2447),
    "sequoia/sequoia-ud.parseme.frsemcor.dev": (412, 9999, 499),
    "sequoia/sequoia-ud.parseme.frsemcor.test": (456, 10044, 505),
    "ud-english-ewt/en_ewt-ud-train.conllu": (12544, 204577, 0),
    "dimsum/dimsum16.tweets.train": (987, 18247, 1115),
}
OTHERS = [
    *(f"parseme-1.0/{lang}/test.parsemetsv" for lang in ("BG", "ES", "HU", "SV")),
    *("parseme-1.1/EN/train.cupt", "parseme-1.1/HU/dev.cupt", "parseme-1.1/PL/dev.cupt"),
    "parseme-1.2/GA/dev.cupt",
]


@pytest.mark.parametrize("name", COUNTS)
def test_counts(data, name):
    sentences = [sentence.analysis for sentence in read_sentences(data / name, ReadOptions())]
    n_mwes = sum(len(sentence.mwes or ()) for sentence in sentences)
    assert (len(sentences), sum(map(len, sentences)), n_mwes) == COUNTS[name]


@pytest.mark.filterwarnings("ignore:.*cannot hold")
@pytest.mark.parametrize("name", [*COUNTS, *OTHERS])
def test_trees_and_mwes_survive_spacy_and_cupt(data, name, tmp_path):
    docs = list(islice(read(data / name), 150))
    write(docs, tmp_path / "direct.cupt")
    for doc in docs:
        doc.user_data.clear()
    write(docs, tmp_path / "a.spacy")
    write(read(tmp_path / "a.spacy"), tmp_path / "a.cupt")
    expected = gold_layers(tmp_path / "a.spacy")
    assert gold_layers(tmp_path / "a.cupt") == gold_layers(tmp_path / "direct.cupt") == expected


@pytest.mark.parametrize(
    "name", ["parseme-1.1/HU/dev.cupt", "sequoia/sequoia-ud.parseme.frsemcor.dev"]
)
def test_cupt_to_cupt_is_byte_for_byte(data, name, tmp_path):
    write(read(data / name), tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_bytes() == (data / name).read_bytes()


def test_the_two_streusle_dev_files_agree(data):
    stem = data / "streusle" / "streusle.ud_dev"
    assert gold_layers(f"{stem}.conllu") == gold_layers(f"{stem}.conllulex")


@pytest.mark.filterwarnings("ignore:.*cannot hold")
def test_conllu_is_written_as_streusle_5_writes_it(data, tmp_path):
    def mwe_layer(path):
        lines = path.read_text(encoding="utf-8").split("\n")
        markup = [line for line in lines if line.startswith("# mwe")]
        return markup, [sorted(re.findall(r"MWE[^|]*", line)) for line in lines if "\t" in line]

    source = data / "streusle" / "streusle.ud_dev.conllu"
    write(read(source), tmp_path / "a.cupt")
    write(read(tmp_path / "a.cupt"), tmp_path / "a.conllu")
    assert mwe_layer(tmp_path / "a.conllu") == mwe_layer(source)
