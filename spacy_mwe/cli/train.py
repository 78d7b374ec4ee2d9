"""`spacy-mwe train`."""

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import spacy
import typer
from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import train as run_training
from thinc.api import Config, fix_random_seed

from ..formats import CorpusError, ReadOptions, corpus_files
from ..formats.vectors import read_vectors
from ..jobs.recipe import Recipe, last_parser, reads_given_layers
from ..training.calibration import calibrate
from ..training.corpus import make_corpus, remembered, sentences_in
from ..training.finishing import FEWEST_MWES, choose_threshold, count_in
from . import common
from .common import progress, relation_list, say
from .configuring import CONFIGS, load_config, overridden, schedule, split_arguments

# MWEs are learned far sooner than trees are, and a trained model needs only to be told.
_EPOCHS_FOR_TREES, _EPOCHS_FOR_MWES, _EPOCHS_TO_TUNE = 56, 14, 10
_WITH_GIVEN_LAYERS = {
    "upstream": True,
    "overwrite": False,
    "system.syntax": False,
    "system.fixed": "off",
}
_FOR_TUNING = {
    "training.optimizer.learn_rate.initial_rate": 0.002,
    "training.optimizer.L2": 0.0,
    "training.dropout": 0.1,
    "training.before_to_disk": None,
}


@dataclass
class Survey:
    n_words: int = 0
    n_mwes: int = 0
    has_trees: bool = False
    # Whether any sentence has lemmas or tags as well as MWEs.
    has_more_layers: bool = False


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
    if not (lang or base):
        raise typer.BadParameter("give --lang, or a --base to fine-tune")
    if base and (vectors or keep_annotation or config != "default"):
        raise typer.BadParameter("--base keeps the model's config, its vectors and what it reads")
    if base and (fixed := [key for key in overrides if key.startswith(("components.", "nlp."))]):
        raise typer.BadParameter(f"--base keeps the model's config, so --{fixed[0]} cannot apply")
    nlp = Recipe(base).load() if base else _blank(str(lang))
    if base and lang and lang.lower() != nlp.lang:
        raise typer.BadParameter(f"the base's language is {nlp.lang}, not {lang}")
    options = ReadOptions(encoding, relation_list(relations), named_entities)
    survey = _survey(corpora, options, nlp)
    n_dev_mwes = _survey([dev], options, nlp).n_mwes if dev else survey.n_mwes / 10
    settings = _data_settings(corpora, dev, options, nlp, holds_out=not base)
    path = CONFIGS / f"{config}.cfg"
    if is_shipped := path.is_file():
        epochs = _EPOCHS_FOR_TREES if survey.has_trees and not keep_annotation else _EPOCHS_FOR_MWES
        n_words = survey.n_words * (_EPOCHS_TO_TUNE if base else epochs)
        settings |= schedule(n_words, overrides.get("training.max_steps"))
        if 0 < n_dev_mwes < FEWEST_MWES or (base and not dev):
            settings["training.eval_frequency"] = settings["training.max_steps"]
            settings["training.patience"] = 0
        if keep_annotation or not survey.has_trees:
            settings["training.score_weights"] = {"mwe_f": 1.0, "dep_uas": None, "dep_las": None}
    elif steps := overrides.get("training.max_steps"):
        settings["training.eval_frequency"] = schedule(0, steps)["training.eval_frequency"]
    chosen = load_config(path if is_shipped else Path(config))
    if base:
        key = last_parser(nlp).spans_key
        settings |= {f"corpora.{split}.spans_key": key for split in ("train", "dev")}
        _prepare_tuning(nlp, overridden(chosen, settings | _FOR_TUNING | overrides))
        if lexicon:
            last_parser(nlp).add_lexicon(lexicon, encoding)
    else:
        settings["nlp.lang"] = nlp.lang
        settings |= _parser_settings(chosen, overrides, lexicon, keep_annotation)
        if vectors:
            settings["initialize.vectors"] = _vector_source(vectors, nlp, output)
        if survey.has_more_layers and not keep_annotation:
            say("The corpus has lemmas or tags. If your input will too, add --keep-annotation.")
        nlp = init_nlp(overridden(chosen, settings | overrides))
    output.mkdir(parents=True, exist_ok=True)
    nlp.config.to_disk(output / "config.cfg", interpolate=False)
    run_training(nlp, output, stdout=sys.stdout, stderr=sys.stderr)
    if not base:
        is_free = is_shipped and not any(key.endswith(".threshold") for key in overrides)
        _finish(nlp.from_disk(output / "model-best"), output / "model-best", is_free)
    say(f"Use it with: spacy-mwe parse --model {output / 'model-best'} --text '...'")


