import json
import random
import re
from itertools import permutations

import pytest
from helpers import rows

from spacy_mwe.formats import ReadOptions, read_sentences
from spacy_mwe.scoring.counts import best_overlap
from spacy_mwe.scoring.measures import Scores, Seen

GOLD = rows("""
    1 took take VERB _ _ 0 root _ _ 1:VID
    2 a a DET _ _ 4 det _ _ *
    3 rain rain NOUN _ _ 4 compound _ _ 1;2:N
    4 check check NOUN _ _ 1 obj _ _ 1;2
    5 as as ADV _ _ 1 advmod _ _ 3:ADV
    6 well well ADV _ _ 5 fixed _ _ 3
    7 last last ADJ _ _ 8 amod _ _ 4:weak
    8 week week NOUN _ _ 1 obl:tmod _ _ 4
""")
PREDICTED = rows("""
    1 took _ _ _ _ 0 root _ _ 1:VID
    2 a _ _ _ _ 3 det _ _ 1
    3 rain _ _ _ _ 4 amod _ _ 1;2:N
    4 check _ _ _ _ 1 obj _ _ 1;2
    5 as _ _ _ _ 1 advmod _ _ 3:P
    6 well _ _ _ _ 5 fixed _ _ 3
    7 last _ _ _ _ 8 amod _ _ *
    8 week _ _ _ _ 1 obl _ _ *
""")


def f(p, r):
    return 2 * p * r / (p + r)


def test_each_measure_on_a_worked_example(cli, save):
    train = save(
        "train.cupt", rows("1 Rain rain _ _ _ _ _ _ _ 1:N\n2 checks check _ _ _ _ _ _ _ 1")
    )
    files = save("gold.cupt", GOLD), save("pred.cupt", PREDICTED)
    scores = json.loads(cli("evaluate", *files, "--train", train, "--json").out)
    expected = {
        "mwe_f": 2 / 3,
        "mwe_tok_f": f(7 / 8, 1),
        "mwe_gappy_f": 0,
        "mwe_continuous_f": f(2 / 3, 1),
        "mwe_variant_f": 1,
        "mwe_identical_f": 0,
        "mwe_unseen_f": 1 / 2,
        "mwe_all_f": f(2 / 3, 2 / 4),
        "mwe_outer_f": f(1 / 2, 1 / 3),
        "mwe_nested_f": 1,
        "mwe_fixed_f": 1,
        "mwe_link_f": f(3 / 5, 1),
        "mwe_link_avg_f": (f(3 / 5, 1) + f(2 / 4, 3 / 4)) / 2,
        "dep_uas": 7 / 8,
        "dep_las": 6 / 8,
    }
    assert {key: scores[key] for key in expected} == pytest.approx(expected)
    assert [scores["mwe_per_type"][label]["f"] for label in ("N", "ADV", "P")] == [1, 0, 0]


def test_errors_and_constructions(cli, save):
    gold, pred = save("gold.cupt", GOLD), save("pred.cupt", PREDICTED)
    out = cli("evaluate", gold, pred, "--errors").out
    assert re.search(r"missed +VID +\[took\] a \[rain\] \[check\] as", out)
    assert re.search(r"spurious +VID +\[took\] \[a\] \[rain\]", out)
    flags = ["--construction", "DET rain", "--construction", "ADV well", "--train", gold, "--json"]
    found = json.loads(cli("evaluate", gold, pred, *flags).out)["constructions"]
    assert [found["DET rain"][key] for key in ("matches", "complex", "p")] == [1, 0, 0]
    assert [found["ADV well"][key] for key in ("complex", "f", "majority_f")] == [1, 1, 1]


@pytest.mark.parametrize("other", [GOLD, GOLD + GOLD.replace("rain\t", "snow\t")])
def test_files_that_do_not_line_up(cli, save, other):
    result = cli("evaluate", save("gold.cupt", GOLD * 2), save("pred.cupt", other))
    assert result.code == 1
    assert "sentence 2" in result.err
    assert "gold.cupt, line 10: took a rain" in result.err


def test_token_pairing_equals_brute_force():
    rng = random.Random(0)
    for _ in range(300):
        gold, predicted = (
            list(
                {
                    tuple(sorted(rng.sample(range(7), rng.randint(1, 3))))
                    for _ in range(rng.randint(0, 4))
                }
            )
            for _ in range(2)
        )
        padded = predicted + [()] * (4 - len(predicted))
        totals = (
            sum(len(set(a) & set(b)) for a, b in zip(gold, order, strict=False))
            for order in permutations(padded)
        )
        assert best_overlap(gold, predicted) == max(totals)


OFFICIAL_NAMES = {
    "Continuous": "continuous",
    "Discontinuous": "gappy",
    "Multi-token": "multi_token",
    "Single-token": "one_token",
    "Seen-in-traindev": "seen",
    "Unseen-in-traindev": "unseen",
    "Variant-of-traindev": "variant",
    "Identical-to-traindev": "identical",
}


@pytest.mark.parametrize("system", ["MTLB-STRUCT.open", "Seen2Seen.closed"])
def test_every_official_parseme_figure(data, system):
    def sentences(name):
        path = data / "parseme-1.2" / "GA" / name
        return [sentence.analysis for sentence in read_sentences(path, ReadOptions())]

    scores = Scores(Seen(sentences("train.cupt") + sentences("dev.cupt")))
    for pair in zip(sentences("test.cupt"), sentences(f"{system}/test.system.cupt"), strict=True):
        scores.add(*pair)
    official = (data / "parseme-1.2" / "GA" / system / "results.txt").read_text()
    lines = re.findall(r"\* (?:(\S+): )?(MWE|Tok)-based: (.*)", official)
    assert len(lines) == official.count("F=") > 20
    for name, unit, figures in lines:
        if not name:
            c = scores.counts["strong" if unit == "MWE" else "tok"]
        elif name in OFFICIAL_NAMES:
            c = scores.counts[OFFICIAL_NAMES[name]]
        else:
            c = scores.by_type[name][unit == "Tok"]
        ours = f"P={c.predicted_right}/{c.predicted}={c.p:.4f} R={c.gold_found}/{c.gold}={c.r:.4f}"
        assert f"{ours} F={c.f:.4f}" == figures, name
