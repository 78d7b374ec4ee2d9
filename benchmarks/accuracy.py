"""Train and score the runs that docs/results.md reports, and print its tables.

A run's figures are kept in OUTPUT/<run>/scores.json, and a run that has them is skipped.
Every score is from gold words and sentences and nothing else, unless its name says "raw".
"""

import argparse
import contextlib
import json
import re
import resource
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import mean

import spacy
from spacy.training import Example

import spacy_mwe
from spacy_mwe.cli import app
from spacy_mwe.jobs.recipe import unannotated
from spacy_mwe.scoring.examples import score_examples
from spacy_mwe.training.corpus import make_corpus

STREUSLE = "streusle/streusle.ud_{}.conllulex"
SEQUOIA = "sequoia/sequoia-ud.parseme.frsemcor.{}"
SEEDS = 3


def dictionary(language: str) -> list[str]:
    """The one that scripts/<language>/prepare.py makes."""
    folder = Path("corpus", language)
    return [f"--lexicon={folder / 'lexicon.jsonl'}", f"--paths.lemmas={folder / 'lemmas.tsv'}"]


def component(**settings: object) -> list[str]:
    pairs = ((key.replace("__", "."), json.dumps(value)) for key, value in settings.items())
    return [f"--components.mwe_parser.{key}={value}" for key, value in pairs]


NO_SYNTAX = {"system__syntax": False, "system__fixed": "off"}
SYSTEMS = {
    "Explicit": [],
    "Explicit, right binarisation": component(system__binarisation="right"),
    "Explicit, no one-token or shared words": component(
        system__one_token=False, system__shared_words=False
    ),
    "Explicit with Chunk": component(system__fixed="chunk"),
    "Implicit": component(system__completion="implicit"),
    "Baseline": component(encoding="labels"),
    "Syntactic only": component(system__non_fixed=False),
    "Lexical only": component(**NO_SYNTAX),
    "Fixed only": component(system__syntax=False, system__non_fixed=False),
    "Pipeline": ["--config=pipeline"],
    "Lexical only, merging late": component(**NO_SYNTAX, system__binarisation="right"),
    "Lexical only, forced by the lexicon": component(**NO_SYNTAX, force_known=True),
    "Lexical only, given gold trees and tags": ["--keep-annotation"],
    "Morph arcs": component(encoding="morph"),
    **{
        f"Tree, {inside} inside, {between} between": component(encoding=f"{inside}-{between}")
        for inside in ("flat", "chained")
        for between in ("flat", "chained")
    },
    "Gappy IOB tags": component(encoding="iob"),
}
DEFAULT = "Explicit with the judge (default)"
ALONE = "The default with no dictionary"
MAIN_SYSTEMS = ("Explicit", "Implicit", "Baseline", "Lexical only", DEFAULT, ALONE)
# Only these have a published figure in English.
OTHERS_IN_ENGLISH = [name for name in SYSTEMS if name.startswith(("Tree", "Gappy"))]
PARSEME = {
    **{f"1.0 {lang}": f"parseme-1.0/{lang}/{{}}.parsemetsv" for lang in ("ES", "SV", "BG", "HU")},
    "1.1 EN": "parseme-1.1/EN/{}.cupt",
    "1.2 GA": "parseme-1.2/GA/{}.cupt",
}
WITH_LAYERS = ("1.0 SV", "1.1 EN", "1.2 GA")


