"""`spacy-mwe train`."""

import shutil
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import spacy
import srsly
import typer
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import train as run_training
from thinc.api import Config, fix_random_seed

from ..formats import CorpusError, ReadOptions
from ..formats.vectors import read_vectors
from ..jobs.recipe import Recipe, last_parser, reads_given_layers
from ..training.calibration import calibrate
from ..training.corpus import remembered
from ..training.finishing import FEWEST_MWES, choose_threshold, count_in
from . import common
from .common import relation_list, say
from .configuring import (
    CONFIGS,
    EPOCHS_FOR_MWES,
    EPOCHS_FOR_TREES,
    EPOCHS_TO_TUNE,
    load_config,
    overridden,
    parser_settings,
    schedule,
    split_arguments,
)
from .surveying import data_settings, survey_of

_FOR_TUNING = {
    "training.optimizer.learn_rate.initial_rate": 0.002,
    "training.optimizer.L2": 0.0,
    "training.dropout": 0.1,
    "training.before_to_disk": None,
}


def train(
    context: typer.Context,
    arguments: Annotated[
        list[str],
        typer.Argument(metavar="TRAIN...", help="Corpus files or folders, in any format."),
    ],
    output: Annotated[
        Path, typer.Option("--output", metavar="DIR", help="Gets model-best and config.cfg.")
    ],
    lang: Annotated[
        str | None, typer.Option(metavar="CODE", help="The language, such as en or fr.")
    ] = None,
    base: Annotated[
        str | None,
        typer.Option(metavar="MODEL", help="Fine-tune a saved pipeline, or a bundled one: en, fr."),
    ] = None,
    dev: Annotated[
        Path | None, typer.Option(help="The dev corpus. The default is a tenth of TRAIN, held out.")
    ] = None,
    config: Annotated[
        str, typer.Option(metavar="NAME", help="default, transformer, pipeline, or your own file.")
    ] = "default",
    lexicon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A dictionary of expressions to build in.")
    ] = None,
    vectors: Annotated[
        str | None,
        typer.Option(metavar="SOURCE", help="Word vectors: a spaCy pipeline or a fastText .vec."),
    ] = None,
    keep_annotation: Annotated[
        bool,
        typer.Option(
            "--keep-annotation", help="Let the model read the corpus's lemmas, tags and trees."
        ),
    ] = False,
    relations: common.Relations = None,
    named_entities: common.NamedEntities = False,
    encoding: common.Encoding = None,
) -> None:
    """Train a pipeline on corpora with trees, MWEs or both, or fine-tune one.

    Any setting of the config can follow, as for spacy train: --training.max_steps 500.
    Without --base, `spacy train DIR/config.cfg` repeats the run.
    """
    context.call_on_close(partial(remembered.reset, remembered.set({})))
    corpora, overrides = split_arguments(arguments)
    _check_flags(lang, base, bool(vectors or keep_annotation or config != "default"), overrides)
    nlp = Recipe(base).load() if base else _blank(str(lang))
    if base and lang and lang.lower() != nlp.lang:
        raise typer.BadParameter(f"the base's language is {nlp.lang}, not {lang}")
    options = ReadOptions(encoding, relation_list(relations), named_entities)
    survey = survey_of(corpora, options, nlp)
    n_dev_mwes = survey_of([dev], options, nlp).n_mwes if dev else survey.n_mwes / 10
    settings = data_settings(corpora, dev, options, nlp, holds_out=not base)
    steps = overrides.get("training.max_steps")
    if is_shipped := (path := CONFIGS / f"{config}.cfg").is_file():
        learns_trees = survey.has_trees and not keep_annotation
        epochs = EPOCHS_TO_TUNE if base else EPOCHS_FOR_TREES if learns_trees else EPOCHS_FOR_MWES
        can_choose = not (0 < n_dev_mwes < FEWEST_MWES or (base and not dev))
        settings |= schedule(survey.n_words * epochs, steps, can_choose)
        if not learns_trees:
            settings["training.score_weights"] = {"mwe_f": 1.0, "dep_uas": None, "dep_las": None}
    elif steps:
        settings["training.eval_frequency"] = schedule(0, steps)["training.eval_frequency"]
    chosen = load_config(path if is_shipped else Path(config))
    if base:
        _prepare_tuning(nlp, chosen, settings | _FOR_TUNING, overrides)
        if lexicon:
            last_parser(nlp).add_lexicon(lexicon, encoding)
        _run(nlp, output)
    else:
        settings["nlp.lang"] = nlp.lang
        settings |= parser_settings(chosen, overrides, lexicon, keep_annotation)
        if vectors:
            settings["initialize.vectors"] = _vector_source(vectors, nlp, output, encoding)
        if survey.has_more_layers and not keep_annotation:
            say("The corpus has lemmas or tags. If your input will too, add --keep-annotation.")
        nlp = init_nlp(overridden(chosen, settings | overrides))
        _run(nlp, output)
        is_free = is_shipped and not any(key.endswith(".threshold") for key in overrides)
        _finish(nlp.from_disk(output / "model-best"), output / "model-best", is_free)
    say(f"Use it with: spacy-mwe parse --model {output / 'model-best'} --text '...'")


