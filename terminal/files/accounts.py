"""A table of accounts: each row becomes an account, or says everything that is wrong with it."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, TypeVar

from terminal.core.accounts import Account, AccountKind, Closing
from terminal.core.labels import either, label
from terminal.core.ledger import Ledger
from terminal.core.money import plain
from terminal.core.text import Message
from terminal.files.tables import Column, Row, Table
from terminal.files.values import BadValueError, Mark, decimal_mark, is_blank, parse_price, tidy
from terminal.venues.registry import spelling
from terminal.venues.requests import check_account

_Value = TypeVar("_Value")

LONGEST_ID = 128
LONGEST_NAME = 200
_MOST_PERCENT = 10_000
_BARE_FRACTION = 5  # below this, a figure with no % sign may be meant as a ratio


def _column(name: str, aliases: str, *, required: bool = False) -> Column:
    return Column(name, tuple(aliases.split()), required)


ACCOUNT_COLUMNS = (
    _column(
        "account",
        "id acct a/c account-id account-no account-number account-code 口座 口座番号 口座ID",
        required=True,
    ),
    _column("kind", "type account-type account-kind 区分 種別 口座区分 口座種別 自己/委託"),
    _column("name", "account-name holder customer-name 名前 名称 氏名 口座名 顧客名 名義"),
    _column("closing", "closing-method close-out method 決済方法 決済方式 建玉決済方法"),
    _column("professional", "pro professional-investor 特定投資家 プロ"),
    _column("add-on", "margin-add-on 上乗せ 上乗せ率 積み増し 積増率"),
    _column("alert", "alert-level アラート アラート水準 アラート基準"),
    _column("loss-cut", "loss-cut-level ロスカット ロスカット水準 ロスカット基準"),
    _column("address", "postal-address 住所 所在地"),
    _column("non-resident", "非居住者"),
    _column("financial-firm", "金融機関 金融商品取引業者"),
    _column("electronic-notices", "e-notices 電子交付"),
)
_RATIOS = ("add-on", "alert", "loss-cut")
_FLAGS = ("professional", "non-resident", "financial-firm", "electronic-notices")


def _words(meanings: Mapping[_Value, str]) -> dict[str, _Value]:
    return {spelling(w) or w: value for value, words in meanings.items() for w in words.split()}


_KINDS = _words(
    {
        AccountKind.HOUSE: "house firm proprietary 自己 自己取引",
        AccountKind.CUSTOMER: "customer client 委託 顧客 受託",
        AccountKind.MARKET_MAKER: "market-maker mm マーケットメイカー マーケットメーカー",
    }
)
_CLOSINGS = _words(
    {
        Closing.FIFO: "fifo first-in-first-out 先入先出 先入先出法 先入れ先出し",
        Closing.DESIGNATED: "designated hedged 指定 指定決済 指定決済法 両建 両建て",
    }
)
_ANSWERS = _words(
    {True: "yes y true 1 はい 有 あり 該当 ○ 〇 ✓", False: "no n false 0 いいえ 無 非該当 ×"}
)


@dataclass(frozen=True, slots=True)
class AccountRow:
    line: int
    id: str
    account: Account | None  # None if anything is wrong with it
    before: Account | None  # None for an account that is new
    faults: tuple[Message, ...] = ()

    @property
    def is_change(self) -> bool:
        return self.account is not None and self.account != self.before


def read_accounts(table: Table, ledgers: Mapping[str, Ledger], member: str) -> list[AccountRow]:
    """From a table read with ACCOUNT_COLUMNS. An empty cell leaves a known account's value be."""
    ratios = (row.cells.get(column, "") for row in table.rows for column in _RATIOS)
    mark = decimal_mark(tidy(text).rstrip("% ") for text in ratios)
    first_lines: dict[str, int] = {}
    rows = []
    for source in table.rows:
        row = _read(source, ledgers, member, mark)
        if row.id and first_lines.setdefault(row.id, row.line) != row.line:
            again = Message("Line {line} has this account already.", line=first_lines[row.id])
            row = replace(row, account=None, faults=(*row.faults, again))
        rows.append(row)
    return rows


