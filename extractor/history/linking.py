"""Which notices are about one event: by the numbers that they cite, and by underlying, action and date."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from datetime import date, timedelta
from itertools import combinations, product

from msgspec import Struct

from extractor.model.record import Action, Event, Kind, Notice, Publisher, Record, Reference, Share
from extractor.model.share_names import alike, name_key

# Notices that date one action on one share this close together disagree; they do not announce two events.
_DAYS_APART = 4
# Avvisi are numbered afresh each year.
_CITABLE_FOR = timedelta(days=300)


class Card(Struct, frozen=True):
    """The little that linking needs to know about one event of one record. `sha256` is its source's key."""

    sha256: str
    index: int
    alone: bool
    publisher: Publisher | None
    kind: Kind | None
    number: str | None
    issued: date | None
    references: tuple[Reference, ...]
    share: Share
    action: Action | None
    day: date | None
    is_an_update: bool = False


def cards_of(record: Record) -> list[Card]:
    notice = record.notice
    return [
        Card(
            sha256=record.source.key,
            index=index,
            alone=len(record.events) == 1,
            publisher=notice.publisher,
            kind=notice.kind,
            number=notice.number,
            issued=notice.date,
            references=tuple(notice.references),
            share=event.underlying,
            action=event.action,
            # K is announced on the last cum evening.
            day=event.effective_date or (notice.date if notice.kind == "k_announcement" else None),
            is_an_update=_is_an_update(event, notice),
        )
        for index, event in enumerate(record.events)
    ]


def _is_an_update(event: Event, notice: Notice) -> bool:
    """It makes no sense alone: it calls an action off, names none, or corrects a notice that it does not cite."""
    is_a_fragment = event.action is None and notice.kind != "k_announcement"
    return bool(event.called_off or is_a_fragment or (notice.kind == "correction" and not notice.references))


def link(cards: Iterable[Card]) -> list[list[Card]]:
    """The cards of each event. The result does not depend on the order of `cards`."""
    ordered = sorted(set(cards), key=lambda card: (card.sha256, card.index))
    parent = {card: card for card in ordered}

    def root(card: Card) -> Card:
        while parent[card] is not card:
            parent[card] = card = parent[parent[card]]
        return card

    for first, second in (*_by_terms(ordered), *_by_numbers(ordered), *_updates(ordered)):
        parent[root(first)] = root(second)
    groups = defaultdict(list)
    for card in ordered:
        groups[root(card)].append(card)
    return list(groups.values())


def cites(card: Card, reference: Reference, other: Card) -> bool:
    if reference.number != (other.number or "").partition("/")[0] or card.sha256 == other.sha256:
        return False
    if reference.date and other.issued:
        return abs((reference.date - other.issued).days) <= _DAYS_APART
    return not (card.issued and other.issued) or timedelta(0) <= card.issued - other.issued <= _CITABLE_FOR


def _same_share(first: Card, second: Card, *, cited: bool) -> bool:
    """A citation vouches for a short form of the name, and for a class that one of the two leaves out."""
    a, b = first.share, second.share
    classes = {
        a.share_class or (b.share_class if cited else None) or "ordinary",
        b.share_class or (a.share_class if cited else None) or "ordinary",
    }
    if a.symbol and b.symbol:
        return a.symbol == b.symbol
    if not a.name or not b.name:
        return cited
    is_short_form = alike(a.name, b.name) and (cited or (first.day == second.day and first.issued != second.issued))
    return len(classes) == 1 and (
        name_key(a.name) == name_key(b.name) or is_short_form or a.name == b.symbol or b.name == a.symbol
    )


def _same_action(first: Card, second: Card) -> bool:
    return first.action == second.action or None in (first.action, second.action)


def _alike_cards(cards: Iterable[Card]) -> list[list[Card]]:
    """Cards that say the same of share, action and date, so that one can stand for them all."""
    groups = defaultdict(list)
    for card in cards:
        groups[card.share, card.action, card.day].append(card)
    return list(groups.values())


def _by_terms(cards: list[Card]) -> Iterator[tuple[Card, Card]]:
    by_day: dict[date, list[Card]] = defaultdict(list)
    for first, *others in _alike_cards(card for card in cards if card.day and card.share.name):
        yield from ((first, other) for other in others)
        assert first.day
        by_day[first.day].append(first)
    for day, own in by_day.items():
        later = [card for ahead in range(1, _DAYS_APART + 1) for card in by_day.get(day + timedelta(ahead), ())]
        for first, second in (*combinations(own, 2), *product(own, later)):
            are_two_notices = first.sha256 != second.sha256
            if are_two_notices and _same_action(first, second) and _same_share(first, second, cited=False):
                yield first, second


def _updates(cards: list[Card]) -> Iterator[tuple[Card, Card]]:
    """Whatever it cites, an update is about the share's event that is just then under way."""
    for card in (card for card in cards if card.is_an_update and card.issued and card.share.name):
        for other in (other for other in cards if other.day and other.sha256 != card.sha256):
            assert card.issued and other.day
            is_under_way = (other.issued or card.issued) <= card.issued <= other.day + timedelta(_DAYS_APART)
            if is_under_way and other.day - card.issued < _CITABLE_FOR and _same_action(card, other):
                yield from [(card, other)] * _same_share(card, other, cited=not card.share.share_class)


def _by_numbers(cards: list[Card]) -> Iterator[tuple[Card, Card]]:
    numbered: dict[str, list[Card]] = defaultdict(list)
    shared: dict[Hashable, list[Card]] = defaultdict(list)
    for card in cards:
        if card.number:
            numbered[card.number.partition("/")[0]].append(card)
            shared[card.publisher, card.number, card.issued].append(card)
        for reference in card.references:
            if reference.date and card.kind == "adjustment":
                shared[reference.number, reference.date, card.action, card.issued].append(card)
    for card in cards:
        yield from ((card, other) for other in _cited(card, numbered))
    # One notice in two forms or languages, or two of one day that rest on the same announcement.
    for sharing in shared.values():
        groups = _alike_cards(sharing)
        for (first, *_), (second, *_) in combinations(groups, 2):
            alone = first.alone and second.alone
            are_halves = alone and len(groups) == 2 and _differ_only_in_the_share(first, second)
            if first.sha256 != second.sha256 and (are_halves or _same_share(first, second, cited=alone)):
                yield first, second
        yield from ((first, other) for first, *others in groups for other in others)


def _differ_only_in_the_share(first: Card, second: Card) -> bool:
    return bool(first.number) and (first.number, first.day, first.action) == (second.number, second.day, second.action)


def _cited(card: Card, numbered: dict[str, list[Card]]) -> Iterator[Card]:
    related = []
    for reference in card.references:
        for other in numbered.get(reference.number, ()):
            if not cites(card, reference, other):
                continue
            fits = _same_share(card, other, cited=other.alone or not card.share.share_class)
            if (card.is_an_update and fits) or (
                reference.relation == "corrects" and (fits or (card.alone and other.alone))
            ):
                yield other
            elif fits and _same_action(card, other):
                related.append(other)
    on_the_day = [other for other in related if other.day == card.day]
    # An Avviso that cites one of another date recalls an earlier event; a follow-up that does so disagrees with it.
    is_follow_up = card.kind != "adjustment" or card.publisher in ("ccg", "euronext_clearing")
    yield from on_the_day or (related if is_follow_up else ())
