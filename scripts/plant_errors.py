"""Plants one error at a time in the real notices and the corpus, and counts what becomes of each.

Usage: scripts/python scripts/plant_errors.py [--sample N] [--seed N] [--list OUTCOME] [--insertions FILE] [FOLDER...]

caught        the record is not ok, or a new warning names the class that was changed
harmless      the record is ok and unchanged
undetectable  the record is ok and changed, but nothing in the text contradicts the change: no other mention of the
              same thing is left, nor any figure that follows from it; or a clean cut only took optional values away
wrong         the record is ok and changed, though the text contradicts itself

Then it plants the sentences and clauses of scripts/insertions.toml in the bilingual Avvisi. One that changes the
meaning must not leave the record ok and unchanged; one that does not should leave it ok.
"""

import argparse
import random
import re
import sys
from collections import Counter
from collections.abc import Iterator
from multiprocessing import Pool
from pathlib import Path
from typing import Any, NamedTuple

import extractor
from extractor.model.paths import differences
from extractor.pipeline import Options, analyse_member
from extractor.readers.containers import Member
from scripts import plant_words
from scripts.scoring import CORPUS, REAL_NOTICES, expected_record, labelled_notices

OUTCOMES = ("caught", "harmless", "undetectable", "wrong")
# Each word is replaced by the next on its line; lines that say the same in the two languages share a place.
SWAPS = [
    ("gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre gennaio",
     "january february march april may june july august september october november december january"),
    ("lunedì martedì mercoledì giovedì venerdì lunedì", "monday tuesday wednesday thursday friday monday"),
    ("quarta quinta", "fourth fifth"),
    ("quattro cinque", "four five"),
    ("sesta settima", "sixth seventh"),
    ("sei sette", "six seven"),
    ("vecchie nuove vecchie", "old new old"),
    ("prima dopo prima", "before after before"),
    ("cum ex cum", "cum ex cum"),
    ("moltiplicati divisi", "multiplied divided"),
    ("diviso moltiplicato", "divided multiplied"),
    ("ordinarie privilegiate", "ordinary preferred"),
    ("raggruppamento frazionamento raggruppamento", "conversion merger conversion"),
    ("opzione futures", "option futures"),
]  # fmt: skip
OPERATORS = {r"\times": r"\div", r"\cdot": r"\div", "×": "/", " / ": " × ", "/K": " × K", " - ": " + ", "+": "-"}
NEGATIONS = {"saranno ": "non saranno ", "sono ": "non sono ", "è sospeso": "non è sospeso", "will be ": "will not be ",
             "shall be ": "shall not be ", "is suspended": "is not suspended", "non saranno ": "saranno "}  # fmt: skip
STRANGER = "Zolfo Etrusco"


class Plant(NamedTuple):
    """`edits` are start, end and replacement. `alone` says that no other mention of the same thing is left."""

    kind: str
    edits: tuple[tuple[int, int, str], ...]
    alone: bool = False

    def applied(self, text: str) -> str:
        for start, end, new in sorted(self.edits, reverse=True):
            text = text[:start] + new + text[end:]
        return text