@dataclass
class Run:
    name: str
    lang: str
    train: Path
    dev: Path | None
    test: Path
    flags: list[str] = field(default_factory=list)
    raw: bool = False

    def scores(self, output: Path) -> dict:
        folder = output / re.sub(r"\W+", "-", self.name.lower()).strip("-")
        if not (folder / "scores.json").exists():
            (folder / "scores.json").write_text(json.dumps(self._measure(folder)))
        return json.loads((folder / "scores.json").read_text())

    def _measure(self, folder: Path) -> dict:
        folder.mkdir(parents=True, exist_ok=True)
        command = ["train", self.train, "--lang", self.lang, "--output", folder, *self.flags]
        command += ["--dev", self.dev] if self.dev else []
        started = time.process_time()
        with (folder / "log.txt").open("w") as log, contextlib.redirect_stdout(log):
            app(list(map(str, command)), standalone_mode=False)
        cost = {
            "seconds": time.process_time() - started,
            "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        }
        nlp = spacy.load(folder / "model-best")
        given = nlp.config["corpora"]["train"]["keep_annotation"]
        return cost | {
            "dev": score(nlp, self.dev, given) if self.dev else nlp.meta["performance"],
            "test": score(nlp, self.test, given),
            "raw": self.raw and nlp.evaluate(make_corpus(str(self.test), 10, tokens="raw")(nlp)),
        }


def score(nlp: spacy.Language, path: Path, given: bool = False) -> dict:
    gold = list(spacy_mwe.read(path, nlp))
    docs = (unannotated(doc, given) for doc in gold)
    scores = score_examples(map(Example, nlp.pipe(docs), gold))
    return {key: value for key, value in scores.items() if not (given and key.startswith("dep_"))}


def percent(scores: dict, key: str) -> str:
    return "–" if scores.get(key) is None else f"{100 * scores[key]:.1f}"


def splits(data: Path, pattern: str) -> list[Path]:
    return [data / pattern.format(split) for split in ("train", "dev", "test")]


def default_config(data: Path, output: Path, flags: list[str]) -> Iterator[list[str]]:
    keys = ("mwe_f", "mwe_gappy_f", "mwe_link_avg_f", "dep_las")
    yield ["Run", "Strong F", "Gappy F", "Link avg", "LAS", "Raw F", "Raw LAS", "Seconds", "MB"]
    runs = [
        Run(
            f"STREUSLE, seed {n}",
            "en",
            *splits(data, STREUSLE),
            [*flags, f"--system.seed={n}"],
            True,
        )
        for n in range(SEEDS)
    ]
    rows = []
    for run in [*runs, Run("Sequoia", "fr", *splits(data, SEQUOIA), flags, raw=True)]:
        s = run.scores(output)
        shares = [*(s["test"][key] for key in keys), s["raw"]["mwe_f"], s["raw"]["dep_las"]]
        rows.append([*(100 * share for share in shares), s["seconds"], s["megabytes"]])
        yield [run.name, *(f"{value:.1f}" for value in rows[-1])]
        if run is runs[-1]:
            yield ["STREUSLE, mean", *(f"{mean(column):.1f}" for column in zip(*rows, strict=True))]


def papers_split(data: Path, output: Path) -> list[Path]:
    """Constant and Nivre's split of STREUSLE, which cuts across the UD one."""
    text = "".join(path.read_text(encoding="utf-8") for path in splits(data, STREUSLE))
    blocks = [block for block in text.split("\n\n") if block.strip()]
    output.mkdir(parents=True, exist_ok=True)
    paths = []
    for split in ("train", "test"):
        ids = set((data / "streusle" / f"mwe-{split}.sentids").read_text().split())
        chosen = [b for b in blocks if re.search(r"streusle_sent_id = (\S+)", b)[1] in ids]
        if len(chosen) != len(ids):
            raise ValueError(f"found {len(chosen)} of the {len(ids)} sentences of {split}")
        paths.append(output / f"papers-{split}.conllulex")
        paths[-1].write_text("".join(f"{block}\n\n" for block in chosen), encoding="utf-8")
    return paths


def spread(runs: list[Run], output: Path, key: str) -> str:
    """The mean over the seeds, and their range if there are several."""
    values = [100 * own for run in runs if (own := run.scores(output)["test"].get(key)) is not None]
    if len(values) < 2:
        return f"{values[0]:.1f}" if values else "–"
    return f"{mean(values):.1f} ({min(values):.1f} to {max(values):.1f})"


def seeded(run: Run, n_seeds: int) -> list[Run]:
    return [
        replace(run, name=f"{run.name} {n}", flags=[*run.flags, f"--system.seed={n}"])
        for n in range(n_seeds)
    ]


def settings_of(name: str) -> list[str]:
    """The papers have no judge."""
    return [] if name == DEFAULT else SYSTEMS[name] + component(judge=None)


def french_systems(data: Path, output: Path, flags: list[str]) -> Iterator[list[str]]:
    yield ["System", "F", "Fixed F", "LAS"]
    for name in (*SYSTEMS, DEFAULT):
        own = dictionary("french") + settings_of(name) + flags
        runs = seeded(Run(f"fr {name}", "fr", *splits(data, SEQUOIA), own), 1)
        yield [name, *(spread(runs, output, key) for key in ("mwe_f", "mwe_fixed_f", "dep_las"))]


def english_systems(data: Path, output: Path, flags: list[str]) -> Iterator[list[str]]:
    train, test = papers_split(data, output)
    yield ["System", "Seeds", "Outermost F", "LAS"]
    for name in (*MAIN_SYSTEMS, *OTHERS_IN_ENGLISH):
        own = [] if name == ALONE else dictionary("english") + settings_of(name)
        n_seeds = SEEDS if name in MAIN_SYSTEMS else 1
        runs = seeded(Run(f"en {name}", "en", train, None, test, own + flags), n_seeds)
        shown = (spread(runs, output, key) for key in ("mwe_outer_f", "dep_las"))
        yield [name, str(n_seeds), *shown]


def parseme(data: Path, output: Path, flags: list[str]) -> Iterator[list[str]]:
    yield ["Corpus", "P", "R", "MWE-based F", "Token-based F", "MWE-based F, given the layers"]
    for name, pattern in PARSEME.items():
        train, _, test = splits(data, pattern)
        run = Run(name, name[-2:].lower(), train, None, test, flags)
        scores, given = run.scores(output)["test"], {}
        if name in WITH_LAYERS:
            run = replace(run, name=f"{name} given", flags=[*flags, "--keep-annotation"])
            given = run.scores(output)["test"]
        shown = (percent(scores, key) for key in ("mwe_p", "mwe_r", "mwe_f", "mwe_tok_f"))
        yield [name, *shown, percent(given, "mwe_f")]


TABLES: dict[str, Callable[[Path, Path, list[str]], Iterator[list[str]]]] = {
    "default": default_config,
    "english-systems": english_systems,
    "french-systems": french_systems,
    "parseme": parseme,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("data", type=Path, help="the folder of public corpora")
    parser.add_argument("output", type=Path)
    parser.epilog = "Any further flags go to every run of `spacy-mwe train`."
    arguments, flags = parser.parse_known_args()
    for number, row in enumerate(TABLES[arguments.table](arguments.data, arguments.output, flags)):
        print(
            "| " + " | ".join(row) + " |" + ("\n" + "|---" * len(row) + "|") * (not number),
            flush=True,
        )
