"""`spacy-mwe train`."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import spacy
import typer
from spacy.cli._util import parse_config_overrides
from spacy.language import DEFAULT_CONFIG_PATH
from spacy.training.initialize import init_nlp
from spacy.training.loop import train as run_training
from thinc.api import Config

from ..formats import CorpusError, ReadOptions, corpus_files
from ..training.corpus import make_corpus, remembered, sentences_in
from . import common
from .common import progress, relation_list, say

CONFIGS = Path(__file__).parent.parent / "configs"
_EPOCHS, _BATCH_WORDS, _EVALUATIONS = 56, 700, 10
_FEWEST_STEPS, _MOST_STEPS = 200, 20_000


def train(
    context: typer.Context,
    arguments: Annotated[
        list[str],
        typer.Argument(metavar="TRAIN...", help="Corpus files or folders, in any format."),
    ],
    lang: Annotated[str, typer.Option(metavar="CODE", help="The language, such as en or fr.")],
    output: Annotated[
        Path, typer.Option("--output", metavar="DIR", help="Gets model-best and config.cfg.")
    ],
    dev: Annotated[
        Path | None, typer.Option(help="The dev corpus. The default is a tenth of TRAIN, held out.")
    ] = None,
    config: Annotated[
        str, typer.Option(metavar="NAME", help="default, transformer, pipeline, or your own file.")
    ] = "default",
    relations: common.Relations = None,
    named_entities: common.NamedEntities = False,
    encoding: common.Encoding = None,
) -> None:
    """Train a pipeline on corpora with trees, MWEs or both.

    Any setting of the config can follow, as for spacy train: --training.max_steps 500.
    `spacy train DIR/config.cfg` repeats the run.
    """
    context.call_on_close(partial(remembered.reset, remembered.set({})))
    corpora, overrides = _split(arguments)
    options = ReadOptions(encoding, relation_list(relations), named_entities)
    n_words = _survey(corpora, options)
    if dev:
        _survey([dev], options)
    reader: dict[str, Any] = {
        "relations": list(options.relations),
        "named_entities": named_entities,
        "encoding": encoding,
    }
    settings: dict[str, Any] = {
        "nlp.lang": _language(lang),
        "paths.train": [str(path.resolve()) for path in corpora],
    }
    settings["paths.dev"] = str(dev.resolve()) if dev else settings["paths.train"]
    if not dev:
        held_out = make_corpus(settings["paths.train"], split="dev", **reader)
        if next(held_out(spacy.blank("xx")), None) is None:
            raise ValueError("There is too little data to hold out a dev set: give one with --dev")
        say("No --dev: holding out a tenth of the training data.")
        settings |= {"corpora.train.split": "train", "corpora.dev.split": "dev"}
    settings |= {f"corpora.train.{key}": value for key, value in reader.items() if value}
    path = CONFIGS / f"{config}.cfg"
    if path.is_file():
        settings |= _schedule(n_words, overrides.get("training.max_steps"))
    else:
        path = Path(config)
    filled = _load(path, settings | overrides)
    nlp = init_nlp(filled)
    output.mkdir(parents=True, exist_ok=True)
    nlp.config.to_disk(output / "config.cfg", interpolate=False)
    run_training(nlp, output, stdout=sys.stdout, stderr=sys.stderr)
    say(f"Use it with: spacy-mwe parse --model {output / 'model-best'} --text '...'")


def _split(arguments: list[str]) -> tuple[list[Path], dict[str, Any]]:
    corpora, flags = [], []
    rest = list(arguments)
    while rest:
        argument = rest.pop(0)
        if not argument.startswith("--"):
            corpora.append(Path(argument))
        elif "." not in argument.partition("=")[0]:
            raise typer.BadParameter(f"no such option: {argument}")
        else:
            takes_value = "=" not in argument and rest and not rest[0].startswith("--")
            flags += [argument, rest.pop(0)] if takes_value else [argument]
    if not corpora:
        raise typer.BadParameter("give at least one corpus to train on")
    return corpora, parse_config_overrides(flags)


def _survey(corpora: list[Path], options: ReadOptions) -> int:
    """Read everything once, so that a faulty line stops the run at its start."""
    n_words = 0
    for file in progress([f for path in corpora for f in corpus_files(path)], "Reading", "files"):
        has_trees = has_mwes = False
        for sentence in sentences_in(file, options):
            n_words += len(sentence.analysis)
            has_trees |= sentence.analysis.has_tree
            has_mwes |= sentence.analysis.mwes is not None
        if not (has_trees or has_mwes):
            raise CorpusError(file, None, "there are no trees and no MWE annotation in this file")
        if not has_mwes:
            say(f"{file} has trees alone. To derive MWEs from them, add --relations ud.")
    return n_words


def _language(code: str) -> str:
    try:
        return str(spacy.blank(code.lower()).lang)
    except ImportError:
        say(f"spaCy has no tokenizer for {code!r} here, so raw text gets its multilingual one.")
        return "xx"


def _schedule(n_words: int, steps: Any) -> dict[str, Any]:
    """Fit the length of the run to the corpus, and end it on an evaluation."""
    if steps is None:
        steps = min(max(round(_EPOCHS * n_words / _BATCH_WORDS, -2), _FEWEST_STEPS), _MOST_STEPS)
    elif not isinstance(steps, int) or steps < 1:
        raise ValueError("training.max_steps sets the learning rate's schedule: it must be above 0")
    steps = int(steps)
    frequency = next(n for n in range(max(steps // _EVALUATIONS, 1), steps + 1) if steps % n == 0)
    return {
        "training.max_steps": steps,
        "training.eval_frequency": frequency,
        "training.optimizer.learn_rate.warmup_steps": min(100, steps // 10),
    }


def _load(path: Path, settings: dict[str, Any]) -> Config:
    """Unlike spaCy's overrides, these may name a setting that the file leaves at its default."""
    if not path.is_file():
        raise CorpusError(path, None, "there is no such config, shipped or on disk")
    config = spacy.util.load_config(path)
    usual = spacy.util.load_config(DEFAULT_CONFIG_PATH)
    for name, value in settings.items():
        *sections, key = name.split(".")
        section = config
        for part in sections:
            if section is config and part not in config:
                raise ValueError(f"--{name}: the config has no section [{part}]")
            section = section.setdefault(part, {})
            if not isinstance(section, dict):
                raise ValueError(f"--{name}: {part} is a value, not a section")
        # spaCy checks the arguments of functions, but not the keys of the main sections.
        if len(sections) < 2 and key not in {**section, **usual.get(name.partition(".")[0], {})}:
            raise ValueError(f"--{name}: the config has no such setting")
        section[key] = value
    return config
