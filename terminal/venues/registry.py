"""All the exchanges together: finds a contract from what someone typed, and its venue."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from difflib import get_close_matches

from terminal.core.contracts import Contract, venue_of
from terminal.core.labels import either
from terminal.core.market import MarketState, Session, Terms
from terminal.core.notices import DayChange
from terminal.core.orders import OrderRequest
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.options.venue import OptionsVenue
from terminal.venues.venue import Venue

LISTED_CONTRACTS = "Listed contracts"
_MOST_CANDIDATES = 6
_LONGEST_SYMBOL = 100

Rebuild = Callable[[str, Sequence[DayChange]], Venue]


class Venues:
    def __init__(self, venues: Iterable[Venue], rebuild: Rebuild | None = None) -> None:
        self._venues = self._plain = {venue.code: venue for venue in venues}
        self._rebuild = rebuild
        self.with_options = [v for v in self._plain.values() if isinstance(v, OptionsVenue)]

    def follow(self, changes: Iterable[DayChange]) -> None:
        """Takes these noticed holidays and hours, in place of any before. Copies are untouched."""
        by_venue: dict[str, list[DayChange]] = {}
        for change in changes:
            by_venue.setdefault(change.venue, []).append(change)
        self._venues = dict(self._plain)
        for code, own in by_venue.items():
            if self._rebuild and code in self._plain:
                self._venues[code] = self._rebuild(code, own)

    def __iter__(self) -> Iterator[Venue]:
        return iter(self._venues.values())

    def __getitem__(self, code_or_symbol: str) -> Venue:
        return self._venues[venue_of(code_or_symbol)]

    def contracts(self, at: datetime) -> list[Contract]:
        return [contract for venue in self for contract in venue.contracts(at)]

    def find(self, symbol: str) -> Contract | None:
        """By its exact symbol, listed or not."""
        venue = self._venues.get(venue_of(symbol))
        return venue.contract(symbol) if venue else None

    def contract(self, symbol: str) -> Contract:
        """For a symbol that is known to be good."""
        if contract := self.find(symbol):
            return contract
        raise KeyError(symbol)

    def session(self, contract: Contract, at: datetime) -> Session:
        return self[contract.venue].session(contract, at)

    def market(
        self, contract: Contract, at: datetime, terms: Terms | None = None, *, maker: bool = False
    ) -> MarketState:
        return MarketState(contract, at, self.session(contract, at), terms, maker)

    def check(
        self, order: OrderRequest, at: datetime, terms: Terms | None = None, *, maker: bool = False
    ) -> list[Violation]:
        """Every way in which an order, given with its exact symbol, breaks its rulebook."""
        contract = self.find(order.symbol)
        if contract is None:
            return [self.unknown(order.symbol, at)]
        market = self.market(contract, at, terms, maker=maker)
        return list(self[contract.venue].check(order, market))

    def resolve(self, text: str, at: datetime) -> Contract | Violation:
        """The contract that someone means by `usdjpy`, `ＵＳＤ／ＪＰＹ` or `米ドル/円`."""
        typed = unicodedata.normalize("NFKC", text[: _LONGEST_SYMBOL + 1]).strip().upper()
        if contract := self.find(typed):
            return contract
        for venue in self.with_options:
            if contract := venue.read(typed):
                return contract
        key = spelling(typed)
        listed = self.contracts(at)
        whole = [c for c in listed if key in _spellings(c, with_month=True)]
        found = whole or [c for c in listed if key in _spellings(c, with_month=False)]
        if len(whole) == 1:
            return whole[0]
        if not found:
            return self.unknown(text, at)
        message = Message(
            "“{text}” could be several contracts. Write one in full, such as {candidates}.",
            text=text,
            candidates=_either_of([contract.symbol for contract in found]),
        )
        return Violation(Code.SYMBOL, "symbol", LISTED_CONTRACTS, message)

    def unknown(self, text: str, at: datetime) -> Violation:
        text = text[:_LONGEST_SYMBOL]
        known = {key: c.symbol for c in self.contracts(at) for key in _spellings(c, True)}
        near = [known[key] for key in get_close_matches(spelling(text), known, cutoff=0.7)]
        if near:
            message = Message(
                "“{text}” is not a listed contract. Did you mean {candidates}?",
                text=text,
                candidates=_either_of(near),
            )
        else:
            message = Message(
                "“{text}” is not a listed contract. Write one such as TFX:USD/JPY.", text=text
            )
        return Violation(Code.SYMBOL, "symbol", LISTED_CONTRACTS, message)


def spelling(text: str) -> str:
    """Letters and digits only, in one width and case: what two ways to write a name share."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text)).upper()


def _spellings(contract: Contract, with_month: bool) -> list[str]:
    month = contract.symbol.removeprefix(f"{contract.venue}:{contract.product}")
    return [
        spelling(f"{venue}{name}{month if with_month else ''}")
        for name in (contract.product, *contract.aliases)
        for venue in ("", contract.venue)
    ]


def _either_of(symbols: list[str]) -> Message:
    unique = list(dict.fromkeys(symbols))[:_MOST_CANDIDATES]
    return either([Message("{symbol}", symbol=symbol) for symbol in unique])
