"""Accounts from the profile, and the figures that someone imports or types in."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal

from terminal.api.blocks import Member, MembersListed
from terminal.api.commands import SaveAccount
from terminal.api.entered import EnterFigures, Figure, FiguresEntered, Kind, figure_faults
from terminal.core import events
from terminal.core.contracts import venue_of
from terminal.core.market import Terms
from terminal.core.money import ZERO
from terminal.core.orders import Effect, Origin, Side
from terminal.core.text import Message
from terminal.core.violations import Code
from terminal.files.fix_profile import FixProfile
from terminal.gateways.fix.asking import Violations, not_an_account, objection
from terminal.gateways.fix.closes import Closes
from terminal.gateways.fix.fields import UnusableError
from terminal.gateways.fix.store import Store
from terminal.gateways.fix.trades import Trades
from terminal.venues.options.venue import options_venue
from terminal.venues.requests import check_account
from terminal.venues.venue import Milestone


class Figures:
    def __init__(self, store: Store, profile: FixProfile, closes: Closes, trades: Trades) -> None:
        self._store, self._profile, self._closes, self._trades = store, profile, closes, trades

    def follow_profile(self) -> None:
        """The profile gives an account its kind and closing method. The window gives the rest."""
        store = self._store
        for id, holder in self._profile.accounts.items():
            ledger, given = store.books.ledgers.get(id), holder.account
            known = ledger.account if ledger else given
            account = replace(known, kind=given.kind, closing=given.closing, member=given.member)
            for violation in check_account(account, ledger):
                raise UnusableError(Message("{account}: {why}", account=id, why=violation.message))
            if ledger is None or account != known:
                store.emit(events.AccountSaved(at=store.now, details=account))
        members = tuple(Member(id, name) for id, name in self._profile.members.items())
        if members != store.memory.members:
            store.emit(MembersListed(at=store.now, members=members))
        self._list_strikes()

    def save_account(self, command: SaveAccount) -> Violations:
        store, account = self._store, command.details
        if account.id not in self._profile.accounts:
            return not_an_account(account.id)
        ledger = store.books.ledgers[account.id]
        if account.closing is not ledger.account.closing:
            text = Message("Over FIX, the closing method is set in the profile.")
            return objection(Code.ACCOUNT, "closing", text)
        found = tuple(check_account(account, ledger))
        if not found and account != ledger.account:
            store.emit(events.AccountSaved(at=store.now, details=account))
        return found

    def enter(self, command: EnterFigures) -> Violations:
        store = self._store
        if command.id in store.memory.entries:
            return ()
        for figure in command.figures:
            for why in self._faults(figure):
                text = Message("{subject}: {why}", subject=figure.subject[:100], why=why)
                return objection(Code.STATE, "figures", text)
        figures = tuple(map(self._dated, command.figures))
        self._seed([x for x in figures if self._is_past(x)])
        for n, figure in enumerate(figures, 1):
            if not self._is_past(figure):
                self._take(figure, f"{command.id}-{n}")
        rates = {x.subject: x.value for x in figures if x.kind is Kind.MARGIN}
        if terms := tuple(replace(self._terms(s), margin=rate) for s, rate in rates.items()):
            store.emit(events.TermsPublished(at=store.now, terms=terms))
        by, source = self._profile.user.name, command.source
        store.emit(
            FiguresEntered(at=store.now, id=command.id, by=by, source=source, figures=figures)
        )
        return ()

    def _terms(self, symbol: str) -> Terms:
        return self._store.books.terms.get(symbol, Terms(symbol=symbol))

    def _list_strikes(self) -> None:
        """No counterparty lists them, so a chain has those of the profile's series."""
        store, chains = self._store, dict[str, set[Decimal]]()
        for series in filter(None, map(store.venues.find, self._profile.symbols)):
            if series.strike and (venue := options_venue(store.venues[series.symbol])):
                chains.setdefault(venue.chain(series).symbol, set()).add(series.strike)
        listed = (replace(self._terms(s), strikes=tuple(sorted(x))) for s, x in chains.items())
        if terms := tuple(each for each in listed if each != self._terms(each.symbol)):
            store.emit(events.TermsPublished(at=store.now, terms=terms))

    def _faults(self, figure: Figure) -> Iterator[Message]:
        yield from figure_faults(figure, self._store.books)
        if (
            figure.kind is not Kind.CASH
            and venue_of(figure.subject) not in self._store.memory.passed
        ):
            yield Message("This connection does not reach its exchange.")
        elif self._is_past(figure) and self._closes.wanted(venue_of(figure.subject)):
            yield Message("The close of {day} has been made already.", day=figure.day)
        elif figure.kind.has_day and figure.day and not self._is_a_trading_day(figure):
            yield Message("{day} is not a trading day.", day=figure.day)

    def _is_a_trading_day(self, figure: Figure) -> bool:
        assert figure.day
        eve = datetime.combine(figure.day, time(), UTC) - timedelta(days=1)
        agenda = self._store.venues[figure.subject].agenda(eve)
        closes = (due.day for due in agenda if due.milestone is Milestone.SETTLEMENT)
        return next(day for day in closes if day >= figure.day) == figure.day

    def _is_past(self, figure: Figure) -> bool:
        if not (figure.kind.has_day and figure.day):
            return False
        return figure.day < self._closes.open_day(figure.subject)

    def _dated(self, figure: Figure) -> Figure:
        if figure.kind.has_day and figure.day is None:
            return replace(figure, day=self._closes.open_day(figure.subject))
        return figure

    def _seed(self, past: list[Figure]) -> None:
        """With nothing held at a venue, an earlier day's prices give its books a start."""
        prices = sorted((x for x in past if x.kind is Kind.SETTLEMENT), key=lambda x: str(x.day))
        for venue in sorted({venue_of(figure.subject) for figure in prices}):
            own = [figure for figure in prices if venue_of(figure.subject) == venue]
            latest, now = {figure.subject: figure.value for figure in own}, self._store.now
            assert own[-1].day
            self._store.emit(events.Settled(at=now, venue=venue, day=own[-1].day, prices=latest))

    def _take(self, figure: Figure, id: str) -> None:
        match figure.kind:
            case Kind.SETTLEMENT if figure.day:
                self._closes.price(figure.subject, figure.day, settlement=figure.value)
            case Kind.SWAP if figure.day:
                self._closes.price(figure.subject, figure.day, swap=figure.value)
            case Kind.CASH:
                self._set_cash(figure, id)
            case Kind.POSITION:
                self._set_position(figure, id)

    def _set_cash(self, figure: Figure, id: str) -> None:
        store, currency = self._store, figure.subject
        if amount := figure.value - store.books.ledgers[figure.account].cash.get(currency, ZERO):
            moved = events.CashMoved(
                at=store.now,
                account=figure.account,
                id=id,
                currency=currency,
                amount=amount,
                by=self._profile.user.name,
            )
            store.emit(moved)

    def _set_position(self, figure: Figure, id: str) -> None:
        """The difference is booked as an adjustment, into the day that is still open."""
        store, symbol = self._store, figure.subject
        held = store.books.ledgers[figure.account].position(symbol).net
        if lots := int(figure.value) - held:
            price: Decimal = figure.price or store.books.settlements[symbol]
            side, now = Side.BUY if lots > 0 else Side.SELL, store.now
            fill = self._trades.fill(id, figure.account, symbol, side, abs(lots), price, now)
            effect = Effect.CLOSE if held * lots < 0 else Effect.OPEN
            day = self._closes.open_day(symbol)
            self._trades.book(replace(fill, day=day, effect=effect, origin=Origin.ADJUSTMENT))
