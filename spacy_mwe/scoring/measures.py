"""All the scores of a corpus."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from ..analysis import FIXED_LABELS, WEAK, Analysis, outermost
from .counts import Counts, Unit

PARTITIONS = (
    *("continuous", "gappy", "multi_token", "one_token"),
    *("seen", "unseen", "variant", "identical"),
)
_LAYERS = ("all", "outer", "nested", "fixed", "link", "weak_link")


class Seen:
    """The MWEs of the training data, as PARSEME 1.2 compares them."""

    def __init__(self, sentences: Iterable[Analysis]) -> None:
        self.lemmas: set[tuple[str, ...]] = set()
        self.spellings: set[tuple[str, ...]] = set()
        for sentence in sentences:
            for mwe in sentence.mwes or ():
                self.lemmas.add(_lemmas(sentence, mwe.positions))
                self.spellings.add(_spelling(sentence, mwe.positions))

    def kinds(self, sentence: Analysis, unit: Unit) -> list[str]:
        if _lemmas(sentence, unit) not in self.lemmas:
            return ["unseen"]
        return ["seen", "identical" if _spelling(sentence, unit) in self.spellings else "variant"]


def _lemmas(sentence: Analysis, unit: Unit) -> tuple[str, ...]:
    return tuple(sorted(sentence.lemmas[i] or sentence.words[i] for i in unit))


def _spelling(sentence: Analysis, unit: Unit) -> tuple[str, ...]:
    return tuple(sentence.words[unit[0] : unit[-1] + 1])


def strong_units(sentence: Analysis) -> set[Unit]:
    return {mwe.positions for mwe in sentence.mwes or () if mwe.label != WEAK}


class Scores:
    """Add pairs with the same words. A layer counts only where the gold has it."""

    def __init__(
        self, seen: Seen | None = None, fixed_labels: Collection[str] = FIXED_LABELS
    ) -> None:
        self.seen, self.fixed_labels = seen, fixed_labels
        self.counts: dict[str, Counts] = defaultdict(Counts)
        self.by_type: dict[str, tuple[Counts, Counts]] = defaultdict(lambda: (Counts(), Counts()))

    def add(self, gold: Analysis, predicted: Analysis) -> None:
        if gold.mwes is not None:
            self._add_mwes(gold.with_fixed(self.fixed_labels), predicted)
        gold, predicted = gold.multi_rooted(), predicted.multi_rooted()
        for i, head in enumerate(gold.heads):
            if head is not None:
                attached = head == predicted.heads[i]
                relations = {text.deps[i].partition(":")[0].lower() for text in (gold, predicted)}
                self.counts["uas"].add(attached, 1, 1)
                self.counts["las"].add(attached and len(relations) == 1, 1, 1)

    def _add_mwes(self, gold: Analysis, predicted: Analysis) -> None:
        counts = self.counts
        sides = gold.mwes or [], predicted.mwes or []
        strong = strong_units(gold), strong_units(predicted)
        every = [{mwe.positions for mwe in side} for side in sides]
        outer = [{mwe.positions for mwe in outermost(side)} for side in sides]
        counts["strong"].add_sets(*strong)
        counts["tok"].add_tokens(*strong)
        counts["link"].add_links(*strong)
        counts["weak_link"].add_links(*outer)
        counts["all"].add_sets(*every)
        counts["outer"].add_sets(*outer)
        counts["nested"].add_sets(every[0] - outer[0], every[1] - outer[1])
        counts["fixed"].add_sets(*({m.positions for m in side if m.fixed} for side in sides))
        kinds = {unit: self._kinds(gold, unit) for unit in strong[0] | strong[1]}
        for kind in {kind for own in kinds.values() for kind in own}:
            counts[kind].add_sets(*({u for u in side if kind in kinds[u]} for side in strong))
        for label in {mwe.label for side in sides for mwe in side}:
            units = [{mwe.positions for mwe in side if mwe.label == label} for side in sides]
            self.by_type[label][0].add_sets(*units)
            self.by_type[label][1].add_tokens(*units)

    def _kinds(self, sentence: Analysis, unit: Unit) -> list[str]:
        return [
            "gappy" if unit[-1] - unit[0] >= len(unit) else "continuous",
            "one_token" if len(unit) == 1 else "multi_token",
            *(self.seen.kinds(sentence, unit) if self.seen else ()),
        ]

    def rows(self) -> dict[str, Counts]:
        """The MWE measures by the start of their keys; none if no sentence was annotated."""
        if "strong" not in self.counts:
            return {}
        names = ["tok", *PARTITIONS[: None if self.seen else 4], *_LAYERS]
        return {"mwe_": self.counts["strong"]} | {f"mwe_{n}_": self.counts[n] for n in names}

    def to_dict(self) -> dict[str, Any]:
        """Fractions by name. The main scores are `None` where the gold has no such layer."""
        scores: dict[str, Any] = dict.fromkeys(
            ("mwe_p", "mwe_r", "mwe_f", "mwe_tok_f", "mwe_link_f", "mwe_gappy_f", "mwe_per_type")
        )
        for prefix, counts in self.rows().items():
            scores |= counts.prf(prefix)
        if self.rows():
            scores["mwe_link_avg_f"] = (self.counts["link"].f + self.counts["weak_link"].f) / 2
            for key, index in (("mwe_per_type", 0), ("mwe_tok_per_type", 1)):
                scores[key] = {
                    label: own[index].prf() for label, own in sorted(self.by_type.items())
                }
        for name in ("uas", "las"):
            scores[f"dep_{name}"] = self.counts[name].r if name in self.counts else None
        return scores