def _blank(code: str) -> Language:
    try:
        return spacy.blank(code.lower())
    except ImportError:
        say(f"spaCy has no tokenizer for {code!r} here, so raw text gets its multilingual one.")
        return spacy.blank("xx")


def _survey(corpora: list[Path], options: ReadOptions, nlp: Language) -> Survey:
    """Read everything once, so that a faulty line stops the run at its start."""
    survey = Survey()
    for file in progress([f for path in corpora for f in corpus_files(path)], "Reading", "files"):
        texts = [sentence.analysis for sentence in sentences_in(file, options, nlp)]
        marked = [text for text in texts if text.speaks_of_mwes]
        has_trees = any(text.has_tree for text in texts)
        if not (has_trees or marked):
            raise CorpusError(file, None, "there are no trees and no MWE annotation in this file")
        if not marked:
            say(f"{file} has trees alone. To derive MWEs from them, add --relations ud.")
        survey.n_words += sum(map(len, texts))
        survey.n_mwes += sum(len(text.mwes or text.verdicts) for text in marked)
        survey.has_trees |= has_trees
        survey.has_more_layers |= any(any(text.lemmas) or any(text.pos) for text in marked)
    return survey


def _data_settings(
    corpora: list[Path], dev: Path | None, options: ReadOptions, nlp: Language, holds_out: bool
) -> dict[str, Any]:
    names = [str(path.resolve()) for path in corpora]
    # spaCy's own reader takes no list.
    paths = names if names[1:] else names[0]
    reader: dict[str, Any] = {
        "relations": list(options.relations),
        "named_entities": options.named_entities,
        "encoding": options.encoding,
    }
    settings = {"paths.train": paths, "paths.dev": str(dev.resolve()) if dev else paths}
    if not dev and holds_out:
        if next(make_corpus(paths, split="dev", **reader)(nlp), None) is None:
            raise ValueError("There is too little data to hold out a dev set: give one with --dev")
        say("No --dev: holding out a tenth of the training data.")
        settings |= {"corpora.train.split": "train", "corpora.dev.split": "dev"}
    elif not dev:
        say("No --dev: the scores below are on the training data itself.")
    return settings | {f"corpora.train.{key}": value for key, value in reader.items() if value}


def _parser_settings(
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


def _vector_source(source: str, nlp: Language, output: Path) -> str:
    """The name of a pipeline that has the vectors."""
    if not Path(source).is_file():
        if not (Path(source).is_dir() or spacy.util.is_package(source)):
            raise CorpusError(Path(source), None, "there is no such file, folder or package")
        return str(Path(source).resolve()) if Path(source).is_dir() else source
    holder = spacy.blank(str(nlp.lang))
    holder.vocab.vectors = read_vectors(Path(source), holder.vocab)
    output.mkdir(parents=True, exist_ok=True)
    holder.to_disk(output / "vectors")
    return str((output / "vectors").resolve())


def _prepare_tuning(nlp: Language, config: Config) -> None:
    """Give a trained pipeline the way of training that `config` has."""
    parser, own = last_parser(nlp), nlp.config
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
        count_in(parser, examples)
    nlp.to_disk(path)
