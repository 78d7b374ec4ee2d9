"""The transformer config, on a tiny encoder with random weights."""

import pytest
import spacy
from helpers import SAMPLE, assert_well_formed

import spacy_mwe

pytest.importorskip("spacy_transformers", reason="needs the transformers extra")
transformers = pytest.importorskip("transformers")


def test_it_trains_saves_and_parses(cli, save, tmp_path):
    words = {token.lower_ for doc in spacy_mwe.read(SAMPLE / "train.cupt") for token in doc}
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *sorted(words)]
    vocabulary = save("encoder/vocab.txt", "\n".join(pieces))
    sizes = {"hidden_size": 16, "intermediate_size": 16, "num_attention_heads": 2}
    config = transformers.BertConfig(len(pieces), num_hidden_layers=1, **sizes)
    transformers.BertModel(config).save_pretrained(vocabulary.parent)
    transformers.BertTokenizerFast(str(vocabulary)).save_pretrained(vocabulary.parent)
    flags = ["--config", "transformer", "--paths.transformer", vocabulary.parent]
    flags += ["--training.max_steps", 60, "--dev", SAMPLE / "dev.cupt"]
    result = cli("train", SAMPLE / "train.cupt", "--lang", "en", "--output", tmp_path, *flags)
    assert result.code == 0, result.err
    nlp = spacy.load(tmp_path / "model-best")
    assert nlp.meta["performance"]["dep_las"] > 0.7
    for doc in [*nlp.pipe(["", "She gave\nit up.", " "]), nlp("")]:
        assert_well_formed(doc)
