"""One event applied to one series, in exact decimals."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Literal, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from extractor.model.class_symbols import contradiction
from extractor.model.exact import PRICE_PLACES, places_of, trimmed
from extractor.model.record import BasketPart, Event, Share

SeriesType = Literal["call", "put", "future", "dividend_future"]
AnyEvent = TypeVar("AnyEvent", bound=Event)

ANOTHER_UNDERLYING = "another underlying"
_EXACT = Context(prec=100, rounding=ROUND_HALF_UP)
_NEXT_SUFFIX = {"": "X", "X": "Y", "Y": "Z"}
_MONTH_NAME = re.compile(r"MAY$|JULY$|UARY$")
_FRIDAY = 4


class Series(Struct, frozen=True, kw_only=True):
    """A listed option or future. `price` is a future's; `exercised_on` is for a position that has been exercised."""

    code: str = ""
    type: SeriesType
    lot: int | Decimal
    strike: Decimal | None = None
    price: Decimal | None = None
    underlying: str | None = None
    class_symbol: str | None = None
    expiry: date | None = None
    exercised_on: date | None = None

    @property
    def value(self) -> Decimal | None:
        """Strike or price times lot. An adjustment leaves it the same, but for rounding."""
        amount = self.strike if self.type in ("call", "put") else self.price
        return None if amount is None else _EXACT.multiply(amount, self.lot)


class Adjusted(Struct, frozen=True, kw_only=True):
    """A series after an adjustment. Where it was left alone, `reason` says why.

    `flags` call for a look: `tie_strike`, `tie_price`, `tie_lot`, `class_mismatch`, `class_not_listed`,
    `suffix_unknown`, `exercised_while_suspended`.
    """

    series: Series
    before: Series
    reason: str | None = None
    k: Decimal | None = None
    new_isin_due: bool = False
    deliverable: tuple[BasketPart, ...] = ()
    closed_on: date | None = None
    flags: tuple[str, ...] = ()

    @property
    def value_before(self) -> Decimal | None:
        return self.before.value

    @property
    def value_after(self) -> Decimal | None:
        return None if self.closed_on else self.series.value


class AdjustmentError(ValueError):
    """An adjustment that cannot be made as asked. The message says what is needed."""


def third_friday(year: int, month: int) -> date:
    """The day on which a month's series expire."""
    fifteenth = date(year, month, 15)
    return fifteenth + timedelta((_FRIDAY - fifteenth.weekday()) % 7)


def reason_to_leave(event: Event, series: Series) -> str | None:
    """Why the event does not touch a series on its underlying, if it does not."""
    assert event.effective_date
    kind = _contract(series)
    if kind not in event.contracts:
        return f"the notice does not cover {kind.replace('_', ' ')}s"
    if series.exercised_on and series.exercised_on <= (event.unadjusted_through or event.effective_date):
        return f"exercised or assigned on {series.exercised_on}, in time to keep the old terms"
    if series.class_symbol and any(c.role == "exercised" and c.after == series.class_symbol for c in event.classes):
        return "in the class of exercised or assigned positions"
    if series.expiry and series.expiry <= event.effective_date:
        return f"expired on {series.expiry}"
    if event.expiries:
        if series.expiry is None:
            raise AdjustmentError("the notice adjusts only some expiries, so the series' expiry is needed")
        if not (event.expiries.first or "") <= f"{series.expiry:%Y-%m}" <= (event.expiries.last or "9999"):
            return f"the notice does not adjust the {series.expiry:%Y-%m} expiry"
    return None


def apply_event(event: Event, series: Series) -> Adjusted:
    """`event.k.value` is applied as it stands, so it must have been rounded already."""
    if reason := reason_to_leave(event, series):
        return Adjusted(series=series, before=series, reason=reason)
    if event.method == "close_out":
        return Adjusted(series=series, before=series, closed_on=event.effective_date)
    flags: list[str] = []
    if series.exercised_on and event.effective_date and series.exercised_on <= event.effective_date:
        flags.append("exercised_while_suspended")
    after = _by_ratio(event, series, flags) if event.method == "ratio" else series
    new_isin = event.method != "none" if event.isin_change.series is None else event.isin_change.series
    takes_suffix = event.method != "none" or event.isin_change.suffixes
    after = replace(
        after,
        code=_with_next_suffix(series.code, event, flags) if takes_suffix and series.code else series.code,
        class_symbol=series.class_symbol and _new_class(series.class_symbol, event, flags),
        underlying=_written(event.new_underlying) if event.new_underlying else series.underlying,
    )
    return Adjusted(
        series=after,
        before=series,
        k=event.k.value if event.method == "ratio" else None,
        new_isin_due=new_isin,
        deliverable=_deliverable(event, series) if event.method == "basket" else (),
        flags=tuple(flags),
    )


