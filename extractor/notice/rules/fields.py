"""What a rule can read: the slots of a pattern, and the fields that it can fill."""

from decimal import Decimal
from typing import NamedTuple, get_args

from extractor.model import record
from extractor.model.numbers import FIGURE, NUMBER_WORD, PLACES
from extractor.model.record import TERMS
from extractor.model.share_names import CLASS

# Dates, names and codes are found once for a passage and masked: one of these, then filler to the same length.
DATE, MONTH, ISIN, ADDRESS, ARTICLE, NAME = "\x01\x03\x04\x05\x06\x07"
FILLER = "\x02"

_FIGURE = rf"(?=[0-9])(?<![\w.,/])(?>{FIGURE})(?![\w/]| ?%)"
SLOTS = {
    "date": f"{DATE}{FILLER}*+",
    "month": f"{MONTH}{FILLER}*+",
    "isin": f"{ISIN}{FILLER}*+",
    "article": f"{ARTICLE}{FILLER}*+",
    "name": f"{NAME}{FILLER}*+",
    "symbol": f"{NAME}{FILLER}{{0,7}}+(?!{FILLER})",
    "integer": _FIGURE,
    "number": _FIGURE,
    "count": rf"\m(?:{_FIGURE}|{NUMBER_WORD}\b)",
    "percent": rf"(?=[0-9])(?<![\w.,])(?>{FIGURE})(?= ?(?:%|per ?cent))",
    "serial": r"(?<![0-9])(?:[0-9]{1,2}\.[0-9]{3}|[0-9]{1,6})(?:/[0-9]{2,4})?(?![0-9])",
    "places": rf"\m(?<![.,]){PLACES}(?!\w|[.,][0-9])",
    "letter": r"(?<![\w'])[a-z](?!\w)",
    "class": CLASS,
}


class Ratio(NamedTuple):
    """So many new shares for so many old ones."""

    new: Decimal
    old: Decimal

    def __str__(self) -> str:
        return f"{self.new} for {self.old}"


class Field(NamedTuple):
    """The slots that a field is read from, and the constants that a rule may give it instead."""

    slots: tuple[str, ...] = ()
    values: tuple[object, ...] = ()


_DATE = Field(("date",))
_SHARE = Field(("name", "class"))
_FLAG = Field(values=(True, False))
_CONTRACT = Field(values=get_args(record.Contract))
_RULE = Field(values=("times K", "over K", "unchanged"))

# Fields that name a word or a table heading, and are looked up rather than searched for.
LOOKUPS = {
    "quantity": Field(values=(*TERMS, "strike", "futures_price", "price", "lot", "shares", "k")),
    "side": Field(values=("before", "after")),
    "column": Field(
        values=(
            *("description", "lot", "lot.new_series", "symbol", "class_group", "product_group", "k.value", "isin"),
            *record.Margin.__struct_fields__[1:],
        )
    ),
    "class_role": Field(values=get_args(record.ClassRole)),
}
FIELDS = {
    **LOOKUPS,
    # Words to blank out before any other rule looks: superseded values, figures of speech.
    "void": Field(values=(True,)),
    "sign": Field(
        values=(
            *("avviso", "clearing", "idem", "adjusting", "other_venue", "look_alike"),
            *("announces_it", "announces_en", "announces_table", "recounts_error"),
        )
    ),
    # A subject that the notice raises, so that some rule has to read that field.
    "topic": Field(
        values=(
            *("suspension", "rounding", "expiries", "orders_cancelled", "unadjusted_through"),
            *("lot.new_series", "isin"),
        )
    ),
    "publisher": Field(values=get_args(record.Publisher)),
    "kind": Field(values=get_args(record.Kind)),
    "number": Field(("serial",)),
    "notice_date": _DATE,
    "legal_basis": Field(("article",)),
    "reference": Field(("serial", "date")),
    "relation": Field(values=get_args(record.Relation)),
    "company": _SHARE,
    "underlying": _SHARE,
    "new_underlying": _SHARE,
    "share": _SHARE,
    # A class of share, named without its company.
    "class": _SHARE,
    "symbol": Field(("symbol",)),
    "action": Field(values=get_args(record.Action)),
    "method": Field(values=get_args(record.Method)),
    "contract": _CONTRACT,
    "contract_excluded": _CONTRACT,
    "adjusted": _FLAG,
    "expiries": Field(("month", "date")),
    "expiries.first": Field(("month", "date")),
    "expiries.last": Field(("month", "date")),
    "effective_date": Field(("date",), ("today",)),
    "ex_date": _DATE,
    # Either of the two: the wording does not say which.
    "event_date": _DATE,
    "suspension": Field(("date",), (False, "effective", "today")),
    "suspension.start": _DATE,
    "suspension.end": _DATE,
    "unadjusted_through": _DATE,
    "k.value": Field(("number",)),
    "ratio": Field(("count",)),
    **{f"terms.{name}": Field(("number", "count")) for name in TERMS},
    "rounding": Field(("places",), tuple(range(11))),
    **{f"rounding.{name}": Field(("places",), tuple(range(11))) for name in record.Rounding.__struct_fields__},
    "subject": Field(values=(*record.Rounding.__struct_fields__, "price", "k_applied")),
    "price_rule": _RULE,
    "lot_rule": _RULE,
    **{f"lot.{name}": Field(("integer",)) for name in record.Lot.__struct_fields__},
    # A lot, with nothing in the wording to say which.
    "lot": Field(("integer",)),
    "isin_change.series": _FLAG,
    "isin_change.suffixes": Field(("letter",)),
    "isin_change.underlying_before": Field(("isin",)),
    "isin_change.underlying_after": Field(("isin",)),
    # A share's ISIN, with nothing to say whether it is the old or the new one.
    "isin": Field(("isin",)),
    "basket": Field(("count", "name", "class")),
    "conditional": _FLAG,
    "orders_cancelled": _FLAG,
    # A figure that is understood and has no place in the record. The halves must still agree on it.
    "aside": Field(("date", "month", "isin", "number", "integer", "count", "percent", "serial")),
}
