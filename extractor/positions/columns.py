"""Which column of a block of positions holds what: guessed from its heading, and checked against its cells."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from extractor.positions.cells import Row, is_blank, is_ditto, is_number, read_day, type_words
from extractor.positions.codes import read_code
from extractor.positions.headings import IGNORE, ROLES, guessed_role, heading_key

# The roles whose cells an adjustment may change.
RESTATED = ("series", "strike", "lot", "price", "class", "underlying", "isin")
_RESULTS = ("k", "event", "value_before", "value_after", "new_isin_due", "deliverable", "closed_on", "flags", "reason")
_OURS = re.compile(rf"(?:idem_)*(old_(?:{'|'.join(RESTATED)})(?:_[0-9]+)?|new_isin|{'|'.join(_RESULTS)})")
_MAY_BE_SEVERAL = ("price", "quantity", "type", "underlying")
EVENT_ID = re.compile(r"(?:[0-9]{8}|UNDATED)-\w+-[A-Z]{4}-[0-9A-F]{4}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")

Overrides = Sequence[tuple[str, str]]


def is_named(heading: Any, name: str) -> bool:
    return str(heading).strip() == name.strip() or heading_key(heading) == heading_key(name) != ""


def header_roles(row: Row, overrides: Overrides) -> set[str]:
    """Those that a row would give its columns, if it were a header."""
    if any(map(is_number, row)):
        return set()
    named = {role for role, name in overrides if any(is_named(cell, name) for cell in row)}
    return {role for role in (*(guessed_role(cell)[0] for cell in row), *named) if role in ROLES}


class Layout:
    """`roles` has the columns of each role, the surest first. `ours` has those that an adjustment adds, by name.

    `unknown` are the columns that nothing accounts for.
    """

    def __init__(self, header: Row, sample: list[Row], overrides: Overrides, names_a_share: Callable[[Any], bool]):
        self.header = header
        self._cells = [
            [row[i] for row in sample if i < len(row) and not is_blank(row[i]) and not is_ditto(row[i])]
            for i in range(len(header))
        ]
        self.ours = self._added_before()
        self.roles: dict[str, list[int]] = {}
        self.unknown: list[int] = []
        self.problems: list[str] = []
        for role, name in overrides:
            if found := [index for index, heading in enumerate(header) if is_named(heading, name)]:
                self.roles.setdefault(role, []).append(next((i for i in found if header[i] == name), found[0]))
        self.chosen = set(self.roles)
        self._guess(names_a_share)
        self.roles.pop(IGNORE, None)
        self._check()

    def _added_before(self) -> dict[str, int]:
        """A user's own column may have the name of one of ours, so a name alone proves nothing."""
        ids = [i for i, heading in enumerate(self.header) if heading_key(heading) in ("event", "idem event")]
        ids = [index for index in ids if any(EVENT_ID.match(str(cell)) for cell in self._cells[index])]
        named = {found[1]: i for i, heading in enumerate(self.header) if (found := _OURS.fullmatch(str(heading)))}
        if not ids and not {"old_lot", "value_before", "new_isin_due"} <= set(named):
            return {}
        return named | ({"event": ids[-1]} if ids else {})

    def _guess(self, names_a_share: Callable[[Any], bool]) -> None:
        # One column may hold options' strikes and futures' prices.
        taken = {*self.ours.values(), *(i for role, own in self.roles.items() for i in own if role != "price")}
        guesses = [(self._role_of(i), i) for i in range(len(self.header)) if i not in taken]
        for (role, _), index in sorted(guesses, key=self._sureness):
            if index in self.roles.get("price", ()) and role != "strike":
                continue
            if role is None:
                self.unknown.append(index)
            elif role not in self.chosen and (role in (*_MAY_BE_SEVERAL, "lot", "strike") or role not in self.roles):
                self.roles.setdefault(role, []).append(index)
            if role == "strike" and "price" not in self.chosen and self._is_also_a_price(index):
                self.roles.setdefault("price", []).append(index)
        naming = [index for index in self.unknown if any(map(names_a_share, self._cells[index]))]
        if naming and not self.names_the_share:
            self.roles["underlying"] = naming[:1]
            self.unknown.remove(naming[0])

    def _sureness(self, guess: tuple[tuple[str | None, int], int]) -> tuple[bool, int, bool, int]:
        (role, rank), index = guess
        lacks_codes = role == "series" and not self._mostly(index, _is_code, False)
        return lacks_codes, rank, " " in heading_key(self.header[index]), index

    def _is_also_a_price(self, index: int) -> bool:
        return any(guessed_role(part)[0] == "price" for part in str(self.header[index]).split("/"))

    def _mostly(self, index: int, test: Callable[[Any], object], if_empty: bool = True) -> bool:
        cells = self._cells[index]
        return sum(bool(test(cell)) for cell in cells) > len(cells) / 2 if cells else if_empty

    def _role_of(self, index: int) -> tuple[str | None, int]:
        role, rank = guessed_role(self.header[index])
        if role in (None, "series", "underlying", "class", "type"):
            if self._mostly(index, _is_code, False):
                return "series", rank
            if self._mostly(index, lambda cell: type_words(cell) and len(str(cell)) > 2, False):
                return "type", rank
        if role == "series" and self._mostly(index, lambda cell: _ISIN.fullmatch(str(cell)), False):
            return "isin", rank
        if role == "type":
            is_bare = heading_key(self.header[index]) in ("type", "tipo", "c p", "call put")
            return (role if self._mostly(index, type_words) else "doubtful type" if is_bare else IGNORE), rank
        if role in ("price", "lot", "strike"):
            return (
                role if self._mostly(index, _has_digits) and not self._mostly(index, _is_date, False) else None
            ), rank
        return role, rank

    def _check(self) -> None:
        # Without a better one, its cells are read as types, and those that are none are named.
        if (doubtful := self.roles.pop("doubtful type", None)) and "type" not in self.roles:
            self.roles["type"] = doubtful
        for role in ("lot", "strike"):
            if len(twins := self.roles.get(role, ())) > 1:
                first, second = (self.header[index] for index in twins[:2])
                self.problems.append(f'is the {role} "{first}" or "{second}"? Say with --column {role}=HEADING')
        for needed in (("type",), ("lot",), ("strike", "price")):
            if self.roles.keys().isdisjoint(needed) and not (needed[0] == "strike" and self.unknown):
                self.problems.append(
                    f"no column is the {' or '.join(needed)}. Name it with --column {needed[0]}=HEADING"
                )
        has_codes = any(self._mostly(index, _is_code, False) for index in self.roles.get("series", ()))
        for index in self.unknown if not self.names_the_share and not has_codes else ():
            if self.varies(index) and self._mostly(index, lambda cell: not is_number(cell) and not _is_date(cell)):
                self.problems.append(self.asking(index, "underlying"))

    @property
    def names_the_share(self) -> bool:
        return "underlying" in self.roles or "class" in self.roles

    def varies(self, index: int) -> bool:
        return len(set(self._cells[index])) > 1

    def asking(self, index: int, role: str) -> str:
        heading = self.header[index] or ""
        if not heading:
            return f"column {index + 1} has no heading, and could be the {role}: give it one"
        ways = f'--column "{role}={heading}", or with --column "{IGNORE}={heading}"'
        return f'the column "{heading}" could be the {role.replace("_", " ")}. Settle it with {ways}'

    def role_at(self, index: int) -> str | None:
        return " and ".join(role for role, own in self.roles.items() if index in own) or None

    def own_columns(self) -> list[tuple[str, str | None]]:
        """Each of the user's headings, with its role."""
        ours = set(self.ours.values())
        return [(str(heading), self.role_at(i)) for i, heading in enumerate(self.header) if heading and i not in ours]

    def widened(self, width: int, with_new_isin: bool) -> Row:
        """The header, followed from column `width` on by those of our columns that it lacks."""
        header = [*self.header, *[""] * (width - len(self.header))]
        old = [old_name(role, n) for role in RESTATED for n in range(len(self.roles.get(role, ())))]
        keys = set(map(heading_key, header))
        for name in (*old, *["new_isin"] * (with_new_isin and "isin" not in self.roles), *_RESULTS):
            if name not in self.ours:
                self.ours[name] = len(header)
                while heading_key(name) in keys:
                    name = f"idem_{name}"
                header.append(name)
        return header


def old_name(role: str, number: int) -> str:
    return f"old_{role}_{number + 1}" if number else f"old_{role}"


def _is_code(cell: Any) -> bool:
    return bool(read_code(cell).root)


def _has_digits(cell: Any) -> bool:
    return any(map(str.isdigit, str(cell))) or str(cell).startswith("=")


def _is_date(cell: Any) -> bool:
    with suppress(ValueError):
        return not is_number(cell) and read_day(cell, False) is not None
    return False
