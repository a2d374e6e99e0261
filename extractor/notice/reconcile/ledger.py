"""Settles each field between its mentions, and keeps the evidence and the disagreements."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from extractor.model.record import Evidence, Finding, error, warning
from extractor.model.showing import shown
from extractor.notice.extract.facts import Fact

Verdict = Literal["agree", "differ", "conflict", "Italian only", "English only", "computed"]
Same = Callable[[Any, Any], bool]
_MOST_EVIDENCE = 12


class Comparison(NamedTuple):
    """What each half says about one field. The cover counts as Italian."""

    path: str
    value: Any
    italian: Sequence[Fact]
    english: Sequence[Fact]
    verdict: Verdict


class Ledger:
    """Paths are relative to `prefix`. Ledgers made with `under` share their books."""

    def __init__(self, prefix: str = "") -> None:
        self.prefix = prefix
        self.findings: list[Finding] = []
        self.evidence: dict[str, list[Evidence]] = {}
        self.comparisons: list[Comparison] = []

    def under(self, prefix: str) -> "Ledger":
        ledger = Ledger(f"{prefix}.")
        ledger.findings, ledger.evidence, ledger.comparisons = self.findings, self.evidence, self.comparisons
        return ledger

    def error(self, code: str, path: str, message: str) -> None:
        self.findings.append(error(code, self.prefix + path, message))

    def warning(self, code: str, path: str, message: str) -> None:
        self.findings.append(warning(code, self.prefix + path, message))

    def settle(self, path: str, facts: Sequence[Fact], same: Same = operator.eq) -> Any:
        """The one value of a field: the first that the Italian operative text gives."""
        pool = best_ranked(facts)
        if not pool:
            return None
        italian, english = by_half(pool)
        in_italian, in_english = _distinct(italian, same), _distinct(english, same)
        value = (italian or english)[0].value
        verdict = _verdict(italian, english)
        if italian and english and not _same_sets(in_italian, in_english, same):
            verdict = "differ"
            self.mismatch(path, in_italian, in_english)
        elif len(in_italian or in_english) > 1:
            verdict = "conflict"
            self.error(
                "conflicting_mentions",
                path,
                f"the notice gives more than one value: {_quoted(in_italian or in_english)}",
            )
        for title in facts:
            if title.in_title and not title.weak and not pool[0].in_title and not same(title.value, value):
                self.error("title_mismatch", path, f"the text says {shown(value)}, but a title says {_quoted([title])}")
                break
        self.enter(path, value, pool, verdict)
        return value

    def settle_list(self, path: str, facts: Sequence[Fact], same: Same = operator.eq) -> list[Any]:
        """Every value of a field that has several. Halves that both speak of it must give the same ones."""
        pool = best_ranked(facts)
        italian, english = by_half(pool)
        in_italian, in_english = _distinct(italian, same), _distinct(english, same)
        values = [fact.value for fact in in_italian or in_english]
        differ = bool(italian and english) and not _same_sets(in_italian, in_english, same)
        if differ:
            self.mismatch(path, in_italian, in_english)
        if pool:
            self.enter(path, values, pool, "differ" if differ else None)
        return values

    def mismatch(self, path: str, italian: Sequence[Fact], english: Sequence[Fact]) -> None:
        self.error("language_mismatch", path, f"Italian says {_quoted(italian)}; English says {_quoted(english)}")

    def enter(self, path: str, value: Any, facts: Sequence[Fact], verdict: Verdict | None = None) -> None:
        """Records a value that was read."""
        italian, english = by_half(facts)
        cited = [*italian[:_MOST_EVIDENCE], *english[:_MOST_EVIDENCE]]
        self.evidence[self.prefix + path] = list(dict.fromkeys(fact.evidence for fact in cited))
        self.comparisons.append(
            Comparison(self.prefix + path, value, italian, english, verdict or _verdict(italian, english))
        )

    def derive(self, path: str, source: str) -> None:
        """Says what a field that only repeats others is made from."""
        self.evidence[self.prefix + path] = [Evidence(None, None, source, "computed")]

    def computed(self, path: str, value: Any, source: str) -> Any:
        """Records a value that follows from others."""
        self.derive(path, source)
        self.comparisons.append(Comparison(self.prefix + path, value, (), (), "computed"))
        return value


def best_ranked(facts: Sequence[Fact]) -> list[Fact]:
    """Operative text outranks titles, and both outrank a weak reading, of which each half's first counts."""
    firm = [fact for fact in facts if not fact.weak]
    if firm:
        return [fact for fact in firm if not fact.in_title] or firm
    return [half[0] for half in by_half(sorted(facts, key=lambda fact: fact.in_title)) if half]


def by_half(facts: Sequence[Fact]) -> tuple[list[Fact], list[Fact]]:
    return [fact for fact in facts if fact.language != "en"], [fact for fact in facts if fact.language == "en"]


def _verdict(italian: Sequence[Fact], english: Sequence[Fact]) -> Verdict:
    return "agree" if italian and english else "Italian only" if italian else "English only"


def _distinct(facts: Sequence[Fact], same: Same) -> list[Fact]:
    kept: list[Fact] = []
    for fact in facts:
        if not any(same(fact.value, other.value) for other in kept):
            kept.append(fact)
    return kept


def _same_sets(first: Sequence[Fact], second: Sequence[Fact], same: Same) -> bool:
    return len(first) == len(second) and all(any(same(a.value, b.value) for b in second) for a in first)


def _quoted(facts: Sequence[Fact]) -> str:
    return " and ".join(f'{shown(fact.value)} ("{fact.excerpt}")' for fact in facts[:4])
