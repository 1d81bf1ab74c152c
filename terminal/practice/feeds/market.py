"""The other participants of the practice exchange, and where their prices come from."""

import asyncio
import logging
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from random import Random

from terminal.api.base import Command
from terminal.api.practice import LoadSettlements, StartReplay, SteerReplay
from terminal.core.accounts import User
from terminal.core.contracts import Contract
from terminal.core.events import Settled
from terminal.core.text import InputError, Message, tr
from terminal.core.violations import Code, Violation
from terminal.files.settlements import read_settlements
from terminal.files.ticks.reader import TickFile
from terminal.practice.department import Department, Handler
from terminal.practice.exchange import Exchange
from terminal.practice.feeds.bonds import BondPricer
from terminal.practice.feeds.crowd import Crowd
from terminal.practice.feeds.memory import Memory, keep, recall
from terminal.practice.feeds.past import PastDays
from terminal.practice.feeds.pricing import CurrencyPricer, Pricer
from terminal.practice.feeds.quoter import Quoter
from terminal.practice.feeds.rates import Pair, Rates, pair_of
from terminal.practice.feeds.replay import Cue, Replay
from terminal.practice.feeds.settings import load_settings
from terminal.practice.feeds.swaps import swap

_PRACTICE = "Practice exchange"
_LONGEST_STEP = 1.0  # seconds: a replay does not rush to make up for a stall
_SAVE_EVERY = 2.0
_JUMP = Decimal("0.001")
_FURTHEST_LEVEL = 40  # times the usual one: no currency here has moved so far in its tick history
_log = logging.getLogger(__name__)


