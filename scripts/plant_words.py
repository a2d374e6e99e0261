"""Plants whole sentences, and clauses inside sentences, in one half of a sound notice and in both."""

import random
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import extractor
from extractor.model.paths import differences

INSERTIONS = Path(__file__).with_name("insertions.toml")
# For each kind of host sentence, words that it has in Italian and in English.
HOSTS = {
    "contracts": ("CONTRATTI OGGETTO DI RETTIFICA", "CONTRACTS TO BE ADJUSTED"),
    "terms": ("TERMINI DELL'OPERAZIONE", "DETAILS OF THE CORPORATE ACTION"),
    "date": ("DATA DI EFFICACIA", "DATE OF THE ADJUSTMENT"),
    "strike": ("alla quarta cifra", "to four decimal"),
    "series": ("SERIE RETTIFICATE", "ADJUSTED SERIES"),
    "lot": ("serie di nuova generazione", r"(?:the new|newly generated) series will"),
    "isin": ("nuovo codice ISIN", "new ISIN code"),
    "suspension": ("SOSPENSIONE ESERCIZIO", "SUSPENSION OF EARLY"),
    "orders": ("long order", "ong orders"),
    "publication": ("saranno disponibili sul web", "will be available on"),
    "contact": ("possibile contattare", "please contact"),
}
_SENTENCE_END = re.compile(r"(?<!\bn)(?<!\bnr)(?<!\bno)\.(?=\s+[A-Z<]|\s*$|</)|$", re.MULTILINE)
_BETWEEN_SENTENCES = re.compile(r"(?<=[a-zà-ù0-9]{3}\.)(?=(?:</p>)?\n)")


class Insertion(NamedTuple):
    """`into` names a clause's host. Without it, the words are a sentence."""

    changes: bool
    it: str
    en: str
    into: str | None = None


class Result(NamedTuple):
    """`unnoticed` says that the record stayed ok and unchanged."""

    insertion: Insertion
    where: str
    is_ok: bool
    unnoticed: bool


def insertions(path: Path = INSERTIONS) -> list[Insertion]:
    return [Insertion(**table) for table in tomllib.loads(path.read_text(encoding="utf-8"))["insertion"]]


def is_host(text: str) -> bool:
    """An Avviso in both languages, with the Italian table first."""
    return 0 <= text.find(HOSTS["contracts"][0]) < text.find(HOSTS["contracts"][1])


def _places(insertion: Insertion, text: str, chance: random.Random) -> list[int] | None:
    """An offset in each half."""
    starts = [text.index(words) for words in HOSTS["contracts"]]
    halves = [(starts[0], starts[1]), (starts[1], len(text))]
    if insertion.into is None:
        return [chance.choice([m.start() for m in _BETWEEN_SENTENCES.finditer(text, *half)]) for half in halves]
    hosts = [re.compile(words).search(text, *half) for words, half in zip(HOSTS[insertion.into], halves, strict=True)]
    ends = [host and _SENTENCE_END.search(text, host.end()) for host in hosts]
    return [end.start() for end in ends if end] if all(ends) else None


def planted(insertion: Insertion, text: str, chance: random.Random) -> Iterator[tuple[str, str]]:
    """Where it was planted, and the text."""
    if (places := _places(insertion, text, chance)) is None:
        return
    space = "" if insertion.into else " "
    italian, english = places

    def into(host: str, at: int, words: str) -> str:
        stop = "." if insertion.into and host[at : at + 1] != "." else ""
        return host[:at] + space + words + stop + host[at:]

    in_english = into(text, english, insertion.en)
    for where, host in (("Italian", text), ("both", in_english)):
        yield where, into(host, italian, insertion.it)
    yield "English", in_english


def _values(text: str) -> tuple[str, dict[str, Any]]:
    record = extractor.parse(text.encode()).to_dict()
    return record["status"], {part: record[part] for part in ("notice", "events")}


def run(notice: Path, chosen: list[Insertion], seed: int = 0) -> list[Result]:
    text = notice.read_text(encoding="utf-8")
    _, before = _values(text)
    chance = random.Random(f"{seed} {notice.name}")
    results = []
    for insertion in chosen:
        for where, changed in planted(insertion, text, chance):
            status, after = _values(changed)
            is_same = not any(differences(before, after))
            results.append(Result(insertion, f"{notice.stem}, {where}", status == "ok", status == "ok" and is_same))
    return results
