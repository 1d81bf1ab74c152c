"""Which futures, months of options and strikes are listed, and when: Rules 4 to 7."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from terminal.core.clock import EARLIEST, LATEST
from terminal.core.contracts import Contract, OptionKind
from terminal.core.money import MAX_LOTS
from terminal.core.text import Message
from terminal.venues.jpx.calendar import MORNING, TOKYO, Calendar
from terminal.venues.traits import Flaw

YEN = "JPY"
QUARTER = 3
CHAIN = "OPT"
HIGHEST_STRIKE = Decimal("999.99")
_PAR = 100  # prices are for 100 yen of face value
_SYMBOL = re.compile(
    r"\w+:(\w+):(\d{4})-(0[1-9]|1[0-2])(?::(OPT)|:([CP]):([1-9]\d{0,2}\.\d\d))?", re.ASCII
)

Month = int  # months since January of year 0


def month_of(contract: Contract) -> Month:
    year, month = contract.symbol.split(":")[2].split("-")
    return int(year) * 12 + int(month) - 1


def spell(month: Month) -> str:
    return f"{month // 12}-{month % 12 + 1:02}"


def _first_day(month: Month) -> date:
    return date(month // 12, month % 12 + 1, 1)


def _quarter(month: Month) -> Month:
    """March, June, September or December: this month, or the next that is one."""
    return month + (QUARTER - 1 - month) % QUARTER


class Listing:
    def __init__(self, data: Mapping[str, Any], calendar: Calendar) -> None:
        self._code: str = data["code"]
        self._futures, self._options = data["futures"], data["options"]
        self._strikes = {
            k: (v["count"], Decimal(v["interval"])) for k, v in data["strikes"].items()
        }
        self.products: Mapping[str, Mapping[str, Any]] = data["products"]
        self._calendar = calendar
        self._months: dict[tuple[str, Month, bool], Contract] = {}
        self._lives: dict[tuple[Month, bool], tuple[datetime, datetime]] = {}
        self._listed: dict[Month, list[tuple[datetime, datetime, Contract]]] = {}

    def contracts(self, at: datetime) -> list[Contract]:
        today = at.astimezone(TOKYO)
        now = today.year * 12 + today.month - 1
        if now not in self._listed:
            reach = max(QUARTER * self._futures["months"], self._options["quarterly_life"])
            months = range(now, now + reach + QUARTER)
            contracts: list[Contract] = []
            for product in self.products:
                contracts += [self.future(product, m) for m in months if m == _quarter(m)]
                contracts += [self.chain(product, m) for m in months]
            self._listed[now] = [(*self.life(contract), contract) for contract in contracts]
        return [contract for start, end, contract in self._listed[now] if start <= at < end]

    def parse(self, symbol: str) -> Contract | None:
        """A future, chain or series, in its one exact spelling."""
        found = _SYMBOL.fullmatch(symbol)
        if not found or not symbol.startswith(f"{self._code}:"):
            return None
        product, year, number, whole_chain, kind, strike = found.groups()
        if product not in self.products or not EARLIEST.year <= int(year) <= LATEST.year:
            return None
        month = int(year) * 12 + int(number) - 1
        if kind:
            return self.series(self.chain(product, month), OptionKind(kind), Decimal(strike))
        if whole_chain:
            return self.chain(product, month)
        return self.future(product, month) if month == _quarter(month) else None

    def future(self, product: str, month: Month) -> Contract:
        if (product, month, False) not in self._months:
            row, face = self.products[product], Decimal(self._futures["face"])
            delivery = self._calendar.on_or_after(
                _first_day(month).replace(day=self._futures["delivery_day"])
            )
            days = self._futures["last_traded_days_before"]
            self._months[product, month, False] = Contract(
                symbol=f"{self._code}:{product}:{spell(month)}",
                venue=self._code,
                product=product,
                name=f"{row['name']} future {spell(month)}",
                base=product,
                currency=YEN,
                margin_currency=YEN,
                unit=face,
                multiplier=face / _PAR,
                tick=Decimal(self._futures["tick"]),
                last_trading_day=self._calendar.shift(delivery, -days),
                settlement_day=delivery,
                aliases=tuple(row.get("aliases", ())),
            )
        return self._months[product, month, False]

    def chain(self, product: str, month: Month) -> Contract:
        """Rules 5.1 and 6: the March option stops on February's last business day."""
        if (product, month, True) not in self._months:
            future = self.future(product, _quarter(month))
            self._months[product, month, True] = replace(
                future,
                symbol=f"{self._code}:{product}:{spell(month)}:{CHAIN}",
                name=f"{self.products[product]['name']} options {spell(month)}",
                tick=Decimal(self._options["tick"]),
                last_trading_day=self._calendar.shift(_first_day(month), -1),
                settlement_day=None,
                underlying=future.symbol,
                is_chain=True,
            )
        return self._months[product, month, True]

    def series(self, chain: Contract, kind: OptionKind, strike: Decimal) -> Contract:
        bond, month = self.products[chain.product]["name"], spell(month_of(chain))
        return replace(
            chain,
            symbol=f"{chain.symbol.removesuffix(CHAIN)}{kind}:{strike:.2f}",
            name=f"{bond} {month} {strike:.2f} {kind.name.lower()}",
            option=kind,
            strike=Decimal(f"{strike:.2f}"),
            is_chain=False,
        )

    def life(self, contract: Contract) -> tuple[datetime, datetime]:
        """From the first morning's pre-open (Rule 5.2, 5.3) to the end of the last trading day."""
        month, is_option = month_of(contract), contract.underlying is not None
        if (month, is_option) not in self._lives:
            if is_option:
                months = self._options[
                    "quarterly_life" if month == _quarter(month) else "serial_life"
                ]
                first = self._calendar.on_or_after(_first_day(month - months))
            else:
                replaced = self.future(contract.product, month - QUARTER * self._futures["months"])
                first = self._calendar.shift(last_day(replaced), 1)
            self._lives[month, is_option] = (
                self._calendar.sittings(first)[MORNING].pre_open,
                self._calendar.day_ends(last_day(contract)),
            )
        return self._lives[month, is_option]

    def grid(self, contract: Contract, at: datetime) -> tuple[int, Decimal]:
        """How many strikes are set at that time, and how far apart: Rule 7.2 and 7.3."""
        near_from = _first_day(month_of(contract) - self._options["serial_life"])
        return self._strikes["near" if at.astimezone(TOKYO).date() >= near_from else "far"]

    def strikes(
        self, chain: Contract, price: Decimal, at: datetime, listed: Sequence[Decimal]
    ) -> tuple[Decimal, ...]:
        count, interval = self.grid(chain, at)
        lowest = int((price / interval).to_integral_value(ROUND_HALF_UP)) - count // 2
        wanted = (Decimal(f"{n * interval:.2f}") for n in range(lowest, lowest + count))
        return tuple(sorted({*listed, *(k for k in wanted if 1 <= k <= HIGHEST_STRIKE)}))

    def flaws(self) -> Iterator[Flaw]:
        bounds: list[tuple[tuple[str, ...], int, int]]
        bounds = [(("strikes", k, "count"), n, 201) for k, (n, _) in self._strikes.items()]
        for key, most in (("months", 4), ("delivery_day", 28), ("last_traded_days_before", 10)):
            bounds.append((("futures", key), self._futures[key], most))
        for key in ("quarterly_life", "serial_life"):
            bounds.append((("options", key), self._options[key], 12))
        for name, row in self.products.items():
            bounds.append((("products", name, "reportable"), row["reportable"], MAX_LOTS))
        for path, value, most in bounds:
            if not 1 <= value <= most:
                yield path, Message("Enter a whole number from 1 to {most}.", most=most)
        for name, (_, interval) in self._strikes.items():
            if interval <= 0 or interval % Decimal("0.01"):
                yield ("strikes", name, "interval"), Message("Enter a multiple of 0.01 above 0.")


def last_day(contract: Contract) -> date:
    assert contract.last_trading_day is not None  # every contract here has one
    return contract.last_trading_day
