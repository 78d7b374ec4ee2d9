"""From an `Example` to what training aims at."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example

from ..analysis import MWE, ROOT, Analysis, disjoint, join
from ..arrays import Ints, ints
from ..lexicon.learning import Answers
from ..parsing.labels import Labels
from ..parsing.settings import Settings
from ..regrouping import fusing_mwes, regroup
from ..tokens.docs import aligned_gold
from ..transitions.plan import Plan, make_plan
from .tag_tasks import TAG_TASKS

# In `Doc.user_data`: names the document that a reference is a part of.
DOCUMENT_KEY = "spacy_mwe.document"


@dataclass
class Gold:
    """By word: `tags` has whether it starts a sentence, its POS and its side tags, or -1."""

    plan: Plan
    tags: Ints
    # The words that the encoder sees, if they are not those of the example.
    stand_in: Doc | None
    answers: Answers
    document: Hashable


def document_of(example: Example) -> Hashable:
    return example.reference.user_data.get(DOCUMENT_KEY) or hash(example.reference.text)


def gold_text(example: Example, settings: Settings) -> Analysis:
    """The reference's annotation on the words that the component will see."""
    text = aligned_gold(example, settings.spans_key)
    sentences = [sentence.with_fixed(settings.fixed_labels) for sentence in text.sentences()]
    if settings.premerge:
        sentences = [_premerged(sentence) for sentence in sentences]
    whole = join(sentences)
    return whole if text.starts else replace(whole, starts=[])


def make_gold(
    example: Example, text: Analysis, settings: Settings, labels: Labels, optional: Sequence[str]
) -> tuple[Gold, list[tuple[MWE, str]]]:
    """The targets, and the MWEs that the system cannot derive, with the reason."""
    sentences = [_learnable(sentence) for sentence in text.sentences()]
    tags = np.full((len(text), 2 + len(labels.tags)), -1, np.intc)
    for column, task in enumerate(labels.tags, 2):
        if task in TAG_TASKS:
            tags[:, column] = [labels.of_tag(task, tag) for tag in TAG_TASKS[task](text)]
    if settings.codec:
        sentences = [settings.codec.encode(sentence) for sentence in sentences]
    if text.starts:
        tags[1:, 0] = 0
        tags[text.starts[1:], 0] = 1
        labels.segments |= labels.growing and len(text.starts) > 1
    tags[:, 1] = ints([labels.of_pos(pos) for pos in text.pos])
    plan, left_out = make_plan(sentences, settings.system, labels.of_move)
    stand_in = Doc(example.predicted.vocab, words=text.words) if settings.premerge else None
    return Gold(plan, tags, stand_in, Answers(text, optional), document_of(example)), left_out


def _premerged(gold: Analysis) -> Analysis:
    fixed = disjoint(mwe for mwe in gold.mwes or () if mwe.fixed)
    rest = gold.mwes and [mwe for mwe in gold.mwes if mwe not in fixed]
    return regroup(replace(gold, mwes=rest), *fusing_mwes(gold.words, fixed))


def _learnable(sentence: Analysis) -> Analysis:
    """Only a whole tree has a derivation."""
    if sentence.has_tree and sentence.heads.count(ROOT) == 1:
        return sentence
    return replace(sentence, heads=[])
