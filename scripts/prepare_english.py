"""Gather what the English models are trained from, into one folder.

ewt-rest.conllu   the trees of EWT train that are not STREUSLE's
lexicon.tsv       WordNet's multiword entries, and the project's own list
examples.cupt     the project's own sentences, with MWEs and no trees
trusted.tsv       the idioms, light verbs and longer phrases of the project's own list
idioms.tsv        verbal idioms of three or more words, which are labelled wherever they occur
lemmas.tsv        WordNet's lemmas and irregular forms
wordnet.txt       WordNet's examples and some of its glosses, to be labelled by the teacher
"""

import argparse
import random
import re
from collections.abc import Iterator
from pathlib import Path

import spacy
from english_examples import read_examples

import spacy_mwe
from spacy_mwe.lexicon.lemmas import Lemmas
from spacy_mwe.lexicon.trie import MAX_GAP

OWN = Path(__file__).with_name("english")
EXAMPLES = ("reviews.txt", "genres.txt", "contrasts.txt")
SECTIONS = {
    "Idioms with a verb": ("V.VID", MAX_GAP),
    "Light verbs": ("V.LVC.full", MAX_GAP),
    "Verbs with particles": ("V.VPC.full", MAX_GAP),
    "Verbs with prepositions": ("V.IAV", 0),
    "Adverbials, prepositions and formulae": ("ADV", 0),
    "Nouns": ("N", 0),
}
PARTS = {"noun": "NOUN", "verb": "VERB", "adj": "ADJ", "adv": "ADV"}
PARTICLES = {"up", "down", "in", "out", "on", "off", "to", "with", "for", "of", "away", "back"}
N_GLOSSES = 16_000


def wordnet_lines(folder: Path, name: str) -> Iterator[str]:
    # The lines of the licence start with a space.
    lines = (folder / name).read_text(encoding="latin-1").splitlines()
    return (line for line in lines if not line.startswith(" "))


def rest_of_ewt(path: Path) -> str:
    sentences = path.read_text(encoding="utf-8").strip().split("\n\n")
    return "".join(f"{block}\n\n" for block in sentences if "# sent_id = reviews-" not in block)


def own_expressions() -> Iterator[tuple[str, str, int]]:
    """Each with its category and its widest gap."""
    for block in (OWN / "expressions.txt").read_text(encoding="utf-8").split("\n\n")[1:]:
        heading, *lines = block.splitlines()
        for line in lines:
            yield from ((text, *SECTIONS[heading[2:]]) for text in line.split(" | "))


def is_trusted(text: str, label: str) -> bool:
    return label in ("V.VID", "V.LVC.full") or len(text.split()) > 2


def is_long_idiom(text: str) -> bool:
    """Not one with a slot or "be", which match too freely, nor a verb and two particles."""
    words = text.split()
    is_loose = words[0] == "be" or any("someone" in word or "one's" in word for word in words)
    return len(words) > 2 and not is_loose and not set(words[1:]) <= PARTICLES


def sentences(folder: Path) -> list[str]:
    examples, glosses = set(), set()
    for part in PARTS:
        for line in wordnet_lines(folder, f"data.{part}"):
            gloss = line.partition(" | ")[2].replace("`", "'")
            examples.update(text.strip() for text in re.findall(r'"([^"]+)"', gloss))
            glosses.add(gloss.partition('"')[0].partition(";")[0].strip())
    generator = random.Random(0)
    chosen = sorted(text for text in examples if len(text.split()) > 2)
    chosen += generator.sample(sorted(g for g in glosses if len(g.split()) > 7), N_GLOSSES)
    generator.shuffle(chosen)
    # WordNet leaves out capitals and full stops, which real sentences have.
    return [text[0].upper() + text[1:] + "." * text[-1].isalnum() for text in chosen]


def main(ewt_train: Path, wordnet: Path, output: Path) -> None:
    own, entries, lemmas = list(own_expressions()), [], []
    for part, pos in PARTS.items():
        for line in wordnet_lines(wordnet, f"{part}.exc"):
            form, lemma, *_ = line.split()
            if form.isalpha():
                lemmas.append((form, pos, lemma))
        for line in wordnet_lines(wordnet, f"index.{part}"):
            lemma = line.split()[0]
            if lemma.isalpha():
                lemmas.append((lemma, pos, lemma))
            elif re.search("[a-z][_-][a-z]", lemma):
                entries.append((lemma.replace("_", " "), "", MAX_GAP if part == "verb" else 0))
    entries += own
    idioms = [text for text, label, gap in entries if gap and label in ("", "V.VID")]
    output.mkdir(parents=True, exist_ok=True)
    (output / "ewt-rest.conllu").write_text(rest_of_ewt(ewt_train), encoding="utf-8")
    files = {
        "lexicon.tsv": ["text\tlabel\tmax_gap", *("\t".join(map(str, row)) for row in entries)],
        "trusted.tsv": [
            f"{text}\t\t\t{gap}" for text, label, gap in own if is_trusted(text, label)
        ],
        "idioms.tsv": [f"{text}\tV.VID\tforce\t0" for text in idioms if is_long_idiom(text)],
        "lemmas.tsv": map("\t".join, lemmas),
        "wordnet.txt": sentences(wordnet),
    }
    for name, lines in files.items():
        (output / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    nlp = spacy.blank("en")
    seen = ((t.text, t.pos_, t.lemma_) for doc in spacy_mwe.read(ewt_train) for t in doc)
    table = Lemmas.learn(seen, lemmas)
    examples = (doc for name in EXAMPLES for doc in read_examples(OWN / name, nlp, table))
    spacy_mwe.write(examples, output / "examples.cupt")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("ewt_train", "wordnet", "output"):
        parser.add_argument(argument, type=Path)
    main(**vars(parser.parse_args()))
