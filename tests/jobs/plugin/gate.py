"""A component that holds a job at a known shard. Workers find it by its entry point."""

import os
import time
from pathlib import Path

from spacy.language import Language


@Language.factory("gate")
def make_gate(nlp: Language, name: str, folder: str):
    def gate(doc):
        if doc.text.startswith("Wait"):
            Path(folder, f"{os.getpid()}.pid").touch()
            while Path(folder, "shut").exists():
                time.sleep(0.01)
        return doc

    return gate
