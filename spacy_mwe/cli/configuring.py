"""From the arguments of `train` to a config."""

from pathlib import Path
from typing import Any

import spacy
import typer
from spacy.cli._util import parse_config_overrides
from spacy.language import DEFAULT_CONFIG_PATH
from thinc.api import Config

from ..formats import CorpusError

CONFIGS = Path(__file__).parent.parent / "configs"
_BATCH_WORDS, _FEWEST_STEPS, _MOST_STEPS = 700, 200, 20_000
# A run is scored this often, and stops after so many scores that are not its best.
_EVALUATIONS, _PATIENCE = 10, 5
# MWEs are learned far sooner than trees are, and a trained model needs only to be told.
EPOCHS_FOR_TREES, EPOCHS_FOR_MWES, EPOCHS_TO_TUNE = 56, 14, 10
_WITH_GIVEN_LAYERS = {
    "upstream": True,
    "overwrite": False,
    "system.syntax": False,
    "system.fixed": "off",
}


def split_arguments(arguments: list[str]) -> tuple[list[Path], dict[str, Any]]:
    """The corpora, and the settings of the config."""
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


def schedule(n_words: int, steps: Any, can_choose: bool = True) -> dict[str, Any]:
    """Fit the length of the run to the words of all its epochs, and end it on an evaluation.

    Unless dev `can_choose` among checkpoints, that is the only one.
    """
    is_chosen = steps is not None
    if not is_chosen:
        steps = int(min(max(round(n_words / _BATCH_WORDS, -2), _FEWEST_STEPS), _MOST_STEPS))
    elif not isinstance(steps, int) or steps < 1:
        raise ValueError("training.max_steps sets the learning rate's schedule: it must be above 0")
    frequency = next(n for n in range(max(steps // _EVALUATIONS, 1), steps + 1) if steps % n == 0)
    return {
        "training.max_steps": steps,
        "training.eval_frequency": frequency if can_choose else steps,
        "training.patience": 0 if is_chosen or not can_choose else _PATIENCE * frequency,
        "training.optimizer.learn_rate.warmup_steps": min(100, steps // 10),
    }


def parser_settings(
    config: Config, overrides: dict[str, Any], lexicon: Path | None, keep_annotation: bool
) -> dict[str, Any]:
    """For the last `mwe_parser` of the config, whatever its name."""
    parts = config.get("components", {})
    names = [name for name, part in parts.items() if part.get("factory") == "mwe_parser"]
    if not names and (lexicon or keep_annotation):
        raise ValueError("--lexicon and --keep-annotation need a config with a new mwe_parser")
    settings: dict[str, Any] = {}
    for name in names[-1:]:
        if lexicon:
            settings[f"initialize.components.{name}.lexicon"] = str(lexicon.resolve())
        if keep_annotation:
            settings |= {f"components.{name}.{k}": value for k, value in _WITH_GIVEN_LAYERS.items()}
            settings["corpora.train.keep_annotation"] = True
        key = overrides.get(f"components.{name}.spans_key", parts[name].get("spans_key"))
        for split, corpus in config.get("corpora", {}).items() if key else ():
            if corpus.get("@readers") == "spacy_mwe.Corpus.v1":
                settings[f"corpora.{split}.spans_key"] = key
    return settings


def load_config(path: Path) -> Config:
    if not path.is_file():
        raise CorpusError(path, None, "there is no such config, shipped or on disk")
    return spacy.util.load_config(path)


def overridden(config: Config, settings: dict[str, Any]) -> Config:
    """Unlike spaCy's overrides, these may name a setting that the file leaves at its default."""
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
