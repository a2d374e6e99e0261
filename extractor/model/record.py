"""The canonical record. One definition gives the types, the JSON and the JSON Schema."""

import datetime
from decimal import Decimal
from typing import Any, Literal

import msgspec
from msgspec import Struct, field

Format = Literal["pdf", "html", "text"]
Status = Literal["ok", "review", "skipped", "unreadable"]
Language = Literal["it", "en"]
Publisher = Literal["borsa_italiana", "ccg", "euronext_clearing", "euronext"]
Kind = Literal["adjustment", "k_announcement", "correction"]
Relation = Literal["cites", "completes", "corrects"]
ShareClass = Literal["ordinary", "savings", "preferred"]
Action = Literal[
    "split",
    "reverse_split",
    "rights_issue",
    "bonus_issue",
    "extraordinary_dividend",
    "conversion",
    "merger",
    "demerger",
    "tender_offer",
    "delisting",
    "name_change",
]
Method = Literal["ratio", "basket", "close_out", "none"]
Contract = Literal["option", "future", "dividend_future"]
CalledOff = Literal["withdrawn", "not_adjusted", "postponed"]
ClassRole = Literal["adjusted", "exercised", "new_series"]
# The names that K's formula and an event's terms use.
TERMS = (
    *("old_shares", "new_shares", "ratio", "price_ex", "price_cum", "subscription_price"),
    *("dividend", "ordinary_dividend", "spun_off_value"),
)


class Source(Struct, frozen=True):
    """Where the bytes came from. `member` is the name inside a container.

    Of several notices in one file, `part` counts this one from 1, and `pages` are its first and last.
    """

    path: str | None = None
    member: str | None = None
    sha256: str | None = None
    format: Format | None = None
    part: int | None = None
    pages: tuple[int, int] | None = None

    @property
    def key(self) -> str:
        """Tells this notice from every other: the hash, and after the first part of a file the part's number too."""
        return f"{self.sha256 or ''}#{self.part}" if self.part and self.part > 1 else self.sha256 or ""

    @property
    def label(self) -> str:
        """The file's name for a message."""
        name = " > ".join(part for part in (self.path, self.member) if part) or "(bytes)"
        if self.pages:
            return f"{name}, " + ("page {}" if self.pages[0] == self.pages[1] else "pages {}-{}").format(*self.pages)
        return f"{name}, part {self.part}" if self.part else name


class Reference(Struct, frozen=True):
    """Another notice that this one cites."""

    number: str
    date: datetime.date | None = None
    relation: Relation = "cites"


class Notice(Struct, frozen=True):
    """The notice itself, apart from what it announces."""

    publisher: Publisher | None = None
    kind: Kind | None = None
    number: str | None = None
    date: datetime.date | None = None
    languages: list[Language] = []
    legal_basis: list[str] = []
    references: list[Reference] = []


class Share(Struct, frozen=True):
    """A share that contracts are written on."""

    name: str | None = None
    share_class: ShareClass | None = None
    symbol: str | None = None


class Expiries(Struct, frozen=True):
    """The expiry months adjusted, as YYYY-MM, both included. Null is an open end."""

    first: str | None = None
    last: str | None = None


class Suspension(Struct, frozen=True):
    """The days on which early exercise is suspended, both included."""

    start: datetime.date
    end: datetime.date


class Coefficient(Struct, frozen=True):
    """K: its formula, the values given for the formula's names, and its value as printed or else computed."""

    formula: str | None = None
    inputs: dict[str, Decimal] = {}
    value: Decimal | None = None


class Rounding(Struct, frozen=True):
    """Decimal places, as stated."""

    k: int | None = None
    strike: int | None = None
    futures_price: int | None = None
    lot: int | None = None


class Lot(Struct, frozen=True):
    """Shares for one contract. Each is null where it is not known or the kinds of contract differ on it."""

    before: int | None = None
    after: int | None = None
    new_series: int | None = None


class ContractLot(Struct, frozen=True):
    """The lots of one kind of contract."""

    contract: Contract
    before: int | None = None
    after: int | None = None
    new_series: int | None = None


