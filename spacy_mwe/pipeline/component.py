"""`MWEParser`, the `TrainablePipe` that spaCy talks to."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, cast

import srsly
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from thinc.api import Model, Optimizer, set_dropout_rate

from ..arrays import Floats
from ..lexicon.entries import USER, Entry, make_entry
from ..model.threads import one_blas_thread
from ..parsing.labels import Labels
from ..parsing.learned import Knowledge
from ..parsing.parse import Parse
from ..parsing.settings import Settings
from ..tokens.docs import to_batch
from ..tokens.noun_chunks import read_ud_too
from ..training.trainer import Resources, Trainer
from ..training.tuning import Tuner, with_label
from ..training.updating import finish_update
from . import bundled
from .annotating import annotate, warn_of_other_relations
from .predicting import Predictor
from .saving import State, pack, read_parts, unpack

# `pipe` ends a batch early at this many tokens, which bounds its memory.
_BATCH_TOKENS = 10_000
# Held while a component's entries or weights are replaced.
_changing = threading.RLock()

Entries = Iterable[str | Mapping[str, Any]]


class MWEParser(TrainablePipe):
    """Finds a dependency tree and multiword expressions together."""

    def __init__(
        self,
        nlp: Language,
        model: Model,
        judge: Model | None,
        name: str,
        settings: Settings,
        entries: Entries,
        scorer: Callable | None,
    ) -> None:
        self.vocab = nlp.vocab
        self.model = model
        self.name = name
        self.cfg: dict[str, Any] = {}
        self.scorer = scorer
        self._judge = judge if settings.can_judge else None
        self._nlp, self._settings = nlp, settings
        self._knowledge: Knowledge | None = None
        self._entries: dict[str, Entry] = {}
        self._trainer = Trainer(model, self._judge, settings)
        self._has_warned = False
        self.add_entries(entries)
        self._configured = list(self._entries)
        read_ud_too(self.vocab)

    @property
    def labels(self) -> tuple[str, ...]:
        """The dependency relations and MWE categories that it can predict."""
        if self._knowledge is not None:
            labels = self._knowledge.labels
        elif (
            self._takes_bundled()
            and (cfg := bundled.DIRECTORY / str(self._nlp.lang) / "cfg").is_file()
        ):
            # spaCy asks while it loads any pipeline, so the weights are not read for this.
            labels = Labels.from_dict(srsly.read_json(cfg)["labels"])
        else:
            return ()
        names = (name for _, name, _ in labels.arcs.labels + labels.mwes.labels)
        return tuple(sorted({*names, *labels.categories}))

    @property
    def spans_key(self) -> str:
        return self._settings.spans_key

    @property
    def threshold(self) -> float:
        """The lowest score of an MWE that is kept. Raise it for precision, lower it for recall."""
        return self._settings.threshold

    @threshold.setter
    def threshold(self, value: float) -> None:
        self._settings.threshold = value

    @property
    def entries(self) -> list[dict[str, Any]]:
        """The user's expressions, as `add_entries` takes them."""
        return [entry.to_mapping() for entry in self._entries.values()]

    def add_entries(self, entries: Entries) -> None:
        """Add expressions: phrases, or mappings with a `text`. Each replaces any like it."""
        self._add(self._make_entries(entries))

    def add_lexicon(self, path: str | Path, encoding: str | None = None) -> None:
        """Add the expressions in a text, CSV, TSV or JSON Lines file."""
        # Here, since the formats take a tenth of the time that loading does.
        from ..formats.lexicons import read_entries

        self._add(read_entries(Path(path), self._nlp.tokenizer, encoding))

    def remove_entries(self, entries: Entries) -> None:
        """Remove expressions that the user added. To be rid of any other, block it."""
        unwanted = self._make_entries(entries)
        with _changing:
            kept = dict(self._entries)
            for entry in unwanted:
                if not (own := {entry.phrase, *entry.variants} & self._entries.keys()):
                    raise ValueError(f"{entry.text!r} is not one of the entries that were added")
                for phrase in own:
                    kept.pop(phrase, None)
            self._set(self._knowledge, kept.values())

    def _make_entries(self, entries: Entries) -> list[Entry]:
        items = [entries] if isinstance(entries, str | Mapping) else entries
        return [make_entry(item, self._nlp.tokenizer) for item in items]

    def _add(self, entries: list[Entry]) -> None:
        if any(entry.mode == "force" for entry in entries):
            self._settings.check_can_force()
        with _changing:
            self._set(self._knowledge, [*self._entries.values(), *entries])

    def _set(self, knowledge: Knowledge | None, entries: Iterable[Entry]) -> None:
        self._entries = {entry.phrase: entry._replace(source=USER) for entry in entries}
        self._knowledge = knowledge and knowledge.with_users(self._entries.values())

    def ensure_trained(self) -> Knowledge:
        """Load the bundled weights if there are no others, or say how to get some."""
        if self._knowledge is None:
            with _changing:
                if self._knowledge is None and self._takes_bundled():
                    parts = read_parts(bundled.DIRECTORY / str(self._nlp.lang))
                    self._load(parts, ["entries"], "The bundled model")
        if self._knowledge is None:
            reason = (
                "the bundled weights fit only the default model and system"
                if self._nlp.lang in bundled.LANGUAGES
                else f"the bundled weights are for English and French, not {self._nlp.lang!r}"
            )
            raise ValueError(
                f"The component {self.name!r} is not trained, and {reason}. Train it with "
                f"`spacy-mwe train CORPUS --lang {self._nlp.lang} --output DIR` and load "
                "DIR/model-best with spacy.load, or call nlp.initialize and nlp.update."
            )
        return self._knowledge

    def _takes_bundled(self) -> bool:
        return bundled.fits(str(self._nlp.lang), self._settings, self.model)

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        error_handler = self.get_error_handler()
        for docs in _batches(stream, batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                error_handler(self.name, self, docs, error)
            else:
                yield from docs

    def _predictor(self) -> Predictor:
        return Predictor(self.model, self._judge, self.ensure_trained(), self._settings, self._nlp)

    def predict(self, docs: Iterable[Doc]) -> Parse | None:
        """Analyse the docs, without changing them."""
        predictor, docs = self._predictor(), list(docs)
        return predictor.parse(docs) if docs else None

    def set_annotations(self, docs: Iterable[Doc], scores: Parse | None) -> None:
        if scores is None:
            return
        docs = list(docs)
        batch = to_batch(docs, self.vocab.strings)
        if self._settings.overwrite and scores.heads is not None and not self._has_warned:
            self._has_warned = warn_of_other_relations(self.name, docs[0], batch, scores)
        annotate(docs, batch, scores, self.ensure_trained(), self._settings)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        lexicon: str | None = None,
        lemmas: str | None = None,
        lemma_features: str | None = None,
    ) -> None:
        """Start afresh from the examples. The keywords are paths of optional resources."""
        from ..formats.lexicons import read_entries, read_lemma_features, read_lemmas

        validate_get_examples(get_examples, "MWEParser.initialize")
        examples = list(get_examples())
        # With no examples, as in `spacy assemble`, spaCy passes this stand-in.
        if [eg.reference.text for eg in examples] == ["x y z "] and self._takes_bundled():
            self.ensure_trained()
            return
        resources = Resources()
        if lexicon:
            resources.entries = read_entries(Path(lexicon), self._nlp.tokenizer)
        if lemmas:
            resources.lemmas = list(read_lemmas(Path(lemmas)))
        if lemma_features:
            resources.lemma_features = read_lemma_features(Path(lemma_features))
        self._trainer = Trainer(self.model, self._judge, self._settings)
        self._set(self._trainer.initialize(examples, resources), self._entries.values())

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        losses = {} if losses is None else losses
        losses.setdefault(self.name, 0.0)
        examples = list(examples)
        validate_examples(examples, "MWEParser.update")
        knowledge = self._meet(examples)
        if any(len(example.predicted) for example in examples):
            for model in self._models:
                set_dropout_rate(model, drop)
            with one_blas_thread:
                encoded, backprop = self.model.begin_update(
                    self._trainer.inputs(examples, knowledge)
                )
                loss, gradient = self.get_loss(examples, encoded)
                backprop(gradient)
            if sgd:
                self.finish_update(sgd)
            losses[self.name] += loss
        return losses

    def _meet(self, examples: Sequence[Example]) -> Knowledge:
        """When fine-tuning, take on the examples' labels and expressions."""
        knowledge, tuner = self.ensure_trained(), self._trainer
        if isinstance(tuner, Tuner):
            if tuner.recall is None and not (predictor := self._predictor()).listens:
                tuner.recall = predictor.frozen().analyse
            with _changing:
                knowledge = self._knowledge = tuner.meet(examples, self.ensure_trained())
        return knowledge

    def rehearse(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Optimizer | None = None,
        losses: dict[str, float] | None = None,
        **_: Any,
    ) -> dict[str, float]:
        """Learn to analyse the examples' text as the weights did when they were loaded."""
        self.ensure_trained()
        # `nlp.rehearse` would apply the gradients at the full rate, so they wait for `update`.
        sgd = sgd if isinstance(sgd, Optimizer) else None
        examples = list(examples) if isinstance(self._trainer, Tuner) else []
        docs = (example.predicted for example in examples)
        bare = (
            Doc(self.vocab, [t.text for t in d], [bool(t.whitespace_) for t in d]) for d in docs
        )
        return self.update(
            [Example(doc, doc.copy()) for doc in bare], drop=drop, sgd=sgd, losses=losses
        )

    def add_label(self, label: str) -> int:
        """Add an MWE category. `update` adds those that it meets, so this is seldom needed."""
        if not isinstance(label, str) or not label:
            raise ValueError(f"A label is a string that is not empty, and not {label!r}")
        if self._settings.codec:
            raise ValueError("An encoding's labels are fixed: initialise with all the data")
        self.vocab.strings.add(label)
        if self._knowledge is None and not self._takes_bundled():
            return 0
        with _changing:
            old = self.ensure_trained()
            is_new = label not in self.labels
            if is_new:
                self._knowledge = with_label(self.model, self._judge, old, label)
        return int(is_new)

    @property
    def _models(self) -> list[Model]:
        has_judge = self._knowledge is not None and self._knowledge.has_judge
        return [self.model, *filter(None, [self._judge] * has_judge)]

    def finish_update(self, sgd: Optimizer) -> None:
        # New layers need a higher rate than a pretrained encoder in another component.
        scale = self._settings.learn_rate_scale
        for model in self._models:
            finish_update(model, sgd, lambda name: scale * self._trainer.rate_of(name))

    def use_params(self, params: dict) -> Iterator[None]:  # type: ignore[override]
        # A bare generator, since that is how `Language.use_params` steps it.
        with ExitStack() as stack:
            for model in self._models:
                stack.enter_context(model.use_params(params))
            yield

    def get_loss(
        self, examples: Iterable[Example], scores: Sequence[Floats] | Parse | None
    ) -> tuple[float, list[Floats]]:
        """The loss, and the gradient of the encoder's output. `scores` is that, or `predict`'s."""
        examples, knowledge = list(examples), self.ensure_trained()
        if not examples:
            return 0.0, []
        if scores is None or isinstance(scores, Parse):
            scores = self.model.predict(self._trainer.inputs(examples, knowledge))
        return self._trainer.loss(examples, cast(Any, scores), knowledge)

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        if self.scorer is None:
            return {}
        settings = self._settings
        own = {"spans_key": settings.spans_key, "fixed_labels": settings.fixed_labels}
        return dict(self.scorer(examples, **own | kwargs))

    @property
    def _state(self) -> State:
        return State(self._knowledge, list(self._entries.values()), self._configured)

    def _parts(self, exclude: Iterable[str]) -> dict[str, bytes]:
        # Saving the bundled weights too keeps a pipeline the same across releases.
        if self._knowledge is None and self._takes_bundled():
            self.ensure_trained()
        return pack(self._state, self.model, self._judge, set(exclude))

    def _load(self, parts: Mapping[str, bytes], exclude: Iterable[str], source: str) -> State:
        with _changing:
            state = unpack(parts, self._state, self.model, self._judge, set(exclude), source)
            # An encoding or a merge changes the very words and arcs that would have to be recalled.
            trainer = Trainer if self._settings.codec or self._settings.premerge else Tuner
            self._trainer = trainer(self.model, self._judge, self._settings)
            self._set(state.knowledge, state.entries)
        return state

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bytes(srsly.msgpack_dumps(self._parts(exclude)))

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "MWEParser":
        try:
            parts = dict(srsly.msgpack_loads(bytes_data))
        except (ValueError, TypeError):
            raise ValueError(f"The bytes of {self.name!r} are truncated or damaged") from None
        self._load(parts, exclude, f"The component {self.name!r}")
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        parts = self._parts(exclude)
        Path(path).mkdir(parents=True, exist_ok=True)
        for name, data in parts.items():
            (Path(path) / name).write_bytes(data)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "MWEParser":
        # `spacy.load(path, config=...)` may give entries that the saved config did not have.
        is_new = self._knowledge is None
        given = [self._entries[own] for own in self._configured if is_new and own in self._entries]
        state = self._load(read_parts(Path(path)), exclude, str(path))
        if added := [entry for entry in given if entry.phrase not in state.configured]:
            self._add(added)
        return self


def _batches(docs: Iterable[Doc], size: int) -> Iterator[list[Doc]]:
    batch, n_tokens = [], 0
    for doc in docs:
        batch.append(doc)
        n_tokens += len(doc)
        if len(batch) >= size or n_tokens >= _BATCH_TOKENS:
            yield batch
            batch, n_tokens = [], 0
    if batch:
        yield batch
