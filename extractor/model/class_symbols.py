"""Which of an event's new class symbols its own notice contradicts."""

from extractor.model.record import ClassChange, Event


def contradiction(change: ClassChange, event: Event) -> str | None:
    """Why `change.after` cannot be trusted, if it cannot."""
    listed = [margin.symbol for margin in event.margins]
    if change.role == "adjusted" and listed and change.after not in listed:
        classes = {other.after for other in event.classes}
        instead = [symbol for symbol in listed if symbol not in classes]
        return "the margin table has " + (f"{', '.join(instead)} instead" if instead else "no such class")
    return None
