"""Values in an operator's notation."""

from decimal import Decimal

from extractor.model.record import BasketPart, ClassChange, Margin, Reference, Share


def shown(value: object) -> str:
    """A value as an operator would write it."""
    match value:
        case None:
            return "none"
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return format(value, "f")
        case Share(name, share_class, symbol):
            return " ".join(filter(None, (name, share_class, symbol and f"({symbol})")))
        case Reference(number, day):
            return f"n. {number}" + (f" of {day}" if day else "")
        case BasketPart(name, share_class, shares):
            return f"{shown(shares)} {shown(Share(name, share_class))}"
        case ClassChange(role, before, after, lot):
            return f"{before or 'new'} → {after} ({role.replace('_', ' ')}, lot {shown(lot)})"
        case Margin(symbol, multiplier, interval):
            return f"{symbol} (multiplier {shown(multiplier)}, interval {shown(interval)}%)"
        case list():
            return ", ".join(map(shown, value))
    return str(value)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
