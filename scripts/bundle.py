"""Copy a trained pipeline's component into the package, as the model of its language."""

import argparse
import shutil
from pathlib import Path

import srsly

PRETRAINED = Path(__file__).parent.parent / "spacy_mwe" / "pretrained"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pipeline", type=Path)
    pipeline = parser.parse_args().pipeline
    lang = srsly.read_json(pipeline / "meta.json")["lang"]
    shutil.copytree(pipeline / "mwe_parser", PRETRAINED / lang, dirs_exist_ok=True)
