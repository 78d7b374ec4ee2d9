"""Parts of speech, fine tags, morphology and lemmas, from the tagger's scores."""

from typing import Any

import numpy as np
from spacy.strings import StringStore
from thinc.api import Model

from ..arrays import Floats, Hashes, Ints, ints
from ..lexicon.edits import edit
from ..lexicon.lemmas import Lemmas
from ..model.kernels import best_of, best_option
from ..model.layers import derived, param, times_weights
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
        self._options = TypeCache(_unpacked(ready) if "edits" in ready else None)

    def scores(self, layer: Model, X: Floats) -> Floats:
        """Of sentence starts, parts of speech and any IOB tags."""
        return _scores(layer, X, 0, self.columns.get("iob", self.columns["pos"]).stop)

    def best(self, scores: Floats, task: str) -> Ints:
        return ints(scores[:, self.columns[task]].argmax(axis=1))

    def fine_tags(self, layer: Model, X: Floats, pos: Ints | None) -> dict[str, Ints]:
        """Only those that go with each word's part of speech."""
        if not self.penalties:
            return {}
        kinds = np.zeros(len(X), np.intc) if pos is None else pos
        columns = [self.columns[task] for task in self.penalties]
        first = columns[0].start
        scores = _scores(layer, X, first, columns[-1].stop)
        return {
            task: best_of(scores[:, own.start - first : own.stop - first], penalties, kinds)
            for (task, penalties), own in zip(self.penalties.items(), columns, strict=True)
        }

    def lemmas(
        self, orths: Hashes, strings: StringStore, layer: Model, X: Floats
    ) -> np.ndarray | None:
        """Of each word's options, the one whose edit scores highest."""
        if not self.labels.tags.get("lemma"):
            return None
        table, rows = self._options.look_up(orths, strings, self._list_options)
        columns = self.columns["lemma"]
        weights = derived(layer, "edits", lambda: param(layer, "W")[:, columns].T.copy())
        choices = best_option(X, weights, param(layer, "b")[columns], table["edits"][rows])
        return table["lemmas"][rows, choices]

    def _list_options(self, words: list[str]) -> np.ndarray:
        edits: list[int] = []
        lemmas: list[str] = []
        for word in words:
            word = as_typed(word) or word
            own = self.table.options(word)[:_OPTIONS]
            numbers = [self.labels.of_tag("lemma", edit(word, lemma)) for lemma in own if own[1:]]
            edits += (numbers + [-1] * _OPTIONS)[:_OPTIONS]
            lemmas += (own * _OPTIONS)[:_OPTIONS]
        return _rows(np.array(edits), lemmas)

    def ready_for(self, words: list[str]) -> dict[str, Any]:
        """What it would work out for these words, to be saved with the lexicon."""
        if not self.labels.tags.get("lemma"):
            return {}
        rows = self._list_options(words)
        lemmas = np.where(rows["edits"] >= 0, rows["lemmas"], "")
        lemmas[:, 0] = rows["lemmas"][:, 0]
        return {"edits": rows["edits"].astype("<i2").tobytes(), "lemmas": "\n".join(lemmas.flat)}


def _scores(layer: Model, X: Floats, start: int, end: int) -> Floats:
    scores = times_weights(layer, X, start, end)
    scores += param(layer, "b")[start:end]
    return scores


def _penalties(fits: np.ndarray) -> Floats:
    """A row for each part of speech, or one that allows all if there are none."""
    allowed = fits.T if fits.size else np.ones((1, len(fits)), bool)
    return np.ascontiguousarray(np.float32(-1e4) * ~allowed)


def _unpacked(ready: dict[str, Any]) -> tuple[Hashes, np.ndarray]:
    rows = _rows(np.frombuffer(ready["edits"], "<i2"), ready["lemmas"].split("\n"))
    return np.frombuffer(ready["orths"], "<u8"), rows


def _rows(edits: np.ndarray, lemmas: list[str]) -> np.ndarray:
    rows = np.empty(len(edits) // _OPTIONS, _ROW)
    rows["edits"] = edits.reshape(-1, _OPTIONS)
    rows["lemmas"] = np.array(lemmas, object).reshape(-1, _OPTIONS)
    return rows
