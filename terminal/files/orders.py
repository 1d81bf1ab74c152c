"""A table of orders: each row becomes a request, or says everything that is wrong with it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache
from typing import TypeVar

from terminal.core.contracts import Contract
from terminal.core.orders import Effect, OrderRequest, OrderType, Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.files import values
from terminal.files.tables import Column, Row, Table
from terminal.files.values import BadValueError, Mark, Standalone, is_blank, tidy
from terminal.venues.registry import Venues

_Value = TypeVar("_Value")


def _column(name: str, aliases: str, *, required: bool = False) -> Column:
    return Column(name, tuple(aliases.split()), required)


ORDER_COLUMNS = (
    _column("id", "order-id client-order-id clordid ref reference 注文ID 注文番号"),
    _column("account", "acct acc a/c account-id account-no account-number 口座 口座番号"),
    _column(
        "symbol",
        "sym product contract instrument ticker pair currency-pair ccy-pair "
        "銘柄 銘柄名 銘柄コード 商品 商品名 通貨ペア シンボル",
        required=True,
    ),
    _column("side", "b/s buy/sell buy-or-sell direction action 売買 売買区分 売/買", required=True),
    _column(
        "quantity",
        "qty lots lot size volume contracts order-qty order-quantity 数量 枚数 注文数量",
        required=True,
    ),
    _column("type", "order-type ord-type 注文種類 注文種別 注文タイプ 注文方法 執行条件 種類 種別"),
    _column(
        "price", "px limit limit-price order-price rate 価格 値段 注文価格 指値 指値価格 レート"
    ),
    _column(
        "trigger",
        "trigger-price stop stop-price stop-px トリガー トリガー価格 逆指値 逆指値価格",
    ),
    _column("duration", "tif time-in-force validity 有効期限 有効期間 期限 注文期限"),
    _column("until", "good-till good-until valid-until expire-time expires 期限日時 指定日時"),
    _column("effect", "open/close o/c position-effect 新規/決済 新規決済区分 取引区分"),
    _column("after", "if-done parent parent-id 親注文"),
)

_RULE = "Order fields"
_CODES = {
    "symbol": Code.SYMBOL,
    "side": Code.ORDER_TYPE,
    "quantity": Code.QUANTITY,
    "type": Code.ORDER_TYPE,
    "price": Code.PRICE,
    "trigger": Code.TRIGGER,
    "duration": Code.DURATION,
    "until": Code.DURATION,
    "effect": Code.ORDER_TYPE,
}
_SHIFTED = Violation(
    Code.PRICE,
    "price",
    _RULE,
    Message(
        "The row has more cells than the header. Put quotation marks around a value that holds "
        "the separator, or write the price with a decimal point."
    ),
)
# What the rules say of these fields means nothing while that one cannot be read.
_DEPENDENT = {"type": ("duration",), "duration": ("until",)}
_OF_ONE_CONTRACT = frozenset({Code.TICK, Code.SESSION, Code.BLOCK_MINIMUM, Code.BLOCK_WINDOW})
# By whether a row has a price and a trigger: stands in for a type that cannot be read.
_LIKELY_TYPE = {
    (True, False): OrderType.LIMIT,
    (True, True): OrderType.TRIGGER_LIMIT,
    (False, True): OrderType.TRIGGER_MARKET,
    (False, False): OrderType.LOSS_CUT,
}


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderRow:
    number: int  # from 1, over the orders alone
    source: Row  # its line, and its cells as written
    id: str | None
    after: str | None  # If-Done: the id of the order whose fills release this one
    request: OrderRequest | None  # None unless every cell could be read
    violations: tuple[Violation, ...]
    doubts: Mapping[str, tuple[str, ...]]  # by column: what an ambiguous cell could mean

    @property
    def ok(self) -> bool:
        return not self.violations


class OrderSheet:
    """A table read with ORDER_COLUMNS, and checked against the rulebooks as of `at`."""

    def __init__(self, table: Table, venues: Venues, at: datetime) -> None:
        self._venues, self._at = venues, at
        self._resolve = cache(lambda text: venues.resolve(text, at))
        self._marks = _decimal_marks(table)
        self._samples = [c for venue in venues for c in venue.contracts(at)[:1]]
        self.rows = [self._read(number, row) for number, row in enumerate(table.rows, 1)]

    def mend(self, number: int, edits: Mapping[str, str]) -> OrderRow:
        """Reads one row again, with these cells changed."""
        old = self.rows[number - 1].source
        cells = old.cells | {column: Standalone(text) for column, text in edits.items()}
        overflows = old.overflows and "price" not in edits
        self.rows[number - 1] = self._read(number, Row(old.line, cells, overflows))
        return self.rows[number - 1]

    def _read(self, number: int, row: Row) -> OrderRow:
        cells = _Cells(row, self._marks)
        request, violations = (None, (_SHIFTED,)) if row.overflows else self._check(cells)
        return OrderRow(
            number=number,
            source=row,
            id=cells.text("id"),
            after=cells.text("after"),
            request=request,
            violations=violations,
            doubts=cells.doubts,
        )

    def _check(self, cells: "_Cells") -> tuple[OrderRequest | None, tuple[Violation, ...]]:
        contract = cells.need("symbol", self._contract)
        request = self._request(cells, contract)
        doubtful = {f for field in cells.faults for f in (field, *_DEPENDENT.get(field, ()))}
        broken = self._venues.check(request, self._at) if contract else self._anywhere(request)
        real = (violation for violation in broken if not _follows_from(violation, doubtful))
        return None if cells.faults else request, (*cells.faults.values(), *real)

    def _request(self, cells: "_Cells", contract: Contract | None) -> OrderRequest:
        """With a harmless stand-in for each cell that cannot be read."""
        zone = self._venues[contract.venue].zone if contract else UTC
        likely = _LIKELY_TYPE[cells.text("price") is not None, cells.text("trigger") is not None]
        implied = likely is OrderType.LIMIT and "type" not in cells.row.cells
        return OrderRequest(
            account=cells.text("account") or "",
            symbol=contract.symbol if contract else "",
            side=cells.need("side", values.parse_side) or Side.BUY,
            quantity=cells.need("quantity", cells.lots) or 1,
            type=likely if implied else cells.need("type", values.parse_type) or likely,
            price=cells.take("price", lambda t: values.parse_price(t, cells.mark("price"))),
            trigger=cells.take("trigger", lambda t: values.parse_price(t, cells.mark("trigger"))),
            duration=cells.take("duration", values.parse_duration),
            until=cells.take("until", lambda text: values.parse_time(text, zone)),
            effect=cells.take("effect", values.parse_effect) or Effect.OPEN,
        )

    def _contract(self, text: str) -> Contract:
        if is_blank(text):
            raise BadValueError(Message("The order has no symbol. Write one such as TFX:USD/JPY."))
        found = self._resolve(tidy(text))
        if isinstance(found, Violation):
            raise BadValueError(found.message)
        return found

    def _anywhere(self, request: OrderRequest) -> list[Violation]:
        """What is wrong whichever contract was meant: that on which every exchange agrees."""
        first, *others = (
            self._venues.check(replace(request, symbol=sample.symbol), self._at)
            for sample in self._samples
        )
        return [
            replace(v, rule=_RULE)
            for v in first
            if v.code not in _OF_ONE_CONTRACT
            and all(any((v.code, v.field) == (w.code, w.field) for w in other) for other in others)
        ]


class _Cells:
    """Reads one row's cells, and collects a violation for each that cannot be read."""

    def __init__(self, row: Row, marks: Mapping[str, Mark | None]) -> None:
        self.row, self._marks = row, marks
        self.faults: dict[str, Violation] = {}
        self.doubts: dict[str, tuple[str, ...]] = {}

    def text(self, field: str) -> str | None:
        text = self.row.cells.get(field, "")
        return None if is_blank(text) else tidy(text)

    def mark(self, field: str) -> Mark | None:
        return None if isinstance(self.row.cells.get(field), Standalone) else self._marks[field]

    def lots(self, text: str) -> int:
        return values.parse_lots(text, self.mark("quantity"))

    def take(self, field: str, parse: Callable[[str], _Value]) -> _Value | None:
        return None if self.text(field) is None else self.need(field, parse)

    def need(self, field: str, parse: Callable[[str], _Value]) -> _Value | None:
        text = self.text(field) or ""
        if text.startswith("="):
            message = Message(
                "“{formula}” is a formula with no saved result. "
                "Open the file in a spreadsheet and save it, or enter the value.",
                formula=text[:60],
            )
            self.refuse(field, message)
            return None
        try:
            return parse(text)
        except BadValueError as error:
            self.refuse(field, error.message)
            if error.readings:
                self.doubts[field] = error.readings
            return None

    def refuse(self, field: str, message: Message) -> None:
        self.faults.setdefault(field, Violation(_CODES[field], field, _RULE, message))


def _follows_from(violation: Violation, doubtful: set[str]) -> bool:
    """Whether it may be only the effect of a stand-in, which the phase never forbids."""
    return violation.field in doubtful and violation.code is not Code.SESSION


def _decimal_marks(table: Table) -> dict[str, Mark | None]:
    """A column's own numbers settle its mark. Failing that, semicolons mean decimal commas."""
    numbers = {
        field: [
            text
            for row in table.rows
            if not isinstance(text := row.cells.get(field, ""), Standalone)
        ]
        for field in ("quantity", "price", "trigger")
    }
    marks = {field: values.decimal_mark(texts) for field, texts in numbers.items()}
    if table.separator != ";":
        return marks
    # Prices written only with points show that the semicolons came with no decimal commas.
    prices = tidy("".join(numbers["price"] + numbers["trigger"]))
    if "." in prices and "," not in prices:
        return marks
    return {field: mark or "," for field, mark in marks.items()}
