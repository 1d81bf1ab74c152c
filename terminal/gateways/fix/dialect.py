"""Between Kawase's contracts, accounts and orders and one counterparty's tags for them."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal

from terminal.api.blocks import BlockTerms, Capacity
from terminal.core.accounts import Closing
from terminal.core.contracts import Contract
from terminal.core.money import MAX_LOTS
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType, Side
from terminal.core.text import Message
from terminal.files.fix_profile import FIX_42, FixProfile, Listing, MarketData, Tags
from terminal.gateways.fix.fields import Draft, Fields, UnusableError, Value
from terminal.gateways.fix.store import Ticket
from terminal.gateways.fix.tags import Tag, Type
from terminal.venues.options.venue import options_venue
from terminal.venues.registry import Venues

SIDES = {Side.BUY: "1", Side.SELL: "2"}
_SIDES_IN = {"1": Side.BUY, "2": Side.SELL, "5": Side.SELL, "6": Side.SELL}  # and short sales
_EFFECTS = {Effect.OPEN: "O", Effect.CLOSE: "C"}
_ORDER_TYPES = {
    OrderType.MARKET: "1",
    OrderType.LOSS_CUT: "1",
    OrderType.AT_OPEN: "1",
    OrderType.LIMIT: "2",
    OrderType.TRIGGER_MARKET: "3",
    OrderType.TRIGGER_LIMIT: "4",
}
# FIX has no Week, so that goes as good till the time when the exchange would drop it.
_TIMES_IN_FORCE = {
    Duration.DAY: "0",
    Duration.GTC: "1",
    Duration.IC: "3",
    Duration.GTD: "6",
    Duration.WEEK: "6",
}
_AT_THE_OPENING, _CANCEL_ON_HALT, _AUTOMATED = "2", "K", "1"
_MONTH = re.compile(r"(.+):(\d{4})-(\d\d)")
_NAMING = (Tag.Symbol, Tag.SecurityID)
_INSTRUMENT_ORDER = (55, 65, 48, 22, 460, 461, 167, 762, 200, 205, 541, 201, 202, 231, 207)
_SIDE_ORDER = (Tag.Side, Tag.OrderID, Tag.NoPartyIDs, Tag.Account, Tag.AccountType, 77)


class Dialect:
    def __init__(self, profile: FixProfile, venues: Venues) -> None:
        self.profile, self._venues = profile, venues
        self._by_name: dict[tuple[int, str], list[str]] = {}
        for key, listing in profile.symbols.items():
            for tag in _NAMING:
                self._by_name.setdefault((tag, listing.tags.get(tag, "")), []).append(key)

    def flaws(self, now: datetime) -> Iterator[tuple[str, Message]]:
        """The lines of [symbols] that name nothing which can be traded."""
        for key in self.profile.symbols:
            contract = self._venues.find(key)
            if contract is None and not self._months(key, now):
                yield key, self._venues.unknown(key, now).message
            elif contract and (contract.legs or contract.is_chain):
                yield key, Message("Strategies and whole chains are not traded over FIX.")

    def symbols(self, now: datetime) -> list[str]:
        """Those that the profile lists, or all if it lists none."""
        if not self.profile.symbols:
            return [c.symbol for c in self._venues.contracts(now) if _is_outright(c)]
        found = (
            [k] if self._venues.find(k) else self._months(k, now) for k in self.profile.symbols
        )
        return list(dict.fromkeys(symbol for symbols in found for symbol in symbols))

    def carried(self, now: datetime) -> frozenset[str]:
        """`symbols`, and the chains of the options among them."""
        symbols = self.symbols(now)
        chains = (
            venue.chain(contract).symbol
            for contract in map(self._venues.contract, symbols)
            if contract.option and (venue := options_venue(self._venues[contract.symbol]))
        )
        return frozenset((*symbols, *chains))

    def listing(self, symbol: str) -> Listing:
        listings, contract = self.profile.symbols, self._venues.find(symbol)
        month = _MONTH.fullmatch(symbol)
        if symbol in listings:
            return listings[symbol]
        if contract and _is_outright(contract):
            if not listings:
                return Listing({Tag.Symbol: symbol})
            if month and (product := listings.get(month[1])):
                dated = {Tag.MaturityMonthYear: month[2] + month[3], **product.tags}
                return Listing(dated, product.units)
        text = Message("{symbol} is not among the profile's symbols.", symbol=symbol[:100])
        raise UnusableError(text)

    def symbol_in(self, message: Fields) -> str:
        """The one contract whose tags agree with those that the message has."""
        names = [(tag, message[tag]) for tag in _NAMING if tag in message]
        keys = {key for name in names for key in self._by_name.get(name, ())}
        month = message[Tag.MaturityMonthYear]
        found = set()
        for key in keys if self.profile.symbols else [message[Tag.Symbol]]:
            symbol = key if self._venues.find(key) else f"{key}:{month[:4]}-{month[4:6]}"
            if self._venues.find(symbol) and _agrees(self.listing(symbol).tags, message):
                found.add(symbol)
        if len(found) != 1:
            name = " ".join(filter(None, map(message.quote, (*_NAMING, Tag.MaturityMonthYear))))
            text = Message("“{name}” is not one of the profile's symbols.", name=name)
            raise UnusableError(text)
        return found.pop()

    def account_in(self, message: Fields) -> str:
        for id, holder in self.profile.accounts.items():
            theirs = holder.tags.get(Tag.Account)
            alone = len(self.profile.accounts) == 1 and not (theirs and Tag.Account in message)
            if alone or theirs == message[Tag.Account]:
                return id
        name = message.quote(Tag.Account)
        raise UnusableError(Message("“{name}” is not one of the profile's accounts.", name=name))

    def side_in(self, message: Fields) -> Side:
        if message.need(Tag.Side) not in _SIDES_IN:
            raise message.unusable(Tag.Side)
        return _SIDES_IN[message[Tag.Side]]

    def effect_in(self, message: Fields) -> Effect:
        return Effect.CLOSE if message[Tag.PositionEffect] == "C" else Effect.OPEN

    def lots_in(self, message: Fields, tag: Tag, symbol: str) -> int:
        lots, rest = divmod(message.number(tag), self.listing(symbol).units)
        if rest or not 0 <= lots <= MAX_LOTS:
            raise message.unusable(tag)
        return int(lots)

    def order(
        self, name: str, order: OrderRequest, expires: datetime | None, now: datetime
    ) -> Draft:
        if order.session or (order.cancel_on_halt and self.profile.orders.version == FIX_42):
            raise UnusableError(Message("This connection does not carry that condition."))
        duration = Duration.IC if order.is_immediate else order.duration or Duration.DAY
        lasting = _AT_THE_OPENING if order.type is OrderType.AT_OPEN else _TIMES_IN_FORCE[duration]
        terms: dict[int, Value] = {
            Tag.ClOrdID: name,
            Tag.HandlInst: _AUTOMATED,
            Tag.OrderQty: self._quantity(order.symbol, order.quantity),
            Tag.OrdType: _ORDER_TYPES.get(order.type),
            Tag.Price: order.price,
            Tag.StopPx: order.trigger,
            Tag.TimeInForce: lasting,
            Tag.ExpireTime: (order.until or expires) if lasting == "6" else None,
            Tag.ExecInst: _CANCEL_ON_HALT if order.cancel_on_halt else None,
            Tag.PositionEffect: self._effect(order.account, order.effect),
            Tag.TransactTime: now,
        }
        own = map(self._tags, ("order", duration, order.type))
        account = self.profile.accounts[order.account].tags
        return Draft(Type.NewOrderSingle).put(terms, self._about(order), account, *own)

    def replacement(self, name: str, ticket: Ticket, order: OrderRequest, now: datetime) -> Draft:
        draft = self.order(name, order, ticket.sent.expires, now)
        draft.type = Type.OrderCancelReplaceRequest
        return draft.put({Tag.OrigClOrdID: ticket.name, Tag.OrderID: ticket.reference})

    def cancel(self, name: str, ticket: Ticket, order: OrderRequest, now: datetime) -> Draft:
        terms: dict[int, Value] = {
            Tag.ClOrdID: name,
            Tag.OrigClOrdID: ticket.name,
            Tag.OrderID: ticket.reference,
            Tag.OrderQty: self._quantity(order.symbol, order.quantity),
            Tag.TransactTime: now,
        }
        return Draft(Type.OrderCancelRequest).put(terms, self._about(order), self._tags("cancel"))

    def status_request(self, ticket: Ticket) -> Draft:
        names: dict[int, Value] = {Tag.ClOrdID: ticket.name, Tag.OrderID: ticket.reference}
        about = self._about(ticket.sent.request)
        return Draft(Type.OrderStatusRequest).put(names, about, self._tags("status"))

    def subscription(self, id: str, symbol: str, wanted: MarketData) -> Draft:
        terms: dict[int, Value] = {
            Tag.MDReqID: id,
            Tag.SubscriptionRequestType: 1,  # a snapshot, then updates
            Tag.MarketDepth: wanted.depth,
            Tag.MDUpdateType: int(wanted.incremental),
        }
        instrument = Draft().put(self.listing(symbol).tags)
        instrument.order = [tag for tag in _INSTRUMENT_ORDER if tag in instrument.values]
        instrument.order += [tag for tag in instrument.values if tag not in _INSTRUMENT_ORDER]
        kinds = (Draft().put({Tag.MDEntryType: kind}) for kind in wanted.entry_types)
        draft = Draft(Type.MarketDataRequest).put(terms, self._tags("market_data"))
        return draft.repeat(Tag.NoMDEntryTypes, kinds).repeat(Tag.NoRelatedSym, [instrument])

    def block(self, name: str, terms: BlockTerms, day: Value, now: datetime) -> Draft:
        report: dict[int, Value] = {
            Tag.TradeReportID: name,
            Tag.TradeReportTransType: 0,  # new
            Tag.TradeReportType: 0,  # submit
            Tag.TrdType: 1,  # block trade
            Tag.PreviouslyReported: "N",
            Tag.LastQty: self._quantity(terms.symbol, terms.quantity),
            Tag.LastPx: terms.price,
            Tag.TradeDate: day,
            Tag.TransactTime: now,
        }
        draft = Draft(Type.TradeCaptureReport)
        draft.put(report, self.listing(terms.symbol).tags, self._tags("block"))
        return draft.repeat(Tag.NoSides, (self._side(terms, side) for side in Side))

    def _side(self, terms: BlockTerms, side: Side) -> Draft:
        party = terms.party(side)
        ours = party.member == terms.applicant
        account = self.profile.accounts[party.account].tags.get(Tag.Account) if ours else None
        firm: dict[int, Value] = {
            Tag.PartyID: party.member,
            Tag.PartyIDSource: "D",  # a code that the two sides have agreed
            Tag.PartyRole: 1 if ours else 17,  # the executing firm, or the contra firm
        }
        entry: dict[int, Value] = {
            Tag.Side: SIDES[side],
            Tag.OrderID: "NONE",
            Tag.Account: account if ours else party.account,
            Tag.AccountType: 1 if party.capacity is Capacity.CUSTOMER else 3,
            Tag.PositionEffect: self._effect(party.account, party.effect)
            if ours
            else _EFFECTS[party.effect],
        }
        return Draft(order=_SIDE_ORDER).put(entry).repeat(Tag.NoPartyIDs, [Draft().put(firm)])

    def _about(self, order: OrderRequest) -> Mapping[int, Value]:
        account = self.profile.accounts[order.account].tags.get(Tag.Account)
        return {
            Tag.Account: account,
            Tag.Side: SIDES[order.side],
            **self.listing(order.symbol).tags,
        }

    def _effect(self, account: str, effect: Effect) -> str | None:
        designated = self.profile.accounts[account].account.closing is Closing.DESIGNATED
        return _EFFECTS[effect] if designated else None

    def _quantity(self, symbol: str, lots: int) -> Decimal:
        return Decimal(lots * self.listing(symbol).units)

    def _tags(self, name: str) -> Tags:
        return self.profile.tags.get(name, {})

    def _months(self, product: str, now: datetime) -> list[str]:
        months = (_MONTH.fullmatch(c.symbol) for c in self._venues.contracts(now))
        return [month[0] for month in months if month and month[1] == product]


def _is_outright(contract: Contract) -> bool:
    return not (contract.legs or contract.is_chain)


def _agrees(tags: Tags, message: Fields) -> bool:
    """A month may come with its day, and a strike with more zeros."""
    return all(
        message[tag] == value
        or (tag == Tag.MaturityMonthYear and message[tag].startswith(value))
        or (tag == 202 and _plain(message[tag]) == _plain(value))
        for tag, value in tags.items()
        if value and tag in message
    )


def _plain(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number