def plants(text: str, name: str) -> Iterator[Plant]:
    """Each mention on its own; then each with its counterpart in the other half; then every mention at once."""
    for kind, groups in (("digit", _figures(text)), ("word", _words(text)), ("name", _names(text, name))):
        for edits in groups:
            yield from _each_and_together(kind, edits)
    for kind, table in (("operator", OPERATORS), ("negation", NEGATIONS)):
        edits = [(*m.span(), new) for old, new in table.items() for m in re.finditer(re.escape(old), text)]
        yield from _each_and_together(kind, sorted(e for e in edits if kind == "negation" or _in_formula(text, e[0])))
    fractions = re.finditer(r"\\d?frac(\{(?:[^{}]|\{[^{}]*\})*\})(\{(?:[^{}]|\{[^{}]*\})*\})", text)
    yield from _each_and_together("operator", [(*m.span(), rf"\frac{m[2]}{m[1]}") for m in fractions])
    yield from (Plant("cut", ((m.start(), len(text), ""),)) for m in re.finditer(r"\n\s*(?=\S)", text))
    lines = re.finditer(r"(?m)^.{60,}$", text)
    yield from (Plant("break", ((text.rfind(" ", 0, (m.start() + m.end()) // 2), len(text), ""),)) for m in lines)


def _each_and_together(kind: str, edits: list[tuple[int, int, str]]) -> Iterator[Plant]:
    half = len(edits) // 2
    together = [(edit,) for edit in edits]
    together += zip(edits[:half], edits[half:], strict=True) if len(edits) % 2 == 0 and half > 1 else ()
    together += [tuple(edits)] if len(edits) > 1 and kind not in ("operator", "negation") else []
    return (Plant(kind, chosen, len(chosen) == len(edits)) for chosen in together)


def _figures(text: str) -> Iterator[list[tuple[int, int, str]]]:
    """For each figure and each of its digits, that digit's change in every mention of the figure."""
    mentions: dict[str, list[list[int]]] = {}
    for figure in re.finditer(r"[0-9]+(?:[.,][0-9]+)*", text):
        places = [at for at in range(*figure.span()) if text[at].isdigit()]
        mentions.setdefault("".join(text[at] for at in places), []).append(places)
    for digits, found in mentions.items():
        for index, digit in enumerate(digits):
            yield [(places[index], places[index] + 1, str(int(digit) % 9 + 1)) for places in found]


def _words(text: str) -> Iterator[list[tuple[int, int, str]]]:
    for lines in SWAPS:
        italian, english = (line.split() for line in lines)
        for index in range(len(italian) - 1):
            pairs = {italian[index]: italian[index + 1], english[index]: english[index + 1]}
            found = re.finditer(rf"(?i)(?<![^\W_])(?:{'|'.join(pairs)})(?![^\W_])", text)
            yield [(*m.span(), _in_case_of(m[0], pairs[m[0].lower()])) for m in found]
    yield [(*m.span(), "W") for m in re.finditer(r'(?<=["“«])X(?=["”»])', text)]


def _names(text: str, name: str) -> Iterator[list[tuple[int, int, str]]]:
    found = re.finditer("(?i)" + r"\s+".join(map(re.escape, name.split())), text)
    yield [(*m.span(), STRANGER.upper() if m[0].isupper() else STRANGER) for m in found]


def _in_case_of(old: str, new: str) -> str:
    return new.upper() if old.isupper() else new.capitalize() if old[0].isupper() else new


def _in_formula(text: str, at: int) -> bool:
    return "=" in text[max(0, at - 40) : at].rpartition("\n")[2]


def outcome(plant: Plant, text: str, before: dict[str, Any]) -> tuple[str, str]:
    """What became of one planted error, and the values that it changed."""
    after = extractor.parse(plant.applied(text).encode()).to_dict()
    warned = [[f for f in record["findings"] if f["code"] == "class_mismatch"] for record in (before, after)]
    if after["status"] in ("review", "unreadable") or (warned[1] and warned[0] != warned[1]):
        return "caught", ""
    changed = list(differences(*({part: record[part] for part in ("notice", "events")} for record in (before, after))))
    if not changed:
        return "harmless", ""
    verdict = "undetectable" if _still_agrees(plant, text, changed, before, after) else "wrong"
    return verdict, "; ".join(f"{path}: {old} -> {new}" for path, old, new in changed[:4])


def _still_agrees(plant: Plant, text: str, changed: list[Any], before: dict[str, Any], after: dict[str, Any]) -> bool:
    """Judged from the sound notice: a changed value is detectable if words that stated it are still in the text."""
    if plant.kind in ("cut", "break"):
        kept = plant.applied(text)
        is_clean = plant.kind == "cut" or kept.rstrip("*</>bp ").endswith(".")
        # What is cut before it says anything of derivatives is no longer an adjustment notice.
        if after["status"] == "skipped":
            return not re.search(r"(?i)idem|opzion|option|futures", kept) or len(kept) < 300
        only_lost = all(new in (None, False) or _is_shorter(old, new, path) for path, old, new in changed)
        return is_clean and only_lost
    if after["status"] == "skipped":
        return False
    if plant.alone:
        return True
    return not any(_is_still_stated(path, before, [text, plant.applied(text)]) for path, _, _ in changed)


def _is_shorter(old: Any, new: Any, path: str) -> bool:
    """A list that lost members, a name left only in a title's capitals, or one kind's lot that is now the only one."""
    if isinstance(old, str) and old.upper() == new:
        return True
    return (isinstance(old, list) and set(new) < set(old)) or (old is None and ".lot." in path)


def _is_still_stated(path: str, before: dict[str, Any], texts: list[str]) -> bool:
    """Whether some words that gave the sound notice's value are untouched: a witness that was ignored."""
    sound, changed = (_as_read(text) for text in texts)
    quotes = [entry["quote"] for entry in before["evidence"].get(path, ()) if entry["rule"] != "computed"]
    is_list = path.endswith(("legal_basis", "contracts", "suffixes"))
    return len(quotes) > 1 and not is_list and any(0 < sound.count(quote) <= changed.count(quote) for quote in quotes)


def _as_read(text: str) -> str:
    readings = analyse_member(Member(None, text.encode()), None, Options())[0].readings
    return " ".join(" ".join(reading.passage.text for reading in readings).split())


def sound_notices(folders: list[Path]) -> list[Path]:
    notices = [path for folder in folders for path in labelled_notices(folder) if path.suffix == ".txt"]
    return [path for path in notices if expected_record(path)["status"] == "ok"]


def run(notice: Path, sample: int | None = None, seed: int = 0) -> list[tuple[str, str, str]]:
    """Kind, outcome and description of each error planted in one notice."""
    text = notice.read_text(encoding="utf-8")
    before = extractor.parse(text.encode()).to_dict()
    chosen = list(dict.fromkeys(plants(text, before["events"][0]["underlying"]["name"])))
    if sample is not None:
        chosen = random.Random(f"{seed} {notice.name}").sample(chosen, min(sample, len(chosen)))
    results = []
    for plant in chosen:
        verdict, changes = outcome(plant, text, before)
        start, end, new = plant.edits[0]
        where = f"{text[max(0, start - 35) : start]}[{text[start:end][:15]}>{new}]{text[end : end + 15]}"
        results.append((plant.kind, verdict, f"{notice.name} x{len(plant.edits)} {where!r} {changes}"))
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, default=[REAL_NOTICES, CORPUS])
    parser.add_argument("--sample", type=int, help="errors for each notice; default: all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--list", choices=OUTCOMES, default="wrong", help="the outcome whose cases are listed")
    parser.add_argument("--insertions", type=Path, default=plant_words.INSERTIONS, help="the sentences and clauses")
    arguments = parser.parse_args()
    return int(report_errors(arguments) + report_insertions(arguments) > 0)


def report_insertions(arguments: argparse.Namespace) -> int:
    """Returns how many changes of meaning went unnoticed."""
    hosts = [path for path in sound_notices(arguments.folders) if plant_words.is_host(path.read_text(encoding="utf-8"))]
    insertions = plant_words.insertions(arguments.insertions)
    with Pool() as pool:
        jobs = [(host, insertions, arguments.seed) for host in hosts]
        results = [result for each in pool.starmap(plant_words.run, jobs, 1) for result in each]
    changing, harmless = ([each for each in results if each.insertion.changes is flag] for flag in (True, False))
    unnoticed = [result for result in changing if result.unnoticed]
    for result in {(each.insertion, each.where.endswith("English")): each for each in unnoticed}.values():
        print(f"unnoticed in {result.where}: {result.insertion.it} / {result.insertion.en}")
    print(f"\n{len(insertions)} sentences and clauses in {len(hosts)} notices")
    print(f"changing the meaning: {len(unnoticed)} of {len(changing)} left ok and unchanged")
    print(f"changing nothing: {sum(result.is_ok for result in harmless)} of {len(harmless)} stayed ok")
    return len(unnoticed)


def report_errors(arguments: argparse.Namespace) -> int:
    """Returns how many were wrong."""
    with Pool() as pool:
        jobs = [(notice, arguments.sample, arguments.seed) for notice in sound_notices(arguments.folders)]
        results = [result for each in pool.starmap(run, jobs, 1) for result in each]
    for _, verdict, description in results:
        if verdict == arguments.list:
            print(description)
    counts = Counter(key for kind, verdict, _ in results for key in ((kind, verdict), ("all", verdict)))
    print(f"{'':10}" + "".join(f"{name:>14}" for name in (*OUTCOMES, "planted")))
    for kind in [*dict.fromkeys(kind for kind, _, _ in results), "all"]:
        row = [counts[kind, name] for name in OUTCOMES]
        print(f"{kind:10}" + "".join(f"{count:14}" for count in (*row, sum(row))))
    return counts["all", "wrong"]


if __name__ == "__main__":
    sys.exit(main())
