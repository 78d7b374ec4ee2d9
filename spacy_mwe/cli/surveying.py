"""What `train` finds in its corpora, and the settings that read them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacy.language import Language

from ..formats import CorpusError, ReadOptions, corpus_files
from ..training.corpus import make_corpus, sentences_in
from .common import progress, say


@dataclass
class Survey:
    n_words: int = 0
    n_mwes: int = 0
    has_trees: bool = False
    # Whether any sentence has lemmas or tags as well as MWEs.
    has_more_layers: bool = False


def survey_of(corpora: list[Path], options: ReadOptions, nlp: Language) -> Survey:
    """Read everything once, so that a faulty line stops the run at its start."""
    survey = Survey()
    for file in progress([f for path in corpora for f in corpus_files(path)], "Reading", "files"):
        texts = [sentence.analysis for sentence in sentences_in(file, options, nlp)]
        marked = [text for text in texts if text.speaks_of_mwes]
        has_trees = any(text.has_tree for text in texts)
        if not (has_trees or marked):
            raise CorpusError(file, None, "there are no trees and no MWE annotation in this file")
        if not marked:
            say(f"{file} has trees alone. To derive MWEs from them, add --relations ud.")
        survey.n_words += sum(map(len, texts))
        survey.n_mwes += sum(len(text.mwes or text.verdicts) for text in marked)
        survey.has_trees |= has_trees
        survey.has_more_layers |= any(any(text.lemmas) or any(text.pos) for text in marked)
    return survey


def data_settings(
    corpora: list[Path], dev: Path | None, options: ReadOptions, nlp: Language, holds_out: bool
) -> dict[str, Any]:
    names = [str(path.resolve()) for path in corpora]
    # spaCy's own reader takes no list.
    paths = names if names[1:] else names[0]
    reader: dict[str, Any] = {
        "relations": list(options.relations),
        "named_entities": options.named_entities,
        "encoding": options.encoding,
    }
    settings = {"paths.train": paths, "paths.dev": str(dev.resolve()) if dev else paths}
    if not dev and holds_out:
        if next(make_corpus(paths, split="dev", **reader)(nlp), None) is None:
            raise ValueError("There is too little data to hold out a dev set: give one with --dev")
        say("No --dev: holding out a tenth of the training data.")
        settings |= {"corpora.train.split": "train", "corpora.dev.split": "dev"}
    elif not dev:
        say("No --dev: the scores below are on the training data itself.")
    return settings | {f"corpora.train.{key}": value for key, value in reader.items() if value}
