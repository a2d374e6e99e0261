"""Exact rounding, and decimals that never print with an exponent."""

from decimal import Decimal
from fractions import Fraction

# IDEM's decimal places, for a notice that states none.
K_PLACES = 6
PRICE_PLACES = 4
# More than any notice asks for.
MOST_PLACES = 12


def places_for_k(stated: int | None) -> int:
    return K_PLACES if stated is None else stated


def round_half_up(value: Fraction, places: int) -> Decimal:
    """`value` at `places` decimals, ties away from zero."""
    units = int(abs(value) * 10**places + Fraction(1, 2))
    return Decimal(f"{'-' if value < 0 and units else ''}{units}E-{places}")


def trimmed(value: Decimal) -> Decimal:
    """`value` without trailing zeros after the decimal point."""
    text = format(value, "f")
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)


def places_of(value: Decimal) -> int:
    """How many decimals `value` is printed with."""
    return max(0, -int(value.as_tuple().exponent))


def lot_over_k(lot: int, k: Decimal) -> int:
    """The adjusted lot, in whole shares."""
    return int(round_half_up(Fraction(lot) / Fraction(k), 0))
