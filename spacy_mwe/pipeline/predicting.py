"""From `Doc`s to a `Parse`: run the encoder, and hand its vectors to the decoder."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import dataclass, replace

from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import Model

from ..analysis import Analysis
from ..lexicon.entries import SLOTS, Entry
from ..model.int8 import default_path
from ..model.layers import predicting_in_int8
from ..model.threads import one_blas_thread
from ..parsing.decoding import Decoder
from ..parsing.forcing import Sentence
from ..parsing.learned import Knowledge
from ..parsing.parse import Parse
from ..parsing.settings import Settings
from ..tokens.docs import from_doc, to_batch
from ..training.completing import to_complete
from .annotating import annotate
from .premerging import Premerged


@dataclass
class Predictor:
    model: Model
    judge: Model | None
    knowledge: Knowledge
    settings: Settings
    nlp: Language

    def parse(self, docs: list[Doc]) -> Parse:
        if not self.settings.premerge:
            return self._decode(docs, self._tree_of)[1]
        merged = Premerged(docs, self.settings.spans_key)
        return merged.split(self._decode(merged.docs, self._tree_of)[1], self.settings.inner_label)

    @property
    def listens(self) -> bool:
        """Whether the encoder listens to another component, and so cannot run by itself."""
        return any("listener" in node.name for node in self.model.walk())

    def frozen(self) -> "Predictor":
        """A copy that training leaves as it is, and that has none of the user's entries."""
        model, judge = deepcopy((self.model, self.judge))
        settings = replace(self.settings, overwrite=False)
        return Predictor(model, judge, self.knowledge.with_users(()), settings, self.nlp)

    def analyse(self, texts: Sequence[Analysis]) -> list[Analysis]:
        """Fill in the layers that the texts lack, and find their MWEs afresh."""
        docs = [to_complete(text, self.nlp.vocab) for text in texts]
        batch = to_batch(docs, self.nlp.vocab.strings)
        annotate(docs, batch, self.parse(docs), self.knowledge, self.settings)
        return [from_doc(doc, self.settings.spans_key) for doc in docs]

    def _decode(
        self, docs: list[Doc], parse_entry: Callable[[Entry], Sentence | None]
    ) -> tuple[Decoder, Parse]:
        batch = to_batch(docs, self.nlp.vocab.strings)
        judge = self.judge if self.knowledge.has_judge else None
        decoder = Decoder(self.model, judge, self.knowledge, self.settings, batch, parse_entry)
        # A pipeline from format 1 keeps its results.
        in_int8 = self.settings.int8 and not self.knowledge.leans
        has_own_encoder = self.model.layers[0].name == "mwe_encoder"
        uses_blas = not (in_int8 and has_own_encoder) or default_path() == "portable"
        with one_blas_thread if uses_blas else nullcontext(), predicting_in_int8(in_int8):
            # Not every encoder can take an empty Doc.
            filled = [doc for doc in docs if len(doc)]
            encoded = self.model.predict(filled) if filled else []
            return decoder, decoder.parse(batch.word_vectors(encoded))

    def _tree_of(self, entry: Entry) -> Sentence | None:
        trees = self.knowledge.entry_trees
        if self.listens:
            return None
        if entry.spelling not in trees:
            # A slot that is a mere sign would mislead the parser.
            pieces = [own for own in entry.spelling.split() if own not in SLOTS or len(own) > 3]
            words = [token.text for token in self.nlp.make_doc(" ".join(pieces))]
            doc = Doc(self.nlp.vocab, words, sent_starts=[i == 0 for i in range(len(words))])  # type: ignore[misc]
            decoder, parse = self._decode([doc], lambda entry: None)
            deps = [parse.dep_names[dep] for dep in parse.deps.tolist()]
            heads = [] if parse.heads is None else parse.heads.tolist()
            trees[entry.spelling] = Sentence(decoder.facts.keys, heads, deps)
        return trees[entry.spelling]  # type: ignore[no-any-return]
