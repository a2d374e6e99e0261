"""The same notice, however it was saved or copied."""

import html
import re
import textwrap
import unicodedata

import pytest

import extractor
from extractor.readers import read_markup
from scripts.specimens import Figures
from tests.material import changed, codes, read, specimen

NOTICE = changed(Figures(name="Società Alfà & Mare", lot=12_000).fill(), "Societa'", "Società", '"X"', "“X”")
PLAIN = specimen("reverse-split-options.txt")
TABLES = specimen("merger-euronext-clearing-tables.txt")


def web_page(text):
    rows = (
        f"<table><tr><td>{line.replace(chr(9), '<td>')}</table>" if "\t" in line else f"<p>{line}"
        for line in html.escape(text).split("\n")
    )
    return (
        "<!doctype html><title>Frazionamento Beta</title><script>K = 3</script><nav>Opzioni su azioni Beta</nav>"
        "<div><a href=1>Avviso n. 17</a> <a href=2>Fusione Beta</a> <a href=3>Futures</a></div>"
        f"{''.join(rows)}<p hidden>K = 7<div class=cookie-banner>Questo sito usa 12 cookie e</div>"
    )


def interleaved(text):
    """Each label wrapped down the left of its wrapped value."""
    lines = []
    for line in text.split("\n"):
        label, tab, value = line.partition("\t")
        left, right = (
            (textwrap.wrap(label, 22), textwrap.wrap(value, 64))
            if tab and label.isupper() and "n." not in label
            else ([], [line])
        )
        lines += [" ".join(left[n : n + 1] + right[n : n + 1]) for n in range(max(len(left), len(right)))]
    return "\n".join(lines)


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "mojibake": lambda text: text.encode().decode("latin-1").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "typed accents": lambda text: (
        text.replace("Società oggetto", "Societa' oggetto").replace("potrà", "potra'").encode()
    ),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "numeric dates": lambda text: (
        text.replace("6 marzo 2020", "06/03/2020").replace("March 6, 2020", "6.3.20").encode()
    ),
    "abbreviated dates": lambda text: text.replace("marzo", "mar.").replace("March", "Mar").encode(),
    "thousands": lambda text: (
        text.replace("12000", "12.000", 1).replace("12000", "12,000").replace("1500", "1.500").encode()
    ),
    "quoted": lambda text: re.sub(r"(?m)^", "> ", text).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_form(form):
    record = extractor.parse(SAVED[form](NOTICE))
    assert (record.status, record.findings, record.events) == ("ok", [], read(NOTICE).events)
    assert record.events[0].underlying.name == "Società Alfà & Mare"


@pytest.mark.parametrize(
    "copy",
    [
        str.upper,
        web_page,
        interleaved,
        lambda text: " ".join(text.split()),
        lambda text: "\n".join(
            textwrap.fill(line.replace("\t", "\n"), 72, replace_whitespace=False) for line in text.split("\n")
        ),
        lambda text: changed(text, "K = V / N = 20 / 1 = 20,", "K = V N = 20 1 = 20,", "× 1/K", "× 1 K"),
        lambda text: changed(text, "K = V / N = 20 / 1 = 20, ", "\nV 20\nK = = = 20\nN 1\n"),
        lambda text: changed(text, "Eex = Ecum × K", "𝐸𝐸𝑒𝑒𝑥𝑥 \uf03d 𝐸𝐸𝑐𝑐𝑢𝑢𝑚𝑚 \uf0b4 𝐾𝐾", "5000 ×", "5000² ×"),
    ],
    ids=["upper case", "web page", "interleaved", "one line", "wrapped", "bars lost", "stacked", "equation font"],
)
def test_copied_form(copy):
    record = read(copy(PLAIN))
    assert record.status == "ok"
    assert str(record.events).lower() == str(read(PLAIN).events).lower()


def test_tables_without_cells_are_given_up_with_a_warning():
    record = read(TABLES.replace("|", " ").replace("  ", " ").replace("  ", " "))
    assert (record.status, codes(record, "warning")) == ("ok", {"table_unread"})
    assert (record.events[0].classes, record.events[0].lot.after) == ([], 575)


def test_table_laid_out_with_spaces():
    text = b"Class   Multiplier   Straddle   Minimum\nALM1    575                     11\n"
    rows = [[" ".join(line.text for line in cell) for cell in block.cells] for block in read_markup(text).blocks]
    assert rows[1] == ["ALM1", "575", "", "11"]


@pytest.mark.parametrize(
    ("source", "text", "marks"),
    [
        (r"$K = \frac{P_{cum} - D}{P_{cum}}$", "K = (P_cum - D)/P_cum", ()),
        (r"lotto 1000<sup>2</sup>, il 2<sup>nd</sup>", "lotto 1000, il 2nd", ("2",)),
        (r"il coefficiente $K^2$", "il coefficiente K", ("2",)),
        ("<html><math><mfrac><mn>1</mn><mrow><mn>1</mn><mo>,</mo><mn>25</mn></mrow></mfrac></math>", "1/1,25", ()),
    ],
)
def test_linear_notation(source, text, marks):
    (line,) = read_markup(source.encode()).blocks[0].cells[0]
    assert (" ".join(line.text.split()), line.marks) == (text, marks)
