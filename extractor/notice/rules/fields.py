"""What a rule can read: the slots of a phrase, and the fields that it can fill."""

from decimal import Decimal
from typing import NamedTuple, get_args

from extractor.model import record
from extractor.model.record import TERMS

SLOTS = (
    *("date", "month", "time", "integer", "number", "cents", "percent", "count", "places"),
    *("name", "class", "symbol", "isin", "serial", "article", "letter", "address"),
)


class Ratio(NamedTuple):
    """So many new shares for so many old ones."""

    new: Decimal
    old: Decimal

    def __str__(self) -> str:
        return f"{self.new} for {self.old}"


class Field(NamedTuple):
    """The slots that a field is read from, and the constants that a rule may give it instead."""

    slots: tuple[str, ...] = ()
    values: tuple[str | int | bool, ...] = ()


FIGURE_SLOTS = ("date", "month", "isin", "number", "integer", "cents", "count", "percent", "serial")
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
    # Ordinary words that are no filler where they stand together.
    "caution": Field(values=(True,)),
    # Words that change nothing where they stand together. Gaps pass over them.
    "filler": Field((*FIGURE_SLOTS, "address", "time", "name", "letter"), (True,)),
    # Words to blank out before any other rule looks: superseded values, figures of speech.
    "void": Field(FIGURE_SLOTS, (True,)),
    # A sentence that sets no term. The value is any name for its kind.
    "harmless": Field((*FIGURE_SLOTS, "address", "time", "name", "class", "symbol")),
    # Why the values of a clause are not the record's. False marks where they are the record's again.
    "set_aside": Field(values=("superseded", "example", "estimate", "another market", "left alone", False)),
    "called_off": Field(values=get_args(record.CalledOff)),
    # Only a part of the dividend counts.
    "threshold": Field(values=(True,)),
    "sign": Field(
        values=(
            *("avviso", "clearing", "idem", "adjusting", "other_venue", "look_alike"),
            *("announces_it", "announces_en", "announces_table", "recounts_error", "lists_contracts", "milan"),
        )
    ),
    # Accepted in users' rules, and without effect: a subject that no rule reads is unread in any case.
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
    **{f"terms.{name}": Field(("number", "cents", "count")) for name in TERMS},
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
    # What a bidder pays for a share.
    "offer_price": Field(("number", "cents")),
    "basket": Field(("count", "name", "class")),
    "conditional": _FLAG,
    "orders_cancelled": _FLAG,
    # A figure that is understood and has no place in the record. The halves must still agree on it.
    "aside": Field((*FIGURE_SLOTS, "time")),
}