def _check_flags(lang: str | None, base: str | None, reshapes: bool, keys: Iterable[str]) -> None:
    if not (lang or base):
        raise typer.BadParameter("give --lang, or a --base to fine-tune")
    if base and reshapes:
        raise typer.BadParameter("--base keeps the model's config, its vectors and what it reads")
    if base and (fixed := [key for key in keys if key.startswith(("components.", "nlp."))]):
        raise typer.BadParameter(f"--base keeps the model's config, so --{fixed[0]} cannot apply")


def _run(nlp: Language, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    nlp.config.to_disk(output / "config.cfg", interpolate=False)
    training, earlier = nlp.config.interpolate()["training"], nlp.meta.get("performance", {})
    run_training(nlp, output, stdout=sys.stdout, stderr=sys.stderr)
    if training["eval_frequency"] == training["max_steps"]:
        # Its only rival is the model after one step, which a small dev set can prefer by chance.
        shutil.copytree(output / "model-last", output / "model-best", dirs_exist_ok=True)
    # This dev set says nothing of the frozen components, and spaCy would drop their scores.
    frozen = map(nlp.get_pipe_meta, set(training["frozen_components"]) & set(nlp.component_names))
    keys = {key for meta in frozen for key in meta.default_score_weights or ()} & earlier.keys()
    for path in output.glob("model-*/meta.json") if keys else ():
        meta = srsly.read_json(path)
        meta["performance"] = meta.get("performance", {}) | {key: earlier[key] for key in keys}
        srsly.write_json(path, meta)


def _blank(code: str) -> Language:
    try:
        return spacy.blank(code.lower())
    except ImportError:
        say(f"spaCy has no tokenizer for {code!r} here, so raw text gets its multilingual one.")
        return spacy.blank("xx")


def _vector_source(source: str, nlp: Language, output: Path, encoding: str | None) -> str:
    """The name of a pipeline that has the vectors."""
    if not Path(source).is_file():
        if not (Path(source).is_dir() or spacy.util.is_package(source)):
            raise CorpusError(Path(source), None, "there is no such file, folder or package")
        return str(Path(source).resolve()) if Path(source).is_dir() else source
    holder = spacy.blank(str(nlp.lang))
    holder.vocab.vectors = read_vectors(Path(source), holder.vocab, encoding)
    output.mkdir(parents=True, exist_ok=True)
    holder.to_disk(output / "vectors")
    return str((output / "vectors").resolve())


def _prepare_tuning(
    nlp: Language, config: Config, settings: dict[str, Any], overrides: dict[str, Any]
) -> None:
    """Give a trained pipeline the way of training that `config` has."""
    parser, own = last_parser(nlp), nlp.config
    keys = {f"corpora.{split}.spans_key": parser.spans_key for split in ("train", "dev")}
    config = overridden(config, settings | keys | overrides)
    config["corpora"]["train"]["keep_annotation"] = reads_given_layers(nlp)
    config["training"]["frozen_components"] = [n for n in nlp.pipe_names if n != parser.name]
    config["training"]["annotating_components"] = config["training"]["frozen_components"]
    for section in ("paths", "system"):
        own[section] = {**own[section], **config[section]}
    own["corpora"], own["training"] = config["corpora"], config["training"]
    fix_random_seed(config["system"]["seed"])
    parser._meet(_examples(nlp, "train"))


def _examples(nlp: Language, split: str) -> list[Any]:
    config = nlp.config.interpolate()
    (corpus,) = spacy.util.resolve_dot_names(config, [config["training"][f"{split}_corpus"]])
    return list(corpus(nlp))


def _finish(nlp: Language, path: Path, chooses_threshold: bool) -> None:
    """Settle the best model on dev, and print its scores."""
    names = [name for name in nlp.pipe_names if nlp.get_pipe_meta(name).factory == "mwe_parser"]
    if not names:
        return
    examples, parser = _examples(nlp, "dev"), last_parser(nlp)
    if not nlp.config["training"]["before_to_disk"]:
        calibrate(nlp, examples)
    if chooses_threshold:
        choose_threshold(nlp, names[-1], examples)
    scores, key = nlp.evaluate(examples), parser.spans_key
    titles = {f"{key}_p": "MWE P", f"{key}_r": "R", f"{key}_f": "F"}
    titles |= {} if reads_given_layers(nlp) else {"dep_las": "LAS"}
    shown = [
        f"{title} {100 * scores[own]:.1f}"
        for own, title in titles.items()
        if scores.get(own) is not None
    ]
    say(f"On dev, at threshold {parser.threshold}: {', '.join(shown) or 'no scores'}")
    if nlp.config["corpora"].get("dev", {}).get("split") == "dev":
        count_in(parser, examples, _examples(nlp, "train"))
    nlp.to_disk(path)
