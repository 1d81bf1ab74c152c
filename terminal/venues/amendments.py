"""A firm's changes to rulebook data. The data itself is the pattern that they must fit."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from itertools import islice, pairwise
from typing import Any, NoReturn, cast

from terminal.core.money import MAX_LOTS, is_sane
from terminal.core.text import InputError, Message, tr
from terminal.venues.editions import Amended, Edition
from terminal.venues.traits import ChecksItsData
from terminal.venues.venue import Venue

Data = Mapping[str, Any]
Key = tuple[str, ...]

_GROWING = ("products", "calendars")  # tables that take new rows
_DATE_LISTS = ("special_holidays", "added", "removed")  # these add up; other lists are replaced
_ABOVE_ZERO = ("tick", "unit", "face", "interval", "count", "months")
_FIXED = ("code", "unit", "face", "quoted_per", "quoted_in_cents")  # open lots are counted in them
_PAIR = re.compile(r"([A-Z]{3})/(?!\1)[A-Z]{3}(-[A-Z]{1,3})?")
_NAME = re.compile(r"[A-Z][A-Z0-9]{0,11}")
_LONGEST_LIST, _LONGEST_TEXT, _LARGEST_SIZE = 100, 200, 10**10
_APPOINTMENTS_TRIED = 60


@dataclass(frozen=True, slots=True, kw_only=True)
class Amendment:
    source: str  # its file, for errors and the edition's name
    venue: str
    effective: date  # the first trading day on which it holds
    changes: Data

    def refuse(self, key: Key, cause: Message) -> NoReturn:
        raise InputError(
            tr("{file}: {key}: {cause}", file=self.source, key=_spell(key), cause=cause)
        )


def amend(build: Callable[[Data], Venue], data: Data, amendments: Sequence[Amendment]) -> Venue:
    """The venue of `data` with these amendments, each tried out before it is taken."""
    editions = {date.min: build(data)}
    for amendment in sorted(amendments, key=lambda amendment: amendment.effective):
        edition = f"{data['edition']}; amended from {amendment.effective}"
        data = _Merger(amendment, data).table((), {**data, "edition": edition}, amendment.changes)
        editions[amendment.effective] = _tried(build, data, amendment)
    if not amendments:
        return editions[date.min]
    return cast(Venue, Amended([Edition(venue, day) for day, venue in editions.items()]))


def _tried(build: Callable[[Data], Venue], data: Data, amendment: Amendment) -> Venue:
    changed = list(_keys(amendment.changes))
    try:
        venue = build(data)
        for key, cause in venue.flaws() if isinstance(venue, ChecksItsData) else ():
            amendment.refuse(_nearest(key, changed), cause)
        start = datetime.combine(amendment.effective, time(), venue.zone)
        for contract in venue.contracts(start):
            venue.session(contract, start)
        times = [appointment.at for appointment in islice(venue.agenda(start), _APPOINTMENTS_TRIED)]
    except (ValueError, LookupError, ArithmeticError) as error:
        cause = Message("This cannot be applied: {error}.", error=error)
        amendment.refuse(_nearest(tuple(re.findall(r"\w+", str(error))), changed), cause)
    if any(later < earlier for earlier, later in pairwise(times)):
        amendment.refuse(
            changed[0], Message("A trading day would start before the last has ended.")
        )
    return venue


def _keys(table: Data, path: Key = ()) -> Iterator[Key]:
    for name, value in table.items():
        yield from _keys(value, (*path, name)) if isinstance(value, dict) else [(*path, name)]


def _nearest(words: Key, changed: list[Key]) -> Key:
    """The key in the file that has most to do with a fault."""
    return max(changed, key=lambda key: len({*key} & {*words}), default=words)


def _spell(key: Key) -> str:
    parts = (part[:40] for part in key)
    return ".".join(p if re.fullmatch(r"[\w-]+", p) else f'"{p}"' for p in map(_printable, parts))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text)


class _Merger:
    def __init__(self, amendment: Amendment, data: Data) -> None:
        self._amendment = amendment
        self._defaults: dict[str, Any] = data.get("every_product", {})

    def table(self, path: Key, old: Data, changes: Data, like: Sequence[Data] = ()) -> Data:
        """`like` are the tables beside this one: it may have any key that one of them has."""
        merged = dict(old)
        for name, value in changes.items():
            key, examples = (*path, name), [t[name] for t in (old, *like) if name in t]
            if len(path) == 1 and path[0] in _GROWING:
                merged[name] = self._row(key, old, self._table(key, value))
            elif not examples:
                self._unknown(key, [name for table in (old, *like) for name in table])
            elif isinstance(examples[0], dict):
                merged[name] = self.table(key, old.get(name, {}), self._table(key, value))
            else:
                merged[name] = self._value(key, value, examples)
                if name in _DATE_LISTS:
                    merged[name] = [*old.get(name, ()), *merged[name]]
                elif name in _FIXED and old and merged[name] != {**self._defaults, **old}.get(name):
                    self._refuse(key, Message("This cannot change. List a new product instead."))
        return merged

    def _row(self, key: Key, rows: Data, changes: Data) -> Data:
        is_product, name = key[0] == "products", key[1]
        like = [*rows.values(), self._defaults] if is_product else [*rows.values()]
        if name in rows:
            return self.table(key, rows[name], changes, like)
        model = next(iter(rows))
        if not (_PAIR if _PAIR.fullmatch(model) else _NAME).fullmatch(name):
            self._unknown(key, list(rows))
        row = dict(self.table(key, {}, changes, like))
        for needed, example in rows[model].items():
            if needed not in row and all(needed in other for other in rows.values()):
                if not isinstance(example, list):
                    text = Message("“{name}” is new, so it needs this key too.", name=name)
                    self._refuse((*key, needed), text)
                row[needed] = []
        return row

    def _table(self, key: Key, value: object) -> Data:
        if not isinstance(value, dict):
            self._refuse(key, Message("This is a table. Give its keys their own values."))
        return value

    def _value(self, key: Key, value: object, examples: Sequence[Any]) -> object:
        match examples[0]:
            case bool():
                if not isinstance(value, bool):
                    self._refuse(key, Message("Write true or false."))
                return value
            case int():
                return self._whole(key, value, max(examples))
            case date():
                return self._date(key, value)
            case time():
                return self._time(key, value)
            case list():
                return self._list(key, value, [item for each in examples for item in each])
            case dict():
                return self.table(key, {}, self._table(key, value), examples)
            case str(text) if _decimal(text) is not None:
                return self._figure(key, value, signed=key[-1] == "delta")
        if not isinstance(value, str) or not 0 < len(value) <= _LONGEST_TEXT:
            self._refuse(key, Message("Write up to {n} characters, in quotes.", n=_LONGEST_TEXT))
        return _printable(value)

    def _list(self, key: Key, value: object, examples: list[Any]) -> list[object]:
        if not isinstance(value, list) or len(value) > _LONGEST_LIST:
            self._refuse(key, Message("Write up to {n} items, in [ and ].", n=_LONGEST_LIST))
        if key[-1] not in _DATE_LISTS:
            return [self._value(key, item, examples or ["text"]) for item in value]
        days, effective = [self._date(key, item) for item in value], self._amendment.effective
        if days and min(days) < effective:
            text = Message("{day} is before the effective date, {on}.", day=min(days), on=effective)
            self._refuse(key, text)
        return list(days)

    def _whole(self, key: Key, value: object, example: int) -> int:
        least = int(key[-1] in _ABOVE_ZERO)
        most = MAX_LOTS if example == 0 else min(max(example * 100, 1000), _LARGEST_SIZE)
        most = _LARGEST_SIZE if key[-1] == "unit" else most
        if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
            text = Message("Write a whole number from {least} to {most}.", least=least, most=most)
            self._refuse(key, text)
        return value

    def _figure(self, key: Key, value: object, *, signed: bool) -> str:
        figure = _decimal(str(value)) if isinstance(value, str | int | Decimal) else None
        if figure is None or not is_sane(figure):
            self._refuse(key, Message("Write a decimal number, such as 0.005."))
        if key[-1] in _ABOVE_ZERO and figure <= 0:
            self._refuse(key, Message("This must be above 0."))
        if figure < 0 and not signed:
            self._refuse(key, Message("This cannot be negative."))
        return f"{figure:f}"

    def _date(self, key: Key, value: object) -> date:
        if (day := as_date(value)) is None:
            self._refuse(key, Message("Write a date, such as 2027-03-01."))
        return day

    def _time(self, key: Key, value: object) -> time:
        with suppress(ValueError):
            value = time.fromisoformat(value.zfill(5)) if isinstance(value, str) else value
        if not isinstance(value, time) or value.tzinfo:
            self._refuse(key, Message("Write a time in the exchange's zone, such as 08:30:00."))
        return value

    def _unknown(self, key: Key, known: list[str]) -> NoReturn:
        near = get_close_matches(key[-1][:40].lower(), [name.lower() for name in known], 1)
        choices = [n for n in dict.fromkeys(known) if n.lower() in near] or sorted({*known})[:20]
        text = Message("There is no such key. Did you mean {keys}?", keys=", ".join(choices))
        self._refuse(key, text)

    def _refuse(self, key: Key, cause: Message) -> NoReturn:
        self._amendment.refuse(key, cause)


def as_date(value: object) -> date | None:
    """A TOML date, or one in quotes."""
    with suppress(ValueError):
        value = date.fromisoformat(value) if isinstance(value, str) else value
    return value if isinstance(value, date) and not isinstance(value, datetime) else None


def _decimal(text: str) -> Decimal | None:
    try:
        figure = Decimal(text)
    except InvalidOperation:
        return None
    return figure if figure.is_finite() else None