class SimulatedMarket(Department):
    """Joins `exchange`. With a `memory` file, a restart carries on from the very same levels."""

    def __init__(
        self, exchange: Exchange, seed: int | None = None, memory: Path | None = None
    ) -> None:
        super().__init__(exchange)
        self._settings, random = load_settings(), Random(seed)
        self._rates = Rates(self._settings, random)
        self._currencies = CurrencyPricer(self._rates, self._settings)
        self._bonds = BondPricer(exchange, self._settings, random)
        self.pricers: list[Pricer] = [self._currencies, self._bonds]  # the first to answer is used
        self._quoter = Quoter(exchange, self.pricers, self._settings, random)
        self._past: PastDays | None = None
        self._replay: Replay | None = None
        self._replayed: dict[Pair, Decimal] = {}  # the spot rates that the replay holds
        self._walked_to = exchange.now
        self._memory, self._unsaved = memory, 0.0
        self._restore(recall(memory))
        exchange.settlement_source = self._settle
        exchange.add(self)
        self._crowd = Crowd(exchange, self._bonds, seed)

    def handlers(self) -> Mapping[type[Command], Handler]:
        return {StartReplay: self._start, SteerReplay: self._steer, LoadSettlements: self._load}

    def after_settlement(self, settled: Settled) -> None:
        self._bonds.exercise_early(settled.prices, settled.day)
        self._quoter.relist()  # there may be new strikes

    async def run(self) -> None:
        """Until it is cancelled."""
        loop, period = asyncio.get_running_loop(), self._settings.refresh.major
        seconds = period
        try:
            while True:
                began = loop.time()
                self.step(seconds)
                await asyncio.sleep(max(began + period - loop.time(), period / 2))
                seconds = min(loop.time() - began, _LONGEST_STEP)
        finally:
            self._save()

    def step(self, seconds: float = 0.25) -> None:
        """Lets that much time pass for prices and the replay. The exchange's clock is its own."""
        with self.exchange.transaction():
            self._walk(seconds)
            for contract, session in self._quoter.follow_sessions():
                if session.trading_day and self._past and self._past.covers(contract):
                    self._visit(session.trading_day)
            if self._replay and not self._replay.finished:
                for cue in self._replay.advance(seconds):
                    self._play(cue)
                self._report(self._replay)
            self._quoter.quote_due(seconds)
            self._crowd.step()
        self._unsaved += seconds
        if self._unsaved >= _SAVE_EVERY:
            self._save()

    def _walk(self, at_least: float = 0.0) -> None:
        now = self.exchange.now
        passed, self._walked_to = (now - self._walked_to).total_seconds(), now
        if seconds := max(passed, at_least):
            self._rates.walk(seconds)
            self._bonds.walk(seconds)
            self._rates.pin(self._replayed)
        if passed > self._settings.refresh.far:
            self._quoter.hurry()

    def _settle(self, contract: Contract, day: date) -> tuple[Decimal | None, Decimal | None]:
        closing = self._walked_to != self.exchange.now  # this is the close's first contract
        self._walk()
        if self._past and self._past.covers(contract):
            self._visit(day, again=closing)
            if figures := self._past.figures(contract, day):
                return figures
        fair = self._quoter.fair(contract, self.exchange.now)
        if fair is None:
            return None, None
        price = contract.price(contract.ticks(fair.price))
        if contract.last_trading_day or not self._currencies.covers(contract):
            return price, None
        venue = self.exchange.venues[contract.venue]
        return price, swap(venue, contract, day, price, self._settings)

    # Replay.

    def _start(self, command: StartReplay, user: User) -> Iterator[Violation]:
        try:
            paths = dict.fromkeys(map(Path, command.files))
            files = [self._open(path, command) for path in paths]
        except (InputError, OSError) as error:
            yield _unusable("files", error)
            return
        self._stop()
        self._replay = Replay(files, self._settings.longest_gap_seconds)
        self._report(self._replay)

    def _open(self, path: Path, command: StartReplay) -> tuple[Contract, TickFile]:
        now, file = self.exchange.now, TickFile(path, command.zone)
        contract = file.contract(self.exchange.venues, now, command.symbol)
        if contract is None or not self._currencies.covers(contract):
            raise InputError(
                tr("{file}: say which listed currency pair these ticks are of.", file=path)
            )
        usual = self._rates.usual(*pair_of(contract)) * self._currencies.scale(contract, now.date())
        if not usual / _FURTHEST_LEVEL < file.first.bid < usual * _FURTHEST_LEVEL:
            raise InputError(
                tr(
                    "{file}: {price} cannot be a price of {symbol}. Check the pair.",
                    file=path,
                    price=file.first.bid,
                    symbol=contract.symbol,
                )
            )
        return contract, file

    def _steer(self, command: SteerReplay, user: User) -> Iterator[Violation]:
        replay = self._replay
        if replay is None or replay.finished:
            if not command.stop:
                yield Violation(Code.STATE, "replay", _PRACTICE, Message("No replay is running."))
            return
        replay.paused = replay.paused if command.paused is None else command.paused
        replay.speed = command.speed or replay.speed
        if command.stop:
            self._stop()
        self._report(replay)

    def _play(self, cue: Cue) -> None:
        contract, pair, now = cue.contract, pair_of(cue.contract), self.exchange.now
        for twin in self._twins(contract):
            if cue.touch:
                self._quoter.touches[twin.symbol] = cue.touch
            else:
                self._quoter.touches.pop(twin.symbol, None)
        if cue.touch is None:
            self._replayed.pop(pair, None)
            return
        spot = (cue.touch[0] + cue.touch[1]) / 2 / self._currencies.scale(contract, now.date())
        if abs(spot / self._rates.spot(*pair) - 1) > _JUMP:
            self._quoter.hurry()
        self._replayed[pair] = spot
        self._rates.pin(self._replayed)
        self._quoter.quote_pair(pair)

    def _twins(self, contract: Contract) -> list[Contract]:
        """Those that differ from it in size alone, and so have its prices."""
        listed = self.exchange.venues[contract.venue].contracts(self.exchange.now)
        return [other for other in listed if _likeness(other) == _likeness(contract)]

    def _stop(self) -> None:
        if self._replay:
            self._replay.stop()
        self._replayed.clear()
        self._quoter.touches.clear()

    def _report(self, replay: Replay) -> None:
        if (status := replay.status()) != self.exchange.replay:
            self.exchange.replay = status

    # The exchange's own past days.

    def _load(self, command: LoadSettlements, user: User) -> Iterator[Violation]:
        try:
            past = self._read_past(Path(command.file))
        except (InputError, OSError) as error:
            yield _unusable("file", error)
            return
        self._past, now, venues = past, self.exchange.now, self.exchange.venues
        days = (venues.session(c, now).trading_day for c in venues.contracts(now) if past.covers(c))
        if day := next(filter(None, days), None):
            self._visit(day)
        self._save()

    def _read_past(self, path: Path) -> PastDays:
        listed = self.exchange.venues.contracts(self.exchange.now)
        return PastDays(path.absolute(), read_settlements(path), listed)

    def _visit(self, day: date, *, again: bool = False) -> None:
        """Puts the market at that past day's level, once."""
        if self._past and (again or day != self._past.visited):
            self._past.visited = day
            self._rates.pin(self._past.rates(day))
            self._rates.pin(self._replayed)
            self._quoter.hurry()

    # Restarts.

    def _restore(self, memory: Memory) -> None:
        self._quoter.terms.set_by_hand.update(memory.set_by_hand)
        self._bonds.resume(memory.bond_yield)
        if memory.per_dollar:
            self._rates.resume(memory.per_dollar)
        else:
            self._rates.pin(dict(self._journaled_rates()))
        if memory.settlements_file:
            try:
                self._past = self._read_past(Path(memory.settlements_file))
                self._past.visited = memory.settlements_day
            except (InputError, OSError) as error:
                _log.warning("Settlement prices are simulated again: %s", error)

    def _journaled_rates(self) -> Iterator[tuple[Pair, Decimal]]:
        """The last settlement prices, or the middle of a band that has since moved away."""
        books, now = self.exchange.books, self.exchange.now
        for contract in self.exchange.venues.contracts(now):
            price, terms = books.settlements.get(contract.symbol), books.terms.get(contract.symbol)
            if terms and terms.band and not (price and terms.band[0] <= price <= terms.band[1]):
                price = (terms.band[0] + terms.band[1]) / 2
            if price and price > 0 and not contract.last_trading_day:
                yield pair_of(contract), price / self._currencies.scale(contract, now.date())

    def _save(self) -> None:
        self._unsaved = 0.0
        if self._memory:
            memory = Memory.model_construct(
                per_dollar=self._rates.per_dollar,
                bond_yield=self._bonds.level,
                set_by_hand=frozenset(self._quoter.terms.set_by_hand),
                settlements_file=str(self._past.path) if self._past else None,
                settlements_day=self._past.visited if self._past else None,
            )
            keep(self._memory, memory)


def _likeness(contract: Contract) -> tuple[Pair, Decimal, date | None]:
    return pair_of(contract), contract.unit / contract.multiplier, contract.last_trading_day


def _unusable(field: str, error: Exception) -> Violation:
    return Violation(Code.STATE, field, _PRACTICE, Message("{reason}", reason=error))