def account_faults(account: Account, existing: Ledger | None) -> Iterator[Message]:
    """Why an account cannot be saved, whether it was typed or imported."""
    if not (0 < len(account.id) <= LONGEST_ID and account.id.isprintable()):
        yield Message("Enter an id of 1 to {most} printable characters.", most=LONGEST_ID)
    if max(len(account.name), len(account.address)) > LONGEST_NAME:
        yield Message("A name or an address is at most {most} characters.", most=LONGEST_NAME)
    if account.alert and account.loss_cut and account.alert < account.loss_cut:
        yield Message("The alert would come after the loss-cut. Set it at or above that level.")
    yield from (violation.message for violation in check_account(account, existing))


def parse_percent(text: str, mark: Mark | None = None) -> Decimal:
    """`50` or `50%`, as the ratio 0.5."""
    try:
        percent = parse_price(tidy(text).removesuffix("%"), mark)
    except BadValueError:
        percent = None
    if percent is None or not 0 <= percent <= _MOST_PERCENT or percent % Decimal("0.01"):
        raise BadValueError(
            Message(
                "“{text}” is not a percentage. Write one such as 50%, up to {most}%.",
                text=text[:40],
                most=_MOST_PERCENT,
            )
        )
    if not tidy(text).endswith("%") and 0 < percent < _BARE_FRACTION:
        raise BadValueError(
            Message(
                "Is “{text}” {small}% or {large}%? Write it with its % sign.",
                text=text,
                small=plain(percent),
                large=plain(percent * 100),
            )
        )
    return percent / 100


def _read(row: Row, ledgers: Mapping[str, Ledger], member: str, mark: Mark | None) -> AccountRow:
    cells = {column: tidy(text) for column, text in row.cells.items() if not is_blank(text)}
    id = cells.get("account", "")
    existing = ledgers.get(id)
    before = existing.account if existing else None
    readers: dict[str, Callable[[str], object]] = {
        "kind": lambda text: _choose(text, _KINDS, either([*map(label, AccountKind)])),
        "closing": lambda text: _choose(text, _CLOSINGS, either([*map(label, Closing)])),
        # These two stay as written, ㈱ and all.
        "name": lambda _: " ".join(row.cells["name"].split()),
        "address": lambda _: " ".join(row.cells["address"].split()),
        **dict.fromkeys(_FLAGS, lambda text: _choose(text, _ANSWERS, Message("yes or no"))),
        **dict.fromkeys(_RATIOS, lambda text: parse_percent(text, mark)),
    }
    faults = [_SHIFTED] if row.overflows else []
    fields: dict[str, Any] = {}
    for column, text in cells.items():
        try:
            if text.startswith("="):
                raise BadValueError(
                    Message("“{text}” is a formula. Enter its value.", text=text[:40])
                )
            if column in readers:
                fields[column.replace("-", "_")] = readers[column](text)
        except BadValueError as error:
            faults.append(error.message)
    if re.fullmatch(r"\d[.,]\d+E\+\d+", id):
        faults.append(Message("A spreadsheet has rounded this id. Format the column as text."))
    if before is None and "kind" not in cells:
        faults.append(Message("A new account needs a kind: house, customer or market maker."))
    account = replace(before or Account(id, AccountKind.CUSTOMER, member=member), **fields)
    faults += account_faults(account, existing)
    return AccountRow(row.line, id, None if faults else account, before, tuple(faults))


def _choose(text: str, words: Mapping[str, _Value], choices: Message) -> _Value:
    if (key := spelling(text) or text) in words:
        return words[key]
    raise BadValueError(
        Message("“{text}” is not understood. Choose {choices}.", text=text[:40], choices=choices)
    )


_SHIFTED = Message(
    "The row has more cells than the header. Put quotation marks around a value with a comma."
)
