"""Parts of speech, fine tags, morphology and lemmas, from the tagger's scores."""

from typing import Any

import numpy as np
from spacy.strings import StringStore
from thinc.api import Model

from ..arrays import Floats, Hashes, Ints, ints
from ..lexicon.lemmas import Lemmas, edit
from ..model.kernels import best_of
from ..model.layers import param, times_weights
from ..words import TypeCache, as_typed
from .grammar import Grammar
from .labels import Labels

_OPTIONS = 4
_ROW = np.dtype([("edits", np.intc, _OPTIONS), ("lemmas", object, _OPTIONS)])


class Tagger:
    def __init__(
        self, labels: Labels, grammar: Grammar, lemmas: Lemmas, ready: dict[str, Any]
    ) -> None:
        self.labels, self.table, self.columns = labels, lemmas, labels.tagger_columns
        self.penalties = {
            task: _penalties(grammar.fits(task, labels.tags[task], labels.pos))
            for task in ("xpos", "morph")
            if labels.tags.get(task)
        }
        # The later columns are for training, or are read only where there is a choice.
        wanted = ("pos", "iob", *self.penalties)
        self.n_scores = max(self.columns[task].stop for task in wanted if task in self.columns)
        self._options = TypeCache(_unpacked(ready) if "edits" in ready else None)

    def scores(self, layer: Model, X: Floats) -> Floats:
        scores = times_weights(layer, X, 0, self.n_scores)
        scores += param(layer, "b")[: self.n_scores]
        return scores

    def best(self, scores: Floats, task: str) -> Ints:
        return ints(scores[:, self.columns[task]].argmax(axis=1))

    def fine_tags(self, scores: Floats, pos: Ints | None) -> dict[str, Ints]:
        """Only those that go with each word's part of speech."""
        kinds = np.zeros(len(scores), np.intc) if pos is None else pos
        return {
            task: best_of(scores[:, self.columns[task]], own, kinds)
            for task, own in self.penalties.items()
        }

    def lemmas(
        self, orths: Hashes, strings: StringStore, layer: Model, X: Floats
    ) -> np.ndarray | None:
        """Of each word's options, the one whose edit scores highest."""
        if not self.labels.tags.get("lemma"):
            return None
        table, rows = self._options.look_up(orths, strings, self._list_options)
        open_ = np.flatnonzero(table["edits"][rows, 1] >= 0)
        edits, columns = table["edits"][rows[open_]], self.columns["lemma"]
        scores = times_weights(layer, X[open_], columns.start, columns.stop)
        scores = np.take_along_axis(scores, edits, axis=1) + param(layer, "b")[columns][edits]
        choices = np.zeros(len(orths), np.intp)
        choices[open_] = np.where(edits < 0, -np.inf, scores).argmax(axis=1)
        return table["lemmas"][rows, choices]

    def _list_options(self, words: list[str]) -> np.ndarray:
        rows = []
        for word in (as_typed(word) or word for word in words):
            lemmas = self.table.options(word)[:_OPTIONS]
            edits = [self.labels.of_tag("lemma", edit(word, own)) for own in lemmas if lemmas[1:]]
            rows.append(((edits + [-1] * _OPTIONS)[:_OPTIONS], (lemmas * _OPTIONS)[:_OPTIONS]))
        return np.array(rows, _ROW)

    def ready_for(self, words: list[str]) -> dict[str, Any]:
        """What it would work out for these words, to be saved with the lexicon."""
        if not self.labels.tags.get("lemma"):
            return {}
        rows = self._list_options(words)
        lemmas = np.where(rows["edits"] >= 0, rows["lemmas"], "")
        lemmas[:, 0] = rows["lemmas"][:, 0]
        return {"edits": rows["edits"].astype("<i2").tobytes(), "lemmas": "\n".join(lemmas.flat)}


def _penalties(fits: np.ndarray) -> Floats:
    """A row for each part of speech, or one that allows all if there are none."""
    allowed = fits.T if fits.size else np.ones((1, len(fits)), bool)
    return np.ascontiguousarray(np.float32(-1e4) * ~allowed)


def _unpacked(ready: dict[str, Any]) -> tuple[Hashes, np.ndarray]:
    orths = np.frombuffer(ready["orths"], "<u8")
    rows = np.empty(len(orths), _ROW)
    rows["edits"] = np.frombuffer(ready["edits"], "<i2").reshape(-1, _OPTIONS)
    rows["lemmas"] = np.array(ready["lemmas"].split("\n"), object).reshape(-1, _OPTIONS)
    return orths, rows
