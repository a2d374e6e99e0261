"""Records, comparisons and events as tables on a terminal."""

from collections.abc import Iterable, Sequence
from datetime import date

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from extractor.history.merged import MergedEvent
from extractor.model.record import Finding, Record
from extractor.model.showing import shown
from extractor.notice.stages import Analysis
from extractor.outputs.escaping import printable
from extractor.outputs.explanation import explain
from extractor.outputs.summary import decision_words, event_lines, field_rows, notice_line, spaced

_STYLES = {
    **dict.fromkeys(("ok", "agree"), "green"),
    **dict.fromkeys(("review", "unreadable", "error", "differ", "conflict"), "bold red"),
    "warning": "yellow",
}


def _text(value: object, style: str = "") -> Text:
    """Never a plain string, in which rich would look for markup."""
    return Text(printable(str(value)), style)


def _marked(word: str) -> Text:
    return _text(word, _STYLES.get(word, "dim"))


def _print(item: object) -> None:
    Console(highlight=False).print(item)


def _labelled(rows: Iterable[tuple[Text, Text]]) -> Padding:
    grid = Table.grid(padding=(0, 1))
    grid.add_column(width=10)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return Padding(grid, (0, 0, 0, 2), expand=False)


def _heading(status: str, name: str) -> None:
    Console(soft_wrap=True).print(
        Text.assemble(_text(status.upper(), _STYLES.get(status, "dim")), "  ", _text(name, "bold"))
    )


def _lines(lines: Iterable[tuple[str, str]]) -> list[tuple[Text, Text]]:
    return [(_text(label, "dim"), _text(text)) for label, text in lines]


def _findings(findings: Iterable[Finding]) -> list[tuple[Text, Text]]:
    return [
        (_marked(finding.severity), Text.assemble(_text(_where(finding), "bold"), _text(finding.message)))
        for finding in findings
    ]


def _where(finding: Finding) -> str:
    field = finding.field.removeprefix("events.0.")
    return f"{finding.code}: " if field in ("notice", "source", "status") else f"{finding.code} ({field}): "


def print_record(record: Record) -> None:
    _heading(record.status, record.source.label)
    lines = [("Notice", notice_line(record.notice))] if record.events else []
    lines += [line for event in record.events for line in event_lines(event)]
    if record.status == "skipped":
        _print(_labelled(_lines(("Reason", finding.message) for finding in record.findings)))
    else:
        _print(_labelled([*_lines(lines), *_findings(record.findings)]))
    _print("")


def print_validation(analysis: Analysis) -> None:
    record = analysis.record
    if not record.events:
        print_record(record)
        return
    _heading(record.status, record.source.label)
    rows = field_rows(analysis.comparisons, len(record.events) > 1)
    print_table(
        ("Field", "Italian", "English", "Verdict"),
        ((row.field, row.italian, row.english, _marked(row.verdict)) for row in rows),
        unwrapped=("Verdict",),
    )
    _print(_labelled(_findings(record.findings) or _lines([("Findings", "none")])))
    _print("")


def print_explanation(analysis: Analysis) -> None:
    console = Console(highlight=False)
    for depth, line in explain(analysis):
        style = "bold red" if line.startswith("UNREAD") else ("bold underline", "", "cyan")[depth]
        console.print(Padding(_text(line, style), (0, 0, 0, 3 * depth), expand=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], unwrapped: Sequence[str] = ()) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0)
    for heading in headings:
        table.add_column(_text(heading), overflow="fold", no_wrap=heading in unwrapped)
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else _text("" if cell is None else cell) for cell in row))
    _print(table)


def print_events(events: Sequence[MergedEvent], today: date) -> None:
    def row(event: MergedEvent) -> tuple[object, ...]:
        what = Text.assemble(_text(shown(event.underlying), "bold"), "\n", _text(spaced(event.action)))
        k = "waits for K" if event.waits_for_k else "" if event.k.value is None else f"K {shown(event.k.value)}"
        when = f"{event.effective_date or 'no date'}" + (", coming up" if event.is_upcoming(today) else "")
        state = Text.assemble(
            _marked("dismissed" if event.dismissed else event.status),
            ", conditional" * event.conditional,
            "\n",
            _text(spaced(event.called_off).upper() or k),
        )
        return Text.assemble(_text(when), "\n", _text(event.id, "dim")), what, state

    print_table(("Last cum day, id", "Underlying, action", "Status"), map(row, events), ("Last cum day, id", "Status"))


def print_event(event: MergedEvent) -> None:
    _heading("dismissed" if event.dismissed else event.status, event.id)
    lines = event_lines(event)
    for cited in event.notices:
        lines.append(("Notice", f"{notice_line(cited.notice)}{', superseded' * cited.superseded}"))
        lines.append(("", cited.source.label))
        gives = [path for path, hashes in event.sources.items() if cited.source.key == hashes[0]]
        if len(event.notices) > 1:
            lines.append(
                ("", f"gives {', '.join(dict.fromkeys(path.split('.')[0] for path in gives)) or 'nothing more'}")
            )
    for decision in event.decisions:
        did = decision_words(decision, event.decisions)
        lines.append(("Decision", f"{decision.by} {did} on {decision.at:%Y-%m-%d %H:%M} UTC: {decision.reason}"))
    _print(_labelled([*_lines(lines), *_findings(event.findings)]))
