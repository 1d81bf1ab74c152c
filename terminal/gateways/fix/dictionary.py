"""The least that QuickFIX must be told to take a message in: which tags may be repeated.

It checks no value, since a fill that is rejected over a field that Kawase never reads is lost.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from string import ascii_letters, ascii_uppercase, digits

from terminal.gateways.fix.tags import LENGTHS, Type

_INSTRUMENT = (
    "55 65 48 22 454-456 460 461 167 762 200 205 541 201 224-228 239 240 255 543 470-472 202 947 "
    "206 231 223 207 106 348-351 107 691 667 873-876 864-868"
)
_UNDERLYING = (
    "311 312 305-310 313 315-318 241-247 256 362-365 435 436 457-459 462 463 542 592-595 763 810 "
    "877-879 882-889 941"
)
_LEG = (
    "600-624 248-254 257 524 525 538 539 545 556 564-566 587 588 596-599 637 654 683 687-690 739 "
    "740 764 804 805 942 955 956"
)
_PARTY = "448 447 452 802 523 803"
_ALLOCATION = "79 80 467 661 736 756-760 806 807"
# By the tag that counts it: a group's members in 4.2 or 4.4, with those of the groups inside it.
_GROUPS = {
    33: "58 354 355",
    78: _ALLOCATION,
    136: "137-139 891",
    146: f"46 {_INSTRUMENT}",
    215: "216 217",
    232: "233 234",
    268: (
        f"279 269-278 280 282-292 299 15 18 37 58 59 83 110 126 336 346 354 355 387 432 451 546 "
        f"625 811 1023 {_INSTRUMENT} 711 {_UNDERLYING} 555 {_LEG}"
    ),
    382: "375 337 437 438 655",
    384: "372 385",
    453: _PARTY,
    454: "455 456",
    518: "519-521",
    552: (
        "54 37 1 11-13 15 18 40 58 66 70 77 78 81 118-120 136-139 155-159 198 230 232-234 237 238 "
        "336 354 355 376 377 381 453 479 483 497 518-521 526 528 529 575-579 581 582 591 625 660 "
        f"738 752 821 825 826 891 920-922 943 {_PARTY} {_ALLOCATION}"
    ),
    555: _LEG,
    711: _UNDERLYING,
    753: "707 708",
    768: "769-771",
    816: "817",
    864: "865-868",
}
_HOPS = {627: [628, 629, 630]}
_WITH_GROUPS = (
    Type.Logon,
    Type.News,
    Type.ExecutionReport,
    Type.MarketDataSnapshotFullRefresh,
    Type.MarketDataIncrementalRefresh,
    Type.MarketDataRequestReject,
    Type.TradeCaptureReport,
    Type.TradeCaptureReportAck,
)


def groups(own: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    """The standard's, with a counterparty's own groups and its additions to the others."""
    return {
        count: list(dict.fromkeys([*_numbers(_GROUPS.get(count, "")), *own.get(count, ())]))
        for count in {*_GROUPS, *own}
    }


def dictionary(version: str, own: Mapping[int, Sequence[int]]) -> str:
    repeated = groups(own)
    tags = {tag for count, members in (repeated | _HOPS).items() for tag in (count, *members)}
    data = set(LENGTHS.values())
    types = [*digits, *ascii_letters, *map("".join, product("ABU", ascii_uppercase + digits))]
    body = _groups(repeated)
    messages = "".join(
        f'<message name="M{kind}" msgtype="{kind}">{body * (kind in _WITH_GROUPS)}</message>'
        for kind in types
    )
    fields = "".join(
        f'<field number="{tag}" name="T{tag}" type="{"DATA" if tag in data else "STRING"}"/>'
        for tag in sorted({8, 10, *tags, *data})
    )
    return (
        f'<fix type="FIX" major="4" minor="{version[-1]}">'
        f"<header>{_field(8)}{_groups(_HOPS)}</header><trailer>{_field(10)}</trailer>"
        f"<messages>{messages}</messages><fields>{fields}</fields></fix>"
    )


def _groups(repeated: Mapping[int, Sequence[int]]) -> str:
    return "".join(
        f'<group name="T{count}" required="N">{"".join(map(_field, members))}</group>'
        for count, members in repeated.items()
    )


def _field(tag: int) -> str:
    return f'<field name="T{tag}" required="N"/>'


def _numbers(ranges: str) -> Iterator[int]:
    for first, _, last in (word.partition("-") for word in ranges.split()):
        yield from range(int(first), int(last or first) + 1)
