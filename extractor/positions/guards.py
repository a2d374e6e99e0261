"""Signs that a row has been adjusted already, or is not what it seems."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from extractor.adjustment.core import Series, lot_before
from extractor.history.merged import MergedEvent
from extractor.model.exact import lot_over_k
from extractor.positions.codes import has_suffix
from extractor.positions.stops import DoubtError

# No series is listed for longer.
_LONGEST_LIFE_YEARS = 5
# Two events of one kind on one share are never so close, but a correction can move an event by as much.
_MOVED_BY_AT_MOST_DAYS = 60


def adjusted_lots(event: MergedEvent, plain_lots: set[int]) -> set[int]:
    """The lots that this event gives. `plain_lots` are those of the book's series that have no suffix."""
    k = event.k.value
    if event.method != "ratio" or not k:
        return set()
    before = {lot.before for lot in event.lots if lot.before}
    listed_later = {lot.new_series for lot in event.lots if lot.new_series}
    after = {lot.after for lot in event.lots if lot.after} | {lot_over_k(lot, k) for lot in before or plain_lots}
    if not before:
        after |= (
            listed_later if event.action in ("split", "reverse_split") else {lot_over_k(n, k) for n in listed_later}
        )
    return after - (before or plain_lots)


def check_not_adjusted(series: Series, event: MergedEvent, lots: set[int]) -> None:
    if series.lot not in lots:
        return
    new_classes = {
        change.after for change in event.classes if change.role == "adjusted" and change.after != change.before
    }
    if (suffixed := has_suffix(series.code)) or series.class_symbol in new_classes:
        sign = f"the suffix of {series.code}" if suffixed else f"the class {series.class_symbol}"
        raise DoubtError("already_adjusted", f"{sign} and the lot of {series.lot} say that {event.id} is done already")


def check_expiry(expiry: date, event: MergedEvent) -> None:
    day = event.effective_date
    if day and (expiry.year - _LONGEST_LIFE_YEARS, expiry.month) > (day.year, day.month):
        message = f"a series that expires on {expiry} was not yet listed on {day}, the day of {event.id}"
        raise DoubtError("far_expiry", message)


def check_not_repeated(event: MergedEvent, done: Sequence[str]) -> None:
    """A correction may give an event another date, and so, without the notice that it corrects, another id."""
    is_correction = all(cited.notice.kind == "correction" for cited in event.notices)
    for earlier in done:
        parts = re.fullmatch(r"(2[0-9]{3}[01][0-9][0-3][0-9])-\w+-(\w+)-\w+", earlier)
        if not parts or not event.effective_date:
            continue
        is_near = (
            abs((datetime.strptime(parts[1], "%Y%m%d").date() - event.effective_date).days) <= _MOVED_BY_AT_MOST_DAYS
        )
        is_alike = f"-{parts[2]}-" in event.id
        if is_near + is_alike + is_correction > 1:
            raise DoubtError("repeated", f"{event.id} may be {earlier} again, which the row is adjusted for")


def follows_from(new: Decimal | None, old: Decimal | None, ks: Sequence[Decimal]) -> bool:
    """Whether a strike or price is the old one after these Ks, but for rounding."""
    if new is None or old is None:
        return new is old
    for k in ks:
        old *= k
    return abs(new - old) <= Decimal("0.005")


def has_unusual_lot(series: Series, event: MergedEvent) -> bool:
    return not has_suffix(series.code) and lot_before(event, series) not in (None, series.lot)
