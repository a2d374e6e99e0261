"""Counts, for each field, the values that are right, missing and wrong.

Usage: scripts/python scripts/accuracy.py [--misses] [FOLDER...]

Without folders it scores the real notices and the corpus, apart. Each notice stands beside NAME.expected.json.
"""

import argparse
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path

import extractor
from scripts.scoring import CORPUS, REAL_NOTICES, expected_record, labelled_notices, score

OUTCOMES = ("right", "missing", "wrong")


def report(title: str, notices: list[Path], show_misses: bool) -> bool:
    """Prints one set's table; true if no wrong value in it is marked ok."""
    by_field: dict[str, Counter[str]] = defaultdict(Counter)
    tally: Counter[str] = Counter()
    for notice in notices:
        record, expected = extractor.parse(notice), expected_record(notice)
        scores = list(score(record.to_dict(), expected))
        missed = [result for result in scores if result.outcome != "right"]
        # The values of a misleading notice bind only a record that is ok.
        is_misleading = isinstance(expected["status"], list)
        tally.update(["misleading", f"misleading {record.status}"] * is_misleading)
        for result in scores if record.status == "ok" or not is_misleading else ():
            if result.path != "status":
                by_field[re.sub(r"^events\.\d+\.", "", result.path)][result.outcome] += 1
        if record.status == "ok":
            tally.update(f"{result.outcome} but ok" for result in missed)
        if expected["status"] == "ok":
            tally.update(["sound", f"sound {record.status}"])
        if show_misses and (missed or any(finding.code.startswith("unread") for finding in record.findings)):
            print(f"{notice.name}: {record.status}")
            print(*(f"  {m.outcome} {m.path}: expected {m.expected}, got {m.actual}" for m in missed), sep="\n")
            print(*(f"  [{f.severity} {f.code} {f.field}] {f.message}" for f in record.findings), sep="\n")
    total = sum(by_field.values(), Counter[str]())
    print(f"\n{title}: {len(notices)} files")
    if not show_misses:
        print(f"{'field':40}{'right':>8}{'missing':>8}{'wrong':>8}")
        for field, counts in [*sorted(by_field.items()), ("all", total)]:
            print(f"{field:40}" + "".join(f"{counts[outcome]:8}" for outcome in OUTCOMES))
    print(f"fields right: {total['right']} of {total.total()} ({total['right'] / (total.total() or 1):.1%})")
    print(f"in records marked ok: {tally['wrong but ok']} wrong, {tally['missing but ok']} missing")
    if tally["misleading"]:
        print(f"misleading notices: {tally['misleading']}, of which {tally['misleading review']} in review")
    print(f"sound notices not ok: {tally['sound'] - tally['sound ok']} of {tally['sound']}")
    return not tally["wrong but ok"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--misses", action="store_true", help="list each miss instead of the table")
    arguments = parser.parse_args()
    sets = {str(folder): folder for folder in arguments.folders} or {"Real notices": REAL_NOTICES, "Specimens": CORPUS}
    sound = True
    for title, folder in sets.items():
        if notices := labelled_notices(folder):
            sound &= report(title, notices, arguments.misses)
        else:
            print(f"\n{title}: no labelled notices in {folder}")
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
