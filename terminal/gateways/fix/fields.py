"""A message as its fields, in order: those that come, and those to send."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from decimal import Decimal

from terminal.core.clock import EARLIEST, LATEST
from terminal.core.money import MAX_AMOUNT, MAX_PLACES, MAX_PRICE
from terminal.core.text import Message
from terminal.files.logs import masked
from terminal.gateways.fix.tags import LENGTHS, Tag, Type

_NUMBER = re.compile(r"-?(\d{1,16}(\.\d{0,30})?|\.\d{1,30})", re.ASCII)
_STAMP = re.compile(r"(\d{8})-(\d\d:\d\d:\d\d(\.\d{1,12})?)", re.ASCII)
_SMALLEST = Decimal(1).scaleb(-MAX_PLACES)
_LONGEST_QUOTE = 300

Value = str | int | Decimal | datetime | date | None  # None and "" leave the tag out


class UnusableError(Exception):
    """A message cannot be understood, or cannot be made."""

    def __init__(self, why: Message) -> None:
        super().__init__(why)
        self.why = why


class Fields:
    """Where a tag is repeated, the first counts. An empty value counts as none."""

    def __init__(self, pairs: Iterable[tuple[int, str]]) -> None:
        self.pairs = list(pairs)
        self._first = dict(reversed(self.pairs))

    @classmethod
    def parse(cls, raw: str) -> "Fields":
        """`raw` is as the engine gives it: UTF-8, with any other bytes escaped."""
        return cls(split(raw.encode("utf-8", "surrogateescape")))

    def __contains__(self, tag: int) -> bool:
        return bool(self._first.get(tag))

    def __getitem__(self, tag: int) -> str:
        return self._first.get(tag, "")

    @property
    def type(self) -> str:
        return self[Tag.MsgType]

    def need(self, tag: Tag) -> str:
        if tag not in self:
            raise UnusableError(Message("It has no {field}.", field=_name(tag)))
        return self[tag]

    def quote(self, tag: int = Tag.Text) -> str:
        """The other side's words, made fit to show and to journal."""
        return printable(masked(self[tag])[:_LONGEST_QUOTE])

    def number(self, tag: Tag, largest: Decimal = MAX_AMOUNT) -> Decimal:
        if not _NUMBER.fullmatch(self.need(tag)) or abs(value := Decimal(self[tag])) > largest:
            raise self.unusable(tag)
        return value if len(self[tag].partition(".")[2]) <= MAX_PLACES else shortened(value)

    def price(self, tag: Tag) -> Decimal:
        return self.number(tag, MAX_PRICE)

    def time(self, *tags: Tag) -> datetime | None:
        """The first of these that is there and makes sense."""
        for found in filter(None, (_STAMP.fullmatch(self[tag]) for tag in tags)):
            with suppress(ValueError):
                at = datetime.fromisoformat(f"{found[1]}T{found[2].replace(':', '')}Z")
                if EARLIEST <= at < LATEST:
                    return at
        return None

    def day(self, tag: Tag) -> date | None:
        with suppress(ValueError):
            return date.fromisoformat(self[tag])
        return None

    def group(self, count: Tag, first: Tag) -> list["Fields"]:
        """A repeating group's entries. The last also has whatever follows the group."""
        entries: list[list[tuple[int, str]]] = []
        begun = False
        for tag, value in self.pairs:
            begun |= tag == count
            if begun and tag == first:
                entries.append([])
            if entries:
                entries[-1].append((tag, value))
        return [Fields(entry) for entry in entries]

    def unusable(self, tag: Tag) -> UnusableError:
        text = Message("Its {field} is “{value}”.", field=_name(tag), value=self.quote(tag)[:40])
        return UnusableError(text)


@dataclass(slots=True)
class Draft:
    """A message to send. Only printable ASCII gets in, so no value can add a field."""

    type: Type | None = None  # None for an entry of a group
    values: dict[int, str] = field(default_factory=dict)
    groups: dict[int, Sequence["Draft"]] = field(default_factory=dict)
    order: Sequence[int] = ()  # of an entry's tags, if not that in which they were put

    def put(self, *sets: Mapping[int, Value]) -> "Draft":
        """Later values replace earlier ones."""
        for tag, value in (pair for each in sets for pair in each.items()):
            text = _spell(value)
            if not re.fullmatch("[ -~]*", text):
                why = Message("Tag {tag} takes only half-width letters, digits and signs.", tag=tag)
                raise UnusableError(why)
            if text:
                self.values[tag] = text
            else:
                self.values.pop(tag, None)
        return self

    def repeat(self, count: Tag, entries: Iterable["Draft"]) -> "Draft":
        self.groups[count] = list(entries)
        return self


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def shortened(value: Decimal) -> Decimal:
    """To as many places as the books take."""
    return Decimal(f"{value.quantize(_SMALLEST).normalize():f}")


def _name(tag: Tag) -> str:
    return f"{tag.name} ({tag.value})"


def _spell(value: Value) -> str:
    match value:
        case None:
            return ""
        case datetime():
            return f"{value.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]
        case date():
            return f"{value:%Y%m%d}"
        case Decimal():
            return f"{value:f}"
        case _:
            return str(value)


def split(data: bytes) -> Iterator[tuple[int, str]]:
    start, sized, size = 0, 0, 0
    while (equals := data.find(b"=", start)) > 0:
        name = data[start:equals]
        tag = int(name) if name.isdigit() and len(name) < 10 else 0
        end = data.find(b"\x01", equals + 1 + (size if tag == sized else 0))
        end = len(data) if end < 0 else end
        value = data[equals + 1 : end]
        if tag in LENGTHS and value.isdigit() and len(value) < 10:
            sized, size = LENGTHS[tag], int(value)
        yield tag, _decode(value)
        start = end + 1


def _decode(value: bytes) -> str:
    """FIX leaves the encoding to the two sides, and in Japan it is often Shift-JIS."""
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("cp932", "replace")
