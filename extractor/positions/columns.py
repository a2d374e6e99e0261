"""The columns of a positions file, under their English and Italian headings."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from extractor.model.characters import clean, fold

_HEADINGS = {
    "series": "series|serie|series code|codice serie|series id|codice|code|contratto|contract",
    "type": "type|tipo|tipologia|contract type|tipo contratto|option type|call put|put call|c p",
    "strike": "strike|strike price|exercise price|prezzo di esercizio|prezzo d esercizio|prezzo esercizio|base",
    "lot": "lot|lotto|lot size|contract size|multiplier|moltiplicatore|lotto minimo|dimensione|dimensione contratto",
    "price": "price|prezzo|futures price|future price|settlement price|closing price|prezzo future|prezzo futures"
    "|prezzo di regolamento|prezzo di chiusura",
    "quantity": "quantity|quantita|qty|qta|q ta|position|posizione|contracts|contratti",
    "underlying": "underlying|sottostante|titolo|titolo sottostante|underlying symbol|symbol|simbolo|ticker",
    "class": "class|classe|class symbol|simbolo classe|simbolo di classe|codice classe",
    "expiry": "expiry|scadenza|expiration|maturity|expiry date|data scadenza|data di scadenza",
    "exercised_on": "exercised on|exercised|exercise date|assigned on|data esercizio|data di esercizio|esercitato il"
    "|esercitata il|esercitato|data assegnazione",
}
# Written after the file's own columns.
ADDED = (
    *("old_series", "old_strike", "old_lot", "old_price", "old_class", "old_underlying", "k", "event"),
    *("value_before", "value_after", "new_isin_due", "deliverable", "closed_on", "flags", "reason"),
)
_TITLE_ROWS = 50


class PositionsError(Exception):
    """A positions file that cannot be adjusted. The message names the place and the cause."""


def _key(heading: Any) -> str:
    return " ".join(re.findall(r"[a-z0-9]+", re.sub(r"\(.*?\)|€|\beuro?\b", "", fold(clean(str(heading or ""))))))


def columns_of(row: Sequence[Any]) -> dict[str, int]:
    """Where each known column stands. Of two headings for one column, the one listed first counts."""
    keys = [_key(cell) for cell in row]
    columns = {}
    for name, headings in [*_HEADINGS.items(), *((name, name.replace("_", " ")) for name in ADDED)]:
        heading = next((heading for heading in headings.split("|") if heading in keys), None)
        if heading is not None:
            columns[name] = keys.index(heading)
    return columns


def is_header(row: Sequence[Any]) -> bool:
    columns = columns_of(row)
    return {"type", "lot"} <= set(columns) and ("strike" in columns or "price" in columns)


def find_header(rows: Iterable[Sequence[Any]]) -> int | None:
    """The index of the header row, below any title."""
    return next((index for index, row in zip(range(_TITLE_ROWS), rows, strict=False) if is_header(row)), None)


def check_no_twins(header: Sequence[Any]) -> None:
    keys = [_key(cell) for cell in header]
    for name, index in columns_of(header).items():
        if keys.count(keys[index]) > 1:
            raise PositionsError(f"two columns are headed {header[index]}: which is the {name}?")


def no_header() -> PositionsError:
    return PositionsError("no header row with the columns type, lot, and strike or price (or tipo, lotto, prezzo)")