class IsinChange(Struct, frozen=True):
    """Whether adjusted series get new ISINs, their suffixes, and the share's own ISINs."""

    series: bool | None = None
    suffixes: list[str] = []
    underlying_before: str | None = None
    underlying_after: str | None = None


class BasketPart(Struct, frozen=True):
    """Shares of one kind that one contract delivers."""

    name: str
    share_class: ShareClass | None
    shares: Decimal


class ClassChange(Struct, frozen=True):
    """A row of the clearing house's class table."""

    role: ClassRole
    before: str | None = None
    after: str | None = None
    lot: int | None = None
    class_group: str | None = None
    product_group: str | None = None


class Margin(Struct, frozen=True):
    """A row of the clearing house's margin table."""

    symbol: str
    multiplier: int | None = None
    margin_interval_pct: Decimal | None = None
    straddle_margin: Decimal | None = None
    minimum_margin: Decimal | None = None
    short_option_adjustment_pct: Decimal | None = None


class Event(Struct, frozen=True):
    """The adjustment of the contracts on one underlying.

    `terms` holds every figure of the corporate action that the notice gives, under the names of K's inputs,
    whether or not K's formula uses it. An event that is `called_off` is never applied. `idem_defaults` is false
    where IDEM's usual rounding and suffixes cannot be assumed for what the notice leaves out.
    """

    status: Literal["ok", "review"] = "ok"
    underlying: Share = field(default_factory=Share)
    new_underlying: Share | None = None
    action: Action | None = None
    method: Method | None = None
    contracts: list[Contract] = []
    expiries: Expiries | None = None
    effective_date: datetime.date | None = None
    ex_date: datetime.date | None = None
    suspension: Suspension | None = None
    k: Coefficient = field(default_factory=Coefficient)
    terms: dict[str, Decimal] = {}
    rounding: Rounding = field(default_factory=Rounding)
    lot: Lot = field(default_factory=Lot)
    lots: list[ContractLot] = []
    isin_change: IsinChange = field(default_factory=IsinChange)
    basket: list[BasketPart] = []
    classes: list[ClassChange] = []
    margins: list[Margin] = []
    unadjusted_through: datetime.date | None = None
    conditional: bool = False
    orders_cancelled: bool = False
    called_off: CalledOff | None = None
    idem_defaults: bool = True


class Finding(Struct, frozen=True):
    """Something to look at. `field` is a dotted path into the record."""

    code: str
    severity: Literal["error", "warning"]
    field: str
    message: str


class Evidence(Struct, frozen=True):
    """The words that a value was read from. For a computed value, `quote` says from what."""

    language: Language | None
    page: int | None
    quote: str
    rule: str


class Unread(Struct, frozen=True):
    """A sentence with words that no rule read. Its `id` is the same whatever names and dates it has.

    It `is_general` if it has no figure, qualifier or verb of change, and so would mean the same in another notice.
    """

    id: str
    sentence: str
    is_general: bool


class Record(Struct, frozen=True, kw_only=True):
    """Everything read from one file."""

    schema_version: Literal[1] = 1
    source: Source
    status: Status
    notice: Notice = field(default_factory=Notice)
    events: list[Event] = []
    findings: list[Finding] = []
    evidence: dict[str, list[Evidence]] = {}
    unread: list[Unread] = []

    def to_json(self) -> str:
        """The record as one line of JSON."""
        return msgspec.json.encode(self).decode()

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON's own types: dates and decimals are strings."""
        plain: dict[str, Any] = msgspec.to_builtins(self)
        return plain

    @classmethod
    def from_json(cls, text: str | bytes) -> "Record":
        """The inverse of `to_json`."""
        return msgspec.json.decode(text, type=cls)


def error(code: str, path: str, message: str) -> Finding:
    return Finding(code, "error", path, message)


def warning(code: str, path: str, message: str) -> Finding:
    return Finding(code, "warning", path, message)


def json_schema() -> dict[str, Any]:
    """The record's JSON Schema. Every key is always present, so every key is required."""
    definitions = msgspec.json.schema(Record)["$defs"]
    for definition in definitions.values():
        definition["required"] = list(definition["properties"])
        for member in definition["properties"].values():
            member.pop("default", None)
    root = definitions.pop("Record")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **root, "$defs": definitions}
