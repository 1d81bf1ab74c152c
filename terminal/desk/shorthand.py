"""An order written on one line: `b 10 usdjpy 150.005 week`, or `米ドル/円 売 5枚 逆指値 149.5`."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any

from terminal.core.contracts import Contract
from terminal.core.orders import Duration, Effect, OrderRequest, OrderType
from terminal.core.text import Message
from terminal.core.violations import Violation
from terminal.files import values
from terminal.files.values import BadValueError
from terminal.venues.registry import Venues

LONGEST_LINE = 200

_TIME = re.compile(
    r"\d{4}[-/.年]\d\d?[-/.月]\d\d?日?[ T]*\d\d?:\d\d(?::\d\d)?"
    r"(?: ?(?:JST|HKT|UTC|GMT|Z|[+-]\d\d:\d\d)\b)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-−+]?[\d.,]*\d[\d.,]*")
_LOTS = re.compile(r"[-−+]?[\d.,]+(?:枚|lots?)", re.IGNORECASE)
_WORD_THEN_NUMBER = re.compile(r"([^\W\d]+)([\d.,]+(?:枚|lots?)?)", re.IGNORECASE)
_SYNONYMS = {"trigger": "stop", "trig": "stop", "トリガー": "stop", "@": "limit", "at": "limit"}
_HOLD = frozenset({"hold", "予約"})
_ACCOUNT = frozenset({"account", "acct", "口座"})
_FILLERS = frozenset({"until", "まで"})
_VOCABULARY: dict[str, Callable[[str], Any]] = {
    "side": values.parse_side,
    "type": values.parse_type,
    "duration": values.parse_duration,
    "effect": values.parse_effect,
}
_TRIGGERS = (OrderType.TRIGGER_MARKET, OrderType.TRIGGER_LIMIT)


@dataclass(frozen=True, slots=True)
class Line:
    request: OrderRequest
    hold: bool = False  # for the next pre-open, if the market is closed


def read_line(
    text: str,
    venues: Venues,
    at: datetime,
    *,
    accounts: Collection[str] = (),
    account: str = "",
    symbol: str | None = None,
) -> Line:
    """The order that a line asks for, right or wrong. Raises BadValueError if it is no order.

    Words come in any order. `account` and `symbol` stand in where the line names none. A missing
    price never means the market.
    """
    if len(text) > LONGEST_LINE:
        raise BadValueError(Message("A line is at most {most} characters.", most=LONGEST_LINE))
    text = values.tidy(text).replace("、", " ").replace("。", ".").replace("@", " @ ")
    if timed := _TIME.search(text):
        text = f"{text[: timed.start()]} {text[timed.end() :]}"
    words = _Words(accounts)
    for word in re.sub(r"(?i)(?<=\d) +(?=枚|lots?\b)", "", text).split():
        words.take(word)
    said = words.said
    if "side" not in said:
        raise BadValueError(Message("Write b to buy or s to sell."))
    contract = _contract(words.others, symbol, venues, at)
    if "quantity" not in said:
        raise BadValueError(Message("Write the number of lots."))
    if words.account_is_next:
        raise BadValueError(Message("Write the account's name."))
    kind, price, trigger = words.terms()
    venue = venues[contract.venue]
    otherwise = Duration.IC if kind is OrderType.MARKET else Duration.DAY
    usual = venue.offer(venues.market(contract, at)).get(kind, (otherwise,))[0]
    request = OrderRequest(
        account=said.get("account", account),
        symbol=contract.symbol,
        side=said["side"],
        quantity=said["quantity"],
        type=kind,
        price=price,
        trigger=trigger,
        duration=said.get("duration", Duration.GTD if timed else usual),
        until=values.parse_time(timed[0], venue.zone) if timed else None,
        effect=said.get("effect", Effect.OPEN),
    )
    return Line(request, said.get("hold", False))


@dataclass(slots=True)
class _Words:
    accounts: Collection[str]
    said: dict[str, Any] = field(default_factory=dict)
    kinds: list[OrderType] = field(default_factory=list)
    # Each price, with the order type that was written just before it.
    prices: list[tuple[OrderType | None, Decimal]] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    naming: OrderType | None = None
    account_is_next: bool = False

    def take(self, word: str) -> None:
        folded = word.casefold()
        naming, self.naming = self.naming, None
        named = [name for name in self.accounts if name.casefold() == folded]
        if self.account_is_next:
            self.account_is_next = False
            self._say("account", named[0] if len(named) == 1 else word, word)
        elif _LOTS.fullmatch(word):
            self._say("quantity", values.parse_lots(word), word)
        elif _NUMBER.fullmatch(word):
            self._take_number(word, naming)
        elif folded in _ACCOUNT:
            self.account_is_next = True
        elif folded in _HOLD:
            self._say("hold", True, word)
        elif folded in _FILLERS or self._take_keyword(word):
            pass
        elif len(named) == 1:
            self._say("account", named[0], word)
        elif (parts := _WORD_THEN_NUMBER.fullmatch(word)) and self._take_keyword(parts[1]):
            self.take(parts[2])
        else:
            self.others.append(word)

    def terms(self) -> tuple[OrderType, Decimal | None, Decimal | None]:
        """The type, the price and the trigger."""
        triggers = [price for kind, price in self.prices if kind in _TRIGGERS]
        limits = [price for kind, price in self.prices if kind not in _TRIGGERS]
        kinds = set(self.kinds)
        if OrderType.OCO in kinds and len(limits) == 2 and not triggers:
            triggers.append(limits.pop())
        if len(limits) > 1 or len(triggers) > 1:
            raise BadValueError(
                Message("There are too many prices. Write “stop” before a trigger price.")
            )
        price, trigger = next(iter(limits), None), next(iter(triggers), None)
        return self._kind(kinds, price, trigger), price, trigger

    def _kind(
        self, kinds: set[OrderType], price: Decimal | None, trigger: Decimal | None
    ) -> OrderType:
        if OrderType.OCO in kinds and kinds <= {OrderType.OCO, OrderType.LIMIT, _TRIGGERS[0]}:
            return OrderType.OCO
        if kinds & set(_TRIGGERS):
            if trigger is None:
                raise BadValueError(Message("Write the trigger price just after “stop”."))
            if kinds <= {OrderType.TRIGGER_MARKET, OrderType.MARKET} and price is None:
                return OrderType.TRIGGER_MARKET
            if kinds <= {*_TRIGGERS, OrderType.LIMIT}:
                return OrderType.TRIGGER_LIMIT
        if len(kinds) > 1:
            raise BadValueError(Message("The line names more than one order type. Keep one."))
        if not kinds and price is None:
            raise BadValueError(Message("Write a price, or “market”."))
        return next(iter(kinds), OrderType.LIMIT)

    def _take_number(self, word: str, naming: OrderType | None) -> None:
        takes_price = naming is not None and (naming.has_price or naming.has_trigger)
        if "quantity" not in self.said and not takes_price and word.isdigit():
            self.said["quantity"] = values.parse_lots(word)
        else:
            self.prices.append((naming, values.parse_price(word)))

    def _take_keyword(self, word: str) -> bool:
        known = _SYNONYMS.get(word.casefold(), word)
        for name, parse in _VOCABULARY.items():
            value = None
            with suppress(BadValueError):
                value = parse(known)
            if value is None or (name == "effect" and len(word) == 1):  # C may mean a call
                continue
            if name == "type":
                self.kinds.append(value)
                self.naming = value
            else:
                self._say(name, value, word)
            return True
        return False

    def _say(self, name: str, value: object, word: str) -> None:
        if self.said.setdefault(name, value) != value:
            raise BadValueError(
                Message("“{word}” goes against an earlier word. Keep one.", word=word)
            )


def _contract(words: list[str], default: str | None, venues: Venues, at: datetime) -> Contract:
    if not words and not default:
        raise BadValueError(Message("Write the product, such as usdjpy."))
    found = venues.resolve(" ".join(words) or default or "", at)
    if not isinstance(found, Violation):
        return found
    if len(words) > 1:
        strays = [word for word in words if isinstance(venues.resolve(word, at), Violation)]
        if not strays:
            raise BadValueError(Message("The line names more than one product. Keep one."))
        if len(strays) < len(words):
            raise BadValueError(Message("“{word}” is not understood.", word=strays[0]))
    raise BadValueError(found.message)
