"""Feeds mangled input to the formula, date, number and text parsers, and stops at the first crash or hang.

Usage: scripts/python scripts/fuzz.py [--seconds N] [--seed N]
"""

import argparse
import contextlib
import random
import sys
import time
from collections.abc import Callable

import extractor
from extractor.model import dates, numbers
from extractor.notice.formula import expression
from scripts.scoring import CORPUS, labelled_notices

PIECES = [
    *"()[]{}=+-*/×:;,.|\t\n$\\_^<>&%\"'0123456789²€K",
    *(r"\frac{", "<table>", "<tr><td>", "</td>", "<math><mfrac>", "<sup>", "**", "K = ", " = ", "1/0", "0,000", "00"),
    *("31 febbraio 2020", "dal 2 al ", "0 May 0000", "99/99/9999", "9" * 40, "1.000.000,5", "lotto ", "n. ", "\n\n"),
    *("azioni ordinarie ", "ERRATA CORRIGE\n", "IT0000000000", "\x00", "\ufeff", "İ", "𝐾", "٣", "ß", "dicembre 0 "),
]
SLOW_SECONDS = 5.0


def mangled(text: str, chance: random.Random) -> str:
    for _ in range(chance.choice((1, 2, 5, 20))):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice((0, 0, 1, 3, 40, 400))
        elsewhere = chance.randrange(len(text) + 1)
        piece = chance.choice((chance.choice(PIECES), text[elsewhere : elsewhere + chance.randrange(200)], ""))
        text = text[:start] + piece * chance.choice((1, 1, 1, 2, 60)) + text[end:]
    return text


def try_formula(text: str) -> None:
    with contextlib.suppress(expression.FormulaError):
        parsed = expression.parse(text)
        assert expression.parse(expression.show(parsed)) == parsed
        expression.value_of(parsed, {})


def try_dates(text: str) -> None:
    for mention in dates.find_dates(text):
        mention.resolve(None)


def try_numbers(text: str) -> None:
    for read in (numbers.read_decimal, numbers.read_whole, numbers.read_factor, numbers.read_places):
        read(text)


def try_notice(text: str) -> None:
    record = extractor.parse(text.encode("utf-8", "replace"))
    faults = [finding.message for finding in record.findings if finding.code == "internal_error"]
    assert not faults, faults
    assert extractor.Record.from_json(record.to_json()) == record


def fuzz(seed: int, keep_going: Callable[[int], bool]) -> int:
    """The number of inputs tried."""
    chance = random.Random(seed)
    targets = {
        try_formula: ["(price_cum-dividend)/price_cum", "1/1.25", "a*(b+c)-2"],
        try_dates: ["lunedi 2 marzo 2020 p.v.", "from march 2nd to 6th, 2020", "02/03/20 e giugno 2021"],
        try_numbers: ["1.250,75", "1,000", "12"],
        try_notice: [path.read_text(encoding="utf-8") for path in labelled_notices(CORPUS) if path.suffix != ".pdf"],
    }
    rounds = 0
    while keep_going(rounds):
        for target, seeds in targets.items():
            text = mangled(chance.choice(seeds), chance)
            start = time.process_time()
            try:
                target(text)
                assert time.process_time() - start < SLOW_SECONDS, "too slow"
            except Exception as fault:
                fault.add_note(f"{target.__name__} on {text!r}")
                raise
        rounds += 1
    return rounds * len(targets)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    end = time.monotonic() + arguments.seconds
    print(f"{fuzz(arguments.seed, lambda _: time.monotonic() < end):,} inputs, no crash and no hang")
    return 0


if __name__ == "__main__":
    sys.exit(main())
