"""`MWEParser`, the `TrainablePipe` that spaCy talks to."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

import srsly
from spacy import registry
from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.tokens import Doc
from spacy.training import Example, validate_examples, validate_get_examples
from thinc.api import Model, Optimizer, set_dropout_rate

from ..arrays import Floats
from ..formats.lexicons import read_entries, read_lemma_features, read_lemmas
from ..lexicon.entries import Entry, UserLexicon, make_entry
from ..model.threads import one_blas_thread
from ..parsing.decoding import Decoder
from ..parsing.labels import Labels
from ..parsing.learned import Knowledge
from ..parsing.parse import Parse
from ..parsing.settings import Settings
from ..tokens.docs import to_batch
from ..tokens.noun_chunks import read_ud_too
from ..training.trainer import Resources, Trainer
from . import bundled
from .annotating import annotate
from .premerging import Premerged
from .saving import PARTS, pack, unpack

# `pipe` ends a batch early at this many tokens, which bounds its memory.
_BATCH_TOKENS = 20_000
_loading = threading.Lock()


class MWEParser(TrainablePipe):
    """Finds a dependency tree and multiword expressions together."""

    def __init__(
        self, nlp: Language, model: Model, name: str, settings: Settings, scorer: Callable | None
    ) -> None:
        self.vocab = nlp.vocab
        self.model = model
        self.name = name
        self.cfg: dict[str, Any] = {}
        self.scorer = scorer
        self._settings = settings
        self._lang, self._tokenizer = nlp.lang, nlp.tokenizer
        self._knowledge: Knowledge | None = None
        self._user = UserLexicon()
        self._trainer = Trainer(model, settings)
        read_ud_too(self.vocab)

    @property
    def labels(self) -> tuple[str, ...]:
        """The dependency relations and MWE categories that it can predict."""
        if self._knowledge is not None:
            labels = self._knowledge.labels
        elif self._takes_bundled() and (bundled.DIRECTORY / "cfg").is_file():
            # spaCy asks while it loads any pipeline, so the weights are not read for this.
            labels = Labels.from_dict(srsly.read_json(bundled.DIRECTORY / "cfg")["labels"])
        else:
            return ()
        return tuple(sorted({name for _, name, _ in labels.arcs.labels + labels.mwes.labels}))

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

    def add_entries(self, entries: Iterable[str | Mapping[str, Any]]) -> None:
        """Add expressions: phrases, or mappings with `text`, `label`, `mode` and `max_gap`."""
        if isinstance(entries, str | Mapping):
            entries = [entries]
        self._add([make_entry(entry, self._tokenizer) for entry in entries])

    def add_lexicon(self, path: str | Path, encoding: str | None = None) -> None:
        """Add the expressions in a text, CSV, TSV or JSON Lines file."""
        self._add(read_entries(Path(path), self._tokenizer, encoding))

    def _add(self, entries: list[Entry]) -> None:
        user = UserLexicon(self._user.entries + entries)
        if "force" in user.modes:
            self._settings.check_can_force()
        self._user = user

    def ensure_trained(self) -> Knowledge:
        """Load the bundled weights if there are no others, or say how to get some."""
        if self._knowledge is None:
            with _loading:
                if self._knowledge is None and self._takes_bundled():
                    self._load(_read_parts(bundled.DIRECTORY), "The bundled model")
        if self._knowledge is None:
            reason = (
                "the bundled weights fit only the default model and system"
                if self._lang == "en"
                else f"the bundled weights are for English, not {self._lang!r}"
            )
            raise ValueError(
                f"The component {self.name!r} is not trained, and {reason}. Train it with "
                f"`spacy-mwe train CORPUS --lang {self._lang} --output DIR` and load "
                "DIR/model-best with spacy.load, or call nlp.initialize and nlp.update."
            )
        return self._knowledge

    def _takes_bundled(self) -> bool:
        settings = self._settings
        if self._lang != "en" or settings.codec or settings.premerge or settings.upstream:
            return False
        if settings.system.completion != "explicit" or settings.system.fixed == "chunk":
            return False
        return _outline(self.model) == _default_outline()

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        error_handler = self.get_error_handler()
        for docs in _batches(stream, batch_size):
            try:
                self.set_annotations(docs, self.predict(docs))
            except Exception as error:
                error_handler(self.name, self, docs, error)
            else:
                yield from docs

    def predict(self, docs: Iterable[Doc]) -> Parse | None:
        """Analyse the docs, without changing them."""
        decoder = Decoder(self.model, self.ensure_trained(), self._user, self._settings)
        docs = list(docs)
        if not docs:
            return None
        merged = Premerged(docs, self._settings.spans_key) if self._settings.premerge else None
        seen = merged.docs if merged else docs
        batch = to_batch(seen, self.vocab.strings)
        with one_blas_thread:
            # Not every encoder can take an empty Doc.
            filled = [doc for doc in seen if len(doc)]
            encoded = self.model.predict(filled) if filled else []
            parse = decoder.parse(batch, batch.word_vectors(encoded))
        return merged.split(parse, self._settings.inner_label) if merged else parse

    def set_annotations(self, docs: Iterable[Doc], scores: Parse | None) -> None:
        if scores is not None:
            docs = list(docs)
            annotate(
                docs,
                to_batch(docs, self.vocab.strings),
                scores,
                self.ensure_trained(),
                self._settings,
            )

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
        validate_get_examples(get_examples, "MWEParser.initialize")
        resources = Resources()
        if lexicon:
            resources.entries = read_entries(Path(lexicon), self._tokenizer)
        if lemmas:
            resources.lemmas = list(read_lemmas(Path(lemmas)))
        if lemma_features:
            resources.lemma_features = read_lemma_features(Path(lemma_features))
        self._knowledge = self._trainer.initialize(get_examples(), resources)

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
        labels = self.ensure_trained().labels
        if any(len(example.predicted) for example in examples):
            set_dropout_rate(self.model, drop)
            with one_blas_thread:
                encoded, backprop = self.model.begin_update(self._trainer.inputs(examples, labels))
                loss, gradient = self.get_loss(examples, encoded)
                backprop(gradient)
            if sgd:
                self.finish_update(sgd)
            losses[self.name] += loss
        return losses

    def finish_update(self, sgd: Optimizer) -> None:
        # New layers need a higher rate than a pretrained encoder in another component.
        scale = self._settings.learn_rate_scale
        self.model.finish_update(sgd if scale == 1 else cast(Any, partial(sgd, lr_scale=scale)))

    def get_loss(
        self, examples: Iterable[Example], scores: Sequence[Floats]
    ) -> tuple[float, list[Floats]]:
        """The loss, and the gradient of `scores`, which are the encoder's output."""
        return self._trainer.loss(list(examples), scores, self.ensure_trained())

    def score(self, examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
        if self.scorer is None:
            return {}
        settings = self._settings
        own = {"spans_key": settings.spans_key, "fixed_labels": settings.fixed_labels}
        return dict(self.scorer(examples, **own | kwargs))

    def _parts(self) -> dict[str, bytes]:
        # Saving the bundled weights too keeps a pipeline the same across releases.
        if self._knowledge is None and self._takes_bundled():
            self.ensure_trained()
        return pack(self.model, self._knowledge, self._user.entries)

    def _load(self, parts: Mapping[str, bytes], source: str) -> None:
        knowledge, entries = unpack(parts, self.model, source)
        self._trainer = Trainer(self.model, self._settings)
        self._user = UserLexicon(entries + self._user.entries)
        self._knowledge = knowledge

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return bytes(srsly.msgpack_dumps(self._parts()))

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "MWEParser":
        try:
            parts = dict(srsly.msgpack_loads(bytes_data))
        except (ValueError, TypeError):
            raise ValueError(f"The bytes of {self.name!r} are truncated or damaged") from None
        self._load(parts, f"The component {self.name!r}")
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        parts = self._parts()
        Path(path).mkdir(parents=True, exist_ok=True)
        for name, data in parts.items():
            (Path(path) / name).write_bytes(data)

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "MWEParser":
        self._load(_read_parts(Path(path)), str(path))
        return self


def _read_parts(directory: Path) -> dict[str, bytes]:
    return {name: (directory / name).read_bytes() for name in PARTS if (directory / name).is_file()}


def _outline(model: Model) -> list[tuple[Any, ...]]:
    shaping = ("config", "width", "dilations")
    return [(node.name, *map(node.attrs.get, shaping)) for node in model.walk()]


@cache
def _default_outline() -> list[tuple[Any, ...]]:
    return _outline(registry.resolve({"model": bundled.DEFAULT_MODEL})["model"])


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
