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


def schedule(n_words: int, steps: Any) -> dict[str, Any]:
    """Fit the length of the run to the words of all its epochs, and end it on an evaluation."""
    is_chosen = steps is not None
    if not is_chosen:
        steps = int(min(max(round(n_words / _BATCH_WORDS, -2), _FEWEST_STEPS), _MOST_STEPS))
    elif not isinstance(steps, int) or steps < 1:
        raise ValueError("training.max_steps sets the learning rate's schedule: it must be above 0")
    frequency = next(n for n in range(max(steps // _EVALUATIONS, 1), steps + 1) if steps % n == 0)
    return {
        "training.max_steps": steps,
        "training.eval_frequency": frequency,
        "training.patience": 0 if is_chosen else _PATIENCE * frequency,
        "training.optimizer.learn_rate.warmup_steps": min(100, steps // 10),
    }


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
