"""Writes an adjusted series into its row, beside the old values."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from extractor.adjustment.core import Adjusted, apply_events
from extractor.history.merged import MergedEvent
from extractor.model.showing import shown
from extractor.positions.blocks import Block
from extractor.positions.cells import Row, is_blank
from extractor.positions.codes import shows_a_strike
from extractor.positions.columns import RESTATED, old_name
from extractor.positions.reading import RowReader
from extractor.positions.report import MOST_ROWS_KEPT, Change, Report
from extractor.positions.series_list import Listed

_ATTRIBUTES = {"series": "code", "strike": "strike", "lot": "lot", "class": "class_symbol", "underlying": "underlying"}


class RowWriter:
    """`columns` are those of the user's that may change."""

    def __init__(self, block: Block, reader: RowReader, listed: Mapping[str, Listed] | None, report: Report) -> None:
        self._block, self._reader, self._listed, self._report = block, reader, listed, report
        self._ours, roles = block.layout.ours, block.layout.roles
        self._copies = [
            (index, self._ours[old_name(role, n)]) for role in RESTATED for n, index in enumerate(roles.get(role, ()))
        ]
        self._attributes = [(index, name) for role, name in _ATTRIBUTES.items() for index in roles.get(role, ())]
        self._isin = roles["isin"][0] if "isin" in roles else self._ours.get("new_isin")
        self.columns = {index for index, _ in self._copies}

    def clear(self, row: Row) -> None:
        for index in self._ours.values():
            row[index] = ""

    def restate(
        self, row: Row, line: int, result: Adjusted, applied: Sequence[MergedEvent], done: list[str], flags: list[str]
    ) -> None:
        at, before = self._ours, result.before
        for index, old_index in self._copies:
            row[old_index] = row[index]
        prices = []
        if before.price is not None and result.k:
            for index, price in self._reader.prices(row).items():
                row[index] = apply_events(applied, replace(before, price=price), lambda *_: True)[0].series.price
                prices.append((price, row[index]))
        flags[:0] = result.flags
        result = self._with_the_list(row, line, result, flags)
        after = result.series
        for index, attribute in self._attributes:
            new = getattr(after, attribute)
            if new is not getattr(before, attribute):
                row[index] = "" if new is None else new
        row[at["k"]] = result.k if len(applied) == 1 else tuple(event.k.value for event in applied if event.k.value)
        row[at["event"]] = " ".join(done + [event.id for event in applied])
        row[at["value_before"]], row[at["value_after"]] = before.value, result.value_after
        row[at["new_isin_due"]] = "yes" if result.new_isin_due else "no"
        row[at["closed_on"]] = result.closed_on or ""
        row[at["flags"]] = " ".join(flags)
        row[at["reason"]] = ""
        if result.deliverable:
            row[at["deliverable"]] = " + ".join(map(shown, result.deliverable))
        report = self._report
        report.adjusted += 1
        for flag in flags:
            report.flags[flag] += 1
        if len(report.changes) < MOST_ROWS_KEPT:
            report.changes.append(Change(self._block.place(line), replace(result, flags=tuple(flags)), prices))

    def _with_the_list(self, row: Row, line: int, result: Adjusted, flags: list[str]) -> Adjusted:
        """Takes the exchange's code and ISIN, or flags ours as stale. Our strike and lot stay where its differ."""
        before, after = result.before, result.series
        isin = None if self._isin is None else row[self._isin]
        entry = self._listed and (self._listed.get(before.code.upper()) or self._listed.get(str(isin).strip().upper()))
        if self._listed is not None and not entry and result.new_isin_due:
            flags.append("not_in_list")
        code, new_isin, strike, lot = entry or (None, None, None, None)
        if not code and before.strike and after.strike != before.strike and shows_a_strike(before.code, before.strike):
            flags.append("code_stale")
        if new_isin and self._isin is not None:
            row[self._isin] = new_isin
        elif result.new_isin_due and not is_blank(isin):
            flags.append("isin_stale")
        if not entry:
            return result
        for name, theirs, ours in (("strike", strike, after.strike), ("lot", lot, after.lot)):
            if theirs and ours is not None and theirs != ours:
                flags.append(f"{name}_differs")
                difference = (
                    f"line {self._block.place(line)}: {before.code} has {name} {ours}, but {theirs} in the list"
                )
                self._report.differences += [difference] * (len(self._report.differences) < MOST_ROWS_KEPT)
        series = replace(after, code=code) if code else after
        return replace(result, series=series, new_isin_due=result.new_isin_due and not new_isin)
