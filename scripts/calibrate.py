"""Calibrate a trained pipeline's MWE scores on dev data, and save its parser."""

import argparse
from pathlib import Path

import spacy

from spacy_mwe.training.calibration import calibrate
from spacy_mwe.training.corpus import make_corpus


def main(model: Path, dev: Path, output: Path) -> None:
    nlp = spacy.load(model)
    calibrate(nlp, make_corpus(str(dev))(nlp))
    nlp.get_pipe("mwe_parser").to_disk(output)


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("model", type=Path, help="a pipeline")
    arguments.add_argument("dev", type=Path)
    arguments.add_argument("output", type=Path, help="the folder for its mwe_parser")
    main(**vars(arguments.parse_args()))
