"""However a book is headed, ordered and laid out, the result is the right book or a stop."""

import csv
import io
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import extractor
from extractor.history.settling import merge_records
from extractor.positions.book import Book
from extractor.positions.stops import Choices, PositionsError
from tests.positions.books import MERGER

EVENTS = merge_records([extractor.parse(MERGER)])
# The last heading of each is one that nothing knows.
HEADINGS = {
    "share": ["Sottostante", "Cod. Sott.", "UNDERLYING", "Ticker", "Titolo", "Emittente", "Chi"],
    "code": ["Serie", "Codice", "Series Code", "Symbol", "Contratto", "Cosa"],
    "type": ["Tipo", "Type", "Tipo strum.", "Call/Put", "Come"],
    "strike": ["Strike", "Prezzo di esercizio", "Pr. Eserc.", "Exercise Price", "Base", "Livello"],
    "lot": ["Lotto", "Molt.", "Contract Size", "Lot size", "Taglio"],
    "price": ["Prezzo", "Prz. carico", "Settl. Price", "Ultimo", "PX_LAST", "Fixing"],
    "quantity": ["Q.tà", "Qty", "Posizione", "Lotti", "Quanti"],
    "expiry": ["Scad.", "Expiry", "Data scadenza", "Quando"],
}
NAMES = {"RCV": ["RCV", "RCV IM", "Reti Calvenna"], "RCVR": ["RCVR", "Reti Calvenna RNC"], "ZZZ": ["ZZZ", "Zeta Zinco"]}
# Share, code, type, strike, lot, price, quantity and expiry; then the strike, lot and price that are right afterwards.
POSITIONS = [
    (("RCV", "RCV3F4.6", "call", "4.60", "500", "0.12", "10", "16/06/2023"), ("4", "575", "0.12")),
    (("RCV", "RCV3R2.3", "put", "2.30", "500", "0.05", "-3", "16/06/2023"), ("2", "575", "0.05")),
    (("RCV", "2RCV3F", "future", "", "500", "6.90", "7", "16/06/2023"), ("", "575", "6")),
    (("RCV", "RCV3C4.6", "call", "4.60", "500", "0.01", "2", "17/03/2023"), ("4.6", "500", "0.01")),
    (("RCVR", "RCVR3F4.6", "call", "4.60", "500", "0.12", "4", "16/06/2023"), ("4.6", "500", "0.12")),
    (("ZZZ", "ZZZ3F12", "call", "12.00", "100", "0.40", "5", "16/06/2023"), ("12", "100", "0.4")),
    (("ZZZ", "ZZZ3F", "future", "", "100", "11.50", "-1", "16/06/2023"), ("", "100", "11.5")),
]


@st.composite
def blocks(draw, positions, comma):
    """Rows, and for each position its line among them with the columns of its figures."""
    dropped = draw(st.sampled_from([None, "share", "code", "quantity"]))
    roles = [role for role in draw(st.permutations(list(HEADINGS))) if role != dropped]
    rows = [["Posizioni"], []] * draw(st.booleans()) + [[draw(st.sampled_from(HEADINGS[role])) for role in roles]]
    places = []
    for cells, right in positions:
        by_role = dict(zip(HEADINGS, cells, strict=True)) | {"share": draw(st.sampled_from(NAMES[cells[0]]))}
        for role in ("strike", "price") if comma else ():
            by_role[role] = by_role[role].replace(".", ",")
        places.append((len(rows), [roles.index(role) for role in ("strike", "lot", "price")], right))
        rows.append([by_role[role] for role in roles])
    return rows + [["Totale"], []] * draw(st.booleans()), places


@st.composite
def books(draw):
    positions, comma = draw(st.permutations(POSITIONS)), draw(st.booleans())
    cut = draw(st.integers(0, len(positions) - 1))
    rows, places = [], []
    for part in filter(None, (positions[:cut], positions[cut:])):
        more, own = draw(blocks(part, comma))
        places += [(len(rows) + line, columns, right) for line, columns, right in own]
        rows += more
    return rows, places, ";" if comma else draw(st.sampled_from(",\t|"))


def test_right_book_or_a_stop():
    outcomes = Counter()

    @settings(max_examples=300)
    @given(books())
    def check(book):
        rows, places, delimiter = book
        with tempfile.TemporaryDirectory() as folder:
            path, output = Path(folder) / "book.csv", io.BytesIO()
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file, delimiter=delimiter).writerows(rows)
            try:
                Book(path, EVENTS, Choices()).adjust("csv", output)
            except PositionsError:
                outcomes["stop"] += 1
                return
        after = list(csv.reader(io.StringIO(output.getvalue().decode()), delimiter=delimiter))
        for line, columns, right in places:
            figures = [after[line][column].replace(",", ".") for column in columns]
            assert [text and Decimal(text) for text in figures] == [text and Decimal(text) for text in right]
        outcomes["right"] += 1

    check()
    assert outcomes["right"] > outcomes.total() / 4
