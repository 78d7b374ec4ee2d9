"""Score an English pipeline: accuracy, robustness, calibration and everyday sentences."""

import argparse
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import spacy
from accuracy import STREUSLE, percent, score
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from uses import score_uses

import spacy_mwe
from spacy_mwe.analysis import join
from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.regrouping import regroup
from spacy_mwe.tokens.docs import to_doc
from spacy_mwe.tokens.storage import get_mwes

KEYS = ("mwe_link_avg_f", "mwe_p", "mwe_r", "mwe_f", "mwe_gappy_f", "dep_las", "sents_f")
RESPELLINGS: dict[str, Callable[[list[str]], list[str]]] = {
    "as written": list,
    "lower case": lambda words: [word.lower() for word in words],
    "capitals": lambda words: [word.upper() for word in words],
    "title case": lambda words: [word.capitalize() for word in words],
    "curly quotes": lambda words: [w.replace("'", "’").replace('"', "”") for w in words],
    "no full stops": lambda words: words[:-1] if words[1:] and words[-1] == "." else words,
}


def show(title: str, scores: dict) -> None:
    print(f"| {title} | " + " | ".join(percent(scores, key) for key in KEYS) + " |", flush=True)


def raw_documents(nlp: Language, path: Path, respell: Callable) -> Iterator[Example]:
    documents: list[list] = []
    for sentence in read_sentences(path, ReadOptions()):
        words = respell(sentence.analysis.words)
        respelt = regroup(sentence.analysis, words, [[i] for i in range(len(words))])
        respelt.spaces[-1] = True
        documents += [[]] if sentence.starts_document or not documents else []
        documents[-1].append(respelt)
    for document in documents:
        reference = to_doc(join(document), nlp.vocab)
        yield Example(nlp.make_doc(reference.text), reference)


def calibration(nlp: Language, path: Path) -> None:
    found = []
    for gold in spacy_mwe.read(path, nlp):
        doc = nlp(Doc(nlp.vocab, [t.text for t in gold], sent_starts=[t.i == 0 for t in gold]))
        right = {mwe.positions for mwe in get_mwes(gold)}
        found += [(mwe.score, mwe.positions in right) for mwe in get_mwes(doc)]
    scores, is_right = np.array(found).T
    bins = np.digitize(scores, (0.5, 0.7, 0.9))
    for chosen in (bins == number for number in np.unique(bins)):
        mean, share = scores[chosen].mean(), is_right[chosen].mean()
        print(f"{chosen.sum()} MWEs with a mean score of {mean:.2f}: {share:.2f} are right")


def word_accuracy(nlp: Language, path: Path) -> None:
    gold = list(spacy_mwe.read(path, nlp))
    docs = nlp.pipe(
        Doc(nlp.vocab, [t.text for t in d], sent_starts=[not t.i for t in d]) for d in gold
    )
    layers = ["LEMMA", "POS", "TAG", "MORPH"]
    is_same = [
        doc.to_array(layers) == own.to_array(layers) for doc, own in zip(docs, gold, strict=True)
    ]
    shares = 100 * np.concatenate(is_same).mean(axis=0)
    print(
        "EWT:", ", ".join(f"{name} {share:.1f}" for name, share in zip(layers, shares, strict=True))
    )


def everyday(nlp: Language) -> None:
    tally: Counter[tuple[str, str]] = Counter()
    for line in Path(__file__).with_name("everyday.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("## "):
            section = line[3:]
        if not line or line.startswith("#"):
            continue
        doc = nlp(re.sub(r"[][]", "", line))
        marked = {m.start() - 2 * n for n, m in enumerate(re.finditer(r"\[", line))}
        nodes = [span._.mwe for span in doc.spans["mwe"]]
        units = [{token.idx for token in node.tokens} for node in nodes]
        # A pronoun in an idiom's slot may be marked with it.
        pronouns = {token.idx for token in doc if token.pos_ == "PRON"} - marked
        units = [unit - pronouns for unit in units]
        near = any(len(marked & unit) > 1 for unit in units)
        outcome = "exactly" if marked in units else "in part" if near else "not"
        tally[section, outcome] += 1
        if outcome != ("not" if section == "literal" else "exactly"):
            print(f"  {section}: {line} -> {nodes}")
    for (section, outcome), n in sorted(tally.items()):
        print(f"{section}: {n} found {outcome}")


def main(data: Path, model: Path | None, split: str, accuracy_only: bool) -> None:
    started = time.perf_counter()
    nlp = spacy.load(model) if model else spacy_mwe.load()
    nlp("First text.")
    print(
        f"Loaded and ready in {time.perf_counter() - started:.2f} s\n\n| |", " | ".join(KEYS), "|"
    )
    streusle = data / STREUSLE.format(split)
    scores = score(nlp, streusle)
    show("STREUSLE, gold words", scores)
    show(
        "EWT, gold words", score(nlp, ewt := data / "ud-english-ewt" / f"en_ewt-ud-{split}.conllu")
    )
    if split == "test":
        show("PUD, gold words", score(nlp, data / "ud-english-more" / "en_pud-ud-test.conllu"))
    if accuracy_only:
        return
    word_accuracy(nlp, ewt)
    for name in ("magpie/dev-seen", "magpie/dev-unseen") * (split == "dev"):
        print(f"{name}:", score_uses(nlp, data / f"{name}.jsonl"))
    for name in (f"propbank-ewt/{kind}.{split}" for kind in ("light-verb", "particle")):
        print(f"{name}:", score_uses(nlp, data / f"{name}.jsonl"))
    for name, respell in RESPELLINGS.items():
        show(f"Raw documents, {name}", nlp.evaluate(raw_documents(nlp, streusle, respell)))
    print({label: percent(own, "f") for label, own in scores["mwe_per_type"].items()})
    calibration(nlp, streusle)
    everyday(nlp)
    for threshold in (0.15, 0.3, 0.5, 0.7, 0.9):
        nlp.get_pipe("mwe_parser").threshold = threshold
        show(f"threshold {threshold}", score(nlp, streusle))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public corpora")
    parser.add_argument("--model", type=Path, help="a pipeline, if not the bundled one")
    parser.add_argument("--split", default="test", choices=("dev", "test"))
    parser.add_argument("--accuracy-only", action="store_true")
    main(**vars(parser.parse_args()))
