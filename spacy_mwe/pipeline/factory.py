"""The component factories. spaCy imports this for every `Language`, so it stays light."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from spacy.language import Language
from thinc.api import Model

from ..tokens.merging import MWEMerger
from ..tokens.storage import SPANS_KEY
from .bundled import DEFAULT_JUDGE, DEFAULT_MODEL

if TYPE_CHECKING:
    from .component import MWEParser


@Language.factory(
    "mwe_parser",
    assigns=[
        "token.head",
        "token.dep",
        "token.is_sent_start",
        "token.pos",
        "token.tag",
        "token.morph",
        "token.lemma",
        "doc.sents",
        "doc.spans",
    ],
    default_config={
        "model": DEFAULT_MODEL,
        "judge": DEFAULT_JUDGE,
        "spans_key": SPANS_KEY,
        "overwrite": True,
        "threshold": 0.3,
        "entries": [],
        "system": {},
        "fixed_labels": ["fixed"],
        "encoding": None,
        "premerge": False,
        "upstream": False,
        "force_known": False,
        "learn_rate_scale": 1.0,
        "side_tasks": ["tag", "dep"],
        "int8": True,
        "scorer": {"@scorers": "spacy_mwe.Scorer.v1"},
    },
    default_score_weights={
        "mwe_f": 0.5,
        "mwe_p": 0.0,
        "mwe_r": 0.0,
        "mwe_per_type": None,
        "dep_uas": 0.0,
        "dep_las": 0.5,
        "sents_f": 0.0,
    },
)
def make_mwe_parser(
    nlp: Language,
    name: str,
    model: Model,
    judge: Model | None,
    spans_key: str,
    overwrite: bool,
    threshold: float,
    entries: list[str | dict[str, Any]],
    system: dict[str, Any],
    fixed_labels: list[str],
    encoding: str | None,
    premerge: bool,
    upstream: bool,
    force_known: bool,
    learn_rate_scale: float,
    side_tasks: list[str],
    int8: bool,
    scorer: Callable | None,
) -> "MWEParser":
    from ..parsing.settings import Settings
    from ..transitions.system import System
    from .component import MWEParser

    settings = Settings(
        spans_key=spans_key,
        overwrite=overwrite,
        threshold=threshold,
        system=System.from_config(system),
        fixed_labels=tuple(fixed_labels),
        encoding=encoding,
        premerge=premerge,
        upstream=upstream,
        force_known=force_known,
        learn_rate_scale=learn_rate_scale,
        side_tasks=tuple(side_tasks),
        int8=int8,
    )
    return MWEParser(nlp, model, judge, name, settings, entries, scorer)


@Language.factory(
    "merge_mwes",
    requires=["doc.spans"],
    retokenizes=True,
    default_config={"spans_key": SPANS_KEY, "fixed_only": False},
)
def make_mwe_merger(nlp: Language, name: str, spans_key: str, fixed_only: bool) -> MWEMerger:
    return MWEMerger(spans_key, fixed_only)
