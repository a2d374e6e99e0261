"""Dates, codes and names are found once for a passage and masked: a mark, then padding to the same length."""

DATE, MONTH, ISIN, ADDRESS, ARTICLE, NAME, TIME = "\x01\x03\x04\x05\x06\x07\x08"
PADDING = "\x02"
SLOT_OF_MARK = {DATE: "date", MONTH: "month", ISIN: "isin", ADDRESS: "address", ARTICLE: "article", TIME: "time"}


def masked(text: str, masks: list[tuple[int, int, str]], padding: str = PADDING) -> str:
    """`masks` are start, end and mark, in order. One that overlaps the one before is left out."""
    parts = []
    position = 0
    for start, end, mark in masks:
        if start >= position:
            parts += [text[position:start], mark, padding * (end - start - 1)]
            position = end
    return "".join(parts) + text[position:]
