"""What a FIX profile says: its sessions, and the counterparty's dialect."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from terminal.core.accounts import Account, AccountKind, Closing, Role, User
from terminal.core.money import MAX_LOTS
from terminal.core.orders import Duration, OrderType
from terminal.core.text import tr
from terminal.files.profile_keys import HOST, Keys, is_loopback
from terminal.files.schedule import Boundary, Schedule

Tags = Mapping[int, str]  # an empty value leaves the tag out

FIX_42, FIX_44 = "FIX.4.2", "FIX.4.4"
SECRET_TAGS = frozenset({91, 96, 554, 925})
# The engine's own, and those that say which order a message is about, and for how much.
_RESERVED = frozenset(
    {8, 9, 10, 34, 35, 43, 49, 52, 56, 95, 97, 98, 108, 122, 141, 11, 38, 41, 54, 262, 571}
)
_LARGEST_TAG = 999_999
_SESSION_KEYS = (
    *("version", "host", "port", "sender", "target", "tls", "private_line"),
    *("username", "authentication", "heartbeat", "reset_on_logon", "start", "end"),
)
_PRICE_KEYS = ("depth", "incremental", "entry_types")
KEYS = (
    *_SESSION_KEYS,
    *("user", "role", "member", "order_types", "durations", "status_requests", "replace", "blocks"),
    *("market_data", "drop_copy", "symbols", "accounts", "members", "tags", "groups"),
)
_ORDER_TYPES = [kind for kind in OrderType if kind is not OrderType.BLOCK]
_TAG_SETS = ("header", "logon", "order", "cancel", "status", "market_data", "block")


class Authentication(StrEnum):
    NONE = "none"
    PASSWORD = "password"
    RAW_DATA = "raw-data"


class Blocks(StrEnum):
    """Which answer makes a block a trade."""

    NONE = "none"
    ACK = "ack"
    REPORT = "report"


@dataclass(frozen=True, slots=True)
class FixSession:
    version: str
    host: str
    port: int
    sender: str
    target: str
    tls: bool
    username: str
    authentication: Authentication
    heartbeat: int
    reset_on_logon: bool
    schedule: Schedule | None

    @property
    def name(self) -> str:
        return f"{self.version} {self.sender} {self.target}"


@dataclass(frozen=True, slots=True)
class MarketData:
    session: FixSession  # may be that of the orders
    depth: int  # zero for the whole book
    incremental: bool
    entry_types: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Listing:
    """How the counterparty names a contract, or every month of a future."""

    tags: Tags
    units: int = 1  # of its quantities, in a lot


@dataclass(frozen=True, slots=True)
class Holder:
    account: Account
    tags: Tags


@dataclass(frozen=True, slots=True, kw_only=True)
class FixProfile:
    orders: FixSession
    market_data: MarketData | None
    drop_copy: FixSession | None
    user: User
    order_types: frozenset[OrderType]
    durations: frozenset[Duration]
    status_requests: bool
    replace: bool
    blocks: Blocks
    symbols: Mapping[str, Listing]
    accounts: Mapping[str, Holder]
    members: Mapping[str, str]
    tags: Mapping[str, Tags]
    groups: Mapping[int, tuple[int, ...]]

    @property
    def sessions(self) -> list[FixSession]:
        prices = self.market_data.session if self.market_data else None
        return list(dict.fromkeys(filter(None, (self.orders, prices, self.drop_copy))))


def read_fix(keys: Keys, *, certificates: bool) -> FixProfile:
    orders = _session(keys, certificates)
    role = keys.choice("role", list(Role), Role.SUPERVISOR)
    user = User(keys.text("user", orders.sender), role, _word(keys, "member", orders.sender))
    sets = keys.inner("tags")
    sets.only([*_TAG_SETS, *_ORDER_TYPES, *Duration])
    tags = {name: _tags(sets.inner(name)) for name in sets}
    standard = [x for x in _ORDER_TYPES if x is not OrderType.OCO or 40 in tags.get(x, {})]
    order_types = keys.choices("order_types", _ORDER_TYPES, standard)
    if not order_types.issubset(standard):
        keys.refuse("order_types", tr("FIX has no OCO order. Give its tag 40 under [tags.oco]."))
    blocks = keys.choice("blocks", list(Blocks), Blocks.NONE)
    if blocks is not Blocks.NONE and orders.version != FIX_44:
        keys.refuse("blocks", tr("Block trades need FIX.4.4."))
    symbols, members, groups = map(keys.inner, ("symbols", "members", "groups"))
    profile = FixProfile(
        orders=orders,
        market_data=_market_data(keys, certificates) if "market_data" in keys else None,
        drop_copy=_drop_copy(keys, certificates) if "drop_copy" in keys else None,
        user=user,
        order_types=order_types,
        durations=keys.choices("durations", list(Duration), list(Duration)),
        status_requests=keys.flag("status_requests", default=True),
        replace=keys.flag("replace", default=True),
        blocks=blocks,
        symbols=_symbols(symbols),
        accounts=_accounts(keys.inner("accounts"), user.member),
        members={id: members.text(id) for id in members},
        tags=tags,
        groups={
            _tag(groups, key): tuple(x.number(key, most=_LARGEST_TAG) for x in groups.each(key))
            for key in groups
        },
    )
    if profile.market_data and not profile.symbols:
        keys.refuse("market_data", tr("List the contracts that are wanted under [symbols]."))
    names = [session.name for session in profile.sessions]
    if len(set(names)) < len(names) or profile.drop_copy == orders:
        text = tr("A second session needs a sender or a target of its own.")
        keys.refuse("drop_copy" if profile.drop_copy else "market_data", text)
    return profile


def _session(keys: Keys, certificates: bool) -> FixSession:
    version, host = keys.choice("version", (FIX_42, FIX_44)), keys.text("host").lower()
    if not re.fullmatch(f"{HOST}|[0-9a-f:]+", host):
        keys.refuse("host", tr("Write a host's name or its IP address."))
    private = keys.flag("private_line", default=False) or is_loopback(host)
    tls = keys.flag("tls", default=certificates or not private)
    if not (tls or private):
        text = tr("Plain TCP is only for this computer, or with private_line = true.")
        keys.refuse("tls", text)
    username = _word(keys, "username", "")
    usual = Authentication.PASSWORD if username else Authentication.NONE
    return FixSession(
        version,
        host.strip("[]"),
        keys.number("port", most=65535),
        _comp_id(keys, "sender"),
        _comp_id(keys, "target"),
        tls,
        username,
        keys.choice("authentication", list(Authentication), usual),
        keys.number("heartbeat", 30, most=600),
        keys.flag("reset_on_logon", default=False),
        _schedule(keys) if "start" in keys or "end" in keys else None,
    )


def _inheriting(keys: Keys, name: str, more: tuple[str, ...] = ()) -> Keys:
    own = keys.inner(name)
    own.only((*_SESSION_KEYS, *more))
    return replace(own, table={**keys.table, **own.table})


def _market_data(keys: Keys, certificates: bool) -> MarketData:
    own = _inheriting(keys, "market_data", _PRICE_KEYS)
    whole = own.table.get("depth", 0) == 0
    types = own.choices("entry_types", list("0126B"), list("012"))
    return MarketData(
        _session(own, certificates),
        0 if whole else own.number("depth", most=1000),
        own.flag("incremental", default=True),
        tuple(sorted(types)),
    )


def _drop_copy(keys: Keys, certificates: bool) -> FixSession:
    return _session(_inheriting(keys, "drop_copy"), certificates)


def _schedule(keys: Keys) -> Schedule:
    def boundary(key: str) -> Boundary:
        found = Boundary.read(keys.text(key))
        if found is None:
            keys.refuse(key, tr("Write it as “07:00 Asia/Tokyo” or “Mon 07:00 Asia/Tokyo”."))
        return found

    start, end = boundary("start"), boundary("end")
    if (start.weekday is None) != (end.weekday is None):
        keys.refuse("end", tr("Give a day of the week for both start and end, or for neither."))
    return Schedule(start, end)


def _symbols(keys: Keys) -> dict[str, Listing]:
    listings: dict[str, Listing] = {}
    for symbol in keys:
        if isinstance(keys.table[symbol], dict):
            own = keys.inner(symbol)
            listing = Listing(_tags(own, "units"), own.number("units", 1, most=MAX_LOTS * 1000))
        else:
            listing = Listing({55: _word(keys, symbol)})
        if not (listing.tags.get(55) or listing.tags.get(48)):
            keys.refuse(symbol, tr("A contract needs tag 55 or tag 48."))
        if any(other.tags == listing.tags for other in listings.values()):
            keys.refuse(symbol, tr("Another line has the same name at the counterparty."))
        listings[symbol] = listing
    return listings


def _accounts(keys: Keys, member: str) -> dict[str, Holder]:
    holders: dict[str, Holder] = {}
    for id in keys:
        if not (0 < len(id) <= 128 and id.isprintable()):
            keys.refuse(id, tr("Enter an id of 1 to {most} printable characters.", most=128))
        own = keys.inner(id) if isinstance(keys.table[id], dict) else None
        tags = _tags(own, "kind", "closing") if own else {1: _word(keys, id)}
        own = own or Keys(keys.path, {})
        kind = own.choice("kind", list(AccountKind), AccountKind.HOUSE)
        closing = own.choice("closing", list(Closing), Closing.FIFO)
        if len(keys.table) > 1 and not tags.get(1):
            keys.refuse(id, tr("Where there are several accounts, each needs tag 1."))
        if any(other.tags[1] == tags[1] for other in holders.values()):
            keys.refuse(id, tr("Another line has the same name at the counterparty."))
        holders[id] = Holder(Account(id, kind, closing, member=member), tags)
    return holders or {member: Holder(Account(member, AccountKind.HOUSE, member=member), {})}


def _tags(keys: Keys, *named: str) -> dict[int, str]:
    keys.no_secrets()
    tags = {}
    for key in (key for key in keys if key not in named):
        tag, value = _tag(keys, key), keys.table[key]
        if tag in SECRET_TAGS:
            keys.refuse_secret(key)
        if tag in _RESERVED:
            keys.refuse(key, tr("Kawase sets this tag itself."))
        tags[tag] = str(value) if type(value) is int or value == "" else _word(keys, key)
    return tags


def _tag(keys: Keys, key: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,5}", key):
        keys.refuse(key, tr("This must be a tag's number."))
    return int(key)


def _word(keys: Keys, key: str, default: str | None = None) -> str:
    if not re.fullmatch("[ -~]*", text := keys.text(key, default)):
        keys.refuse(key, tr("FIX takes only half-width letters, digits and signs here."))
    return text


def _comp_id(keys: Keys, key: str) -> str:
    """The engine names its files after these."""
    if not re.fullmatch(r"[\w.@#+-][\w .@#+-]{0,63}", text := keys.text(key), re.ASCII):
        keys.refuse(key, tr("Use up to 64 half-width letters, digits, spaces and . @ # + - _"))
    return text