def apply_events(
    events: Iterable[AnyEvent], series: Series, is_meant: Callable[[AnyEvent, Series], bool]
) -> tuple[Adjusted, list[AnyEvent]]:
    """Each event in turn on the last one's rounded result, and those that applied. `k` is the last K applied."""
    total = None
    reason = ANOTHER_UNDERLYING
    applied = []
    for event in events:
        now = total.series if total else series
        if (total and total.closed_on) or not is_meant(event, now):
            continue
        result = apply_event(event, now)
        if result.reason:
            reason = result.reason
            continue
        applied.append(event)
        if total and total.deliverable and result.k:
            raise AdjustmentError("the series delivers a basket, which a later K cannot be applied to")
        total = _combined(total, result) if total else result
    return total or Adjusted(series=series, before=series, reason=reason), applied


def _combined(earlier: Adjusted, later: Adjusted) -> Adjusted:
    return replace(
        later,
        before=earlier.before,
        k=later.k or earlier.k,
        new_isin_due=earlier.new_isin_due or later.new_isin_due,
        deliverable=later.deliverable or earlier.deliverable,
        flags=earlier.flags + later.flags,
    )


def _by_ratio(event: Event, series: Series, flags: list[str]) -> Series:
    k, rounding = event.k.value, event.rounding
    assert k
    lot, tie = _over_k(series.lot, k, rounding.lot or 0)
    # A lot that a person has accepted holds, even where it is not the old one over K.
    stated = next(
        (each for each in event.lots if (each.contract, each.before) == (_contract(series), series.lot)), None
    )
    if stated and stated.after and event.status == "ok" and not rounding.lot:
        lot = stated.after
    flags += ["tie_lot"] * tie
    if not lot:
        raise AdjustmentError(f"a lot of {series.lot} over K {k} rounds to no shares")
    if series.type in ("call", "put"):
        if series.strike is None:
            raise AdjustmentError("an option needs its strike")
        strike, tie = _times_k(series.strike, k, rounding.strike)
        flags += ["tie_strike"] * tie
        return replace(series, lot=lot, strike=strike)
    if series.price is None:
        return replace(series, lot=lot)
    price, tie = _times_k(series.price, k, rounding.futures_price)
    flags += ["tie_price"] * tie
    return replace(series, lot=lot, price=price)


def _times_k(amount: Decimal, k: Decimal, places: int | None) -> tuple[Decimal, bool]:
    """The rounded product, and whether it lay exactly between two steps."""
    step, half = _step(PRICE_PLACES if places is None else places)
    exact = _EXACT.multiply(amount, k)
    rounded = _EXACT.quantize(exact, step)
    return rounded, _EXACT.subtract(rounded, exact) == half


@lru_cache
def _step(places: int) -> tuple[Decimal, Decimal]:
    return Decimal(1).scaleb(-places), Decimal(5).scaleb(-places - 1)


@lru_cache(maxsize=1024)
def _over_k(lot: int | Decimal, k: Decimal, places: int) -> tuple[int | Decimal, bool]:
    step, half = _step(places)
    exact = _EXACT.divide(lot, k)
    rounded = _EXACT.quantize(exact, step)
    return rounded if places_of(rounded) else int(rounded), _EXACT.subtract(rounded, exact) == half


def _written(share: Share) -> str:
    return share.symbol or " ".join(filter(None, (share.name, share.share_class)))


def _with_next_suffix(code: str, event: Event, flags: list[str]) -> str:
    symbol = event.underlying.symbol
    is_suffixed = code[-1] in "XYZ" and not _MONTH_NAME.search(code) and not (symbol and code.endswith(symbol))
    old = code[-1] if is_suffixed else ""
    listed = event.isin_change.suffixes
    new = listed[0] if not old and len(listed) == 1 else _NEXT_SUFFIX.get(old)
    if new is None or not (listed or event.idem_defaults):
        flags.append("suffix_unknown")
        return code
    return code.removesuffix(old) + new


def _new_class(symbol: str, event: Event, flags: list[str]) -> str | None:
    for change in event.classes:
        if change.role == "adjusted" and change.before == symbol:
            if contradiction(change, event):
                flags.append("class_mismatch")
                return None
            return change.after
    flags += ["class_not_listed"] * bool(event.classes)
    return symbol


def lot_before(event: Event, series: Series) -> int | None:
    """The notice's own lot for this kind of contract."""
    kind = _contract(series)
    return next((lot.before for lot in event.lots if lot.contract == kind), None) or event.lot.before


def _contract(series: Series) -> str:
    return "option" if series.type in ("call", "put") else series.type


def _deliverable(event: Event, series: Series) -> tuple[BasketPart, ...]:
    """The printed quantities are for the notice's lot; a series adjusted before has them in proportion to its own."""
    standard = lot_before(event, series)
    # A basket can hold fewer of the old share than the lot did, so that part tells the lot only where the two agree.
    holds_the_lot = any(part.name == event.underlying.name and part.shares == series.lot for part in event.basket)
    if standard == series.lot or (standard is None and holds_the_lot):
        return tuple(event.basket)
    if standard is None:
        raise AdjustmentError("the notice does not say which lot its basket replaces: give --set lot.before=N")
    scale = _EXACT.divide(series.lot, standard)
    return tuple(
        replace(part, shares=trimmed(_EXACT.quantize(part.shares * scale, _step(6)[0]))) for part in event.basket
    )
