"""Measure how the bundled model's time and memory grow with its input."""

import argparse
import multiprocessing
import random
import resource
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path
from statistics import median

from spacy.tokens import Doc

import spacy_mwe
from spacy_mwe.tokens.storage import get_mwes


def read_words(corpus: Path) -> list[str]:
    return [token.text for doc in spacy_mwe.read(corpus) for token in doc]


def split(words: list[str], size: int) -> list[list[str]]:
    return [words[at : at + size] for at in range(0, len(words), size)]


def texts(corpus: Path, n_words: int, size: int = 200) -> list[str]:
    return [
        " ".join(part) for part in split(list(islice(cycle(read_words(corpus)), n_words)), size)
    ]


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def length(corpus: Path) -> None:
    nlp, words = spacy_mwe.load(), read_words(corpus)

    def microseconds(parts: list[list[str]], one_sentence: bool = False) -> float:
        docs = [
            Doc(nlp.vocab, p, sent_starts=[not i for i in range(len(p))] if one_sentence else None)
            for p in parts
        ]
        started = time.process_time()
        for _ in nlp.pipe(docs):
            pass
        return 1e6 * (time.process_time() - started) / sum(map(len, parts))

    small, large = words[:10_000], list(islice(cycle(words), 1_000_000))
    bare = [word for word in words if word.isalpha()][:10_000]
    cases = {
        "10,000 words in Docs of 200": (split(small, 200),),
        "1,000,000 words in Docs of 200": (split(large, 200),),
        "10,000 words in one Doc": ([small],),
        "1,000,000 words in one Doc": ([large],),
        "10,000 words without punctuation": ([bare],),
        "the same, preset as one sentence": ([bare], True),
        **{f"10,000 times {word!r}": ([[word] * 10_000],) for word in ("take", "up", "so")},
    }
    # Interleaved, so that a slow spell of the machine cannot spoil every time of one case.
    times: dict[str, list[float]] = {name: [] for name in cases}
    for turn in range(12):
        for name, arguments in cases.items():
            if turn % 6 == 1 or not name.startswith("1,000,000"):
                times[name].append(microseconds(*arguments))
    # Not the best times: a short run can be lucky throughout, and a long one cannot.
    base = median(next(iter(times.values())))
    for name, spent in zip(times, map(median, times.values()), strict=True):
        print(f"{name:40}{spent:6.1f} µs a word  {spent / base:.2f}x", flush=True)


def entries(corpus: Path) -> None:
    """The user's entries are random pairs and triples, of the corpus's words and of others."""
    words, generator = read_words(corpus), random.Random(0)
    vocabulary = sorted({word.lower() for word in words if word.isalpha()})
    vocabulary += [a + b for a in vocabulary[:300] for b in vocabulary[-300:]]
    pipelines = {n: spacy_mwe.load() for n in (5000, 500_000)}
    for n, nlp in pipelines.items():
        phrases = (" ".join(generator.sample(vocabulary, 2 + i % 2)) for i in range(n))
        nlp.get_pipe("mwe_parser").add_entries(phrases)
    best = dict.fromkeys(pipelines, float("inf"))
    for n, nlp in [*pipelines.items()] * 4:
        docs, started = [Doc(nlp.vocab, part) for part in split(words, 200)], time.process_time()
        list(nlp.pipe(docs))
        best[n] = min(best[n], time.process_time() - started)
    print(f"500,000 entries against 5,000: {best[500_000] / best[5000]:.2f}x the time a word")


def streaming(corpus: Path) -> None:
    """Every twentieth word is new, as in an endless stream."""
    nlp, parts = spacy_mwe.load(), split(read_words(corpus)[:25_000], 200)
    for turn in range(400):
        with nlp.memory_zone():
            block = (
                " ".join(w if i % 20 else f"{w}{turn}x{n}" for i, w in enumerate(part))
                for n, part in enumerate(parts)
            )
            for _ in nlp.pipe(block):
                pass
        if turn + 1 in (40, 200, 400):
            print(
                f"Peak after {25_000 * (turn + 1):,} words: {peak_megabytes():.0f} MB", flush=True
            )


def document(corpus: Path) -> None:
    spacy_mwe.load()(" ".join(texts(corpus, 300_000))[:1_000_000])
    print(f"Peak for one document of 1,000,000 characters: {peak_megabytes():.0f} MB", flush=True)


def processes(corpus: Path) -> None:
    nlp = spacy_mwe.load()
    for size in (200, 2000, 20_000):
        stream, results = texts(corpus, 800_000, size), []
        for n_process in (1, 2):
            started = time.perf_counter()
            docs = list(nlp.pipe(stream, n_process=n_process, batch_size=20_000 // size))
            spent = time.perf_counter() - started
            found = [(doc.to_array(["HEAD", "DEP"]).tobytes(), get_mwes(doc)) for doc in docs]
            results.append((spent, found))
        (one, first), (two, second) = results
        started = time.perf_counter()
        for doc in docs:
            Doc(nlp.vocab).from_bytes(doc.to_bytes())
        sending = time.perf_counter() - started
        print(
            f"n_process=2, Docs of {size} words: {one / two:.2f}x; same output: {first == second}. "
            f"Parsing takes {one:.1f} s, and to_bytes with from_bytes {sending:.1f} s, so two "
            f"cores allow {2 * one / (one + sending):.2f}x"
        )


def workers(corpus: Path, n_words: int = 500_000) -> None:
    """The whole command, from text files to .cupt shards, start-up included."""
    from distributed import LocalCluster

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "input.txt")
        source.write_text("\n\n".join(texts(corpus, n_words)), encoding="utf-8")

        def run(name: str, *flags: str) -> None:
            output = Path(folder, name)
            command = [sys.executable, "-m", "spacy_mwe", "parse", source, "-o", output, *flags]
            started = time.perf_counter()
            subprocess.run([*command, "--shard-size", "250000"], check=True, capture_output=True)
            speed = n_words / (time.perf_counter() - started)
            size = sum(file.stat().st_size for file in output.glob("*.cupt")) / n_words
            print(f"{name}: {speed:,.0f} words/s, {size:.0f} bytes a word", flush=True)

        for n in (1, 2):
            run(f"{n} local", "--jobs", str(n))
            with LocalCluster(
                n_workers=n, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            ) as cluster:
                run(f"{n} on Dask", "--scheduler", cluster.scheduler_address)


if __name__ == "__main__":
    checks = {
        check.__name__: check
        for check in (length, entries, streaming, document, processes, workers)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="EWT's test file")
    parser.add_argument("--only", nargs="+", choices=checks, default=list(checks))
    arguments = parser.parse_args()
    for name in arguments.only:
        # A process each, so that one check's peak memory is not the next one's.
        process = multiprocessing.Process(target=checks[name], args=(arguments.corpus,))
        process.start()
        process.join()
        if process.exitcode:
            sys.exit(1)
