"""The application form, checked as one types."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QMenu,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from terminal.api.block_rules import FIELDS, fair_range
from terminal.api.blocks import BlockTerms
from terminal.core.orders import Side
from terminal.core.text import Message, tr
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.register import Unfiled
from terminal.ui.blocks import actions
from terminal.ui.blocks.party import PartyFields, Selector
from terminal.ui.blocks.review import agree
from terminal.ui.blocks.saved import Saved, Shelf
from terminal.ui.blocks.wording import time_left
from terminal.ui.kit import (
    Label,
    LotsField,
    Panel,
    PriceField,
    ProductPicker,
    Token,
    ViolationsView,
    Workbench,
    button,
    icon,
    row,
    set_tone,
    side_token,
)

_CLOSING_SOON = 600  # seconds


class BlockForm(Panel):
    """It keeps its own product: a click elsewhere must not change a half-written application."""

    follows_prices = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._blocks, self._shelf = self.desk.feature(Blocks), Shelf(bench.settings)
        self._ready = self._reviewing = False
        self.window_left = Label(bold=True, wrap=True)
        self.saved = Selector({})
        self.saved.setAccessibleName(tr("Drafts and templates"))
        self.product = ProductPicker(bench, only=lambda c: c.block_minimum is not None)
        self.price, self.quantity = PriceField(Message("Price")), LotsField(Message("Lots"))
        self.price.start = self._market
        self.hint = Label(tone=Token.MUTED, size="small", wrap=True)
        self._titles = {Side.BUY: tr("Buyer"), Side.SELL: tr("Seller")}
        self.parties = {side: PartyFields(bench, name) for side, name in self._titles.items()}
        self.consent = QCheckBox(tr("The other member has consented"))
        self.missing = Label(
            tr("Enter a price, the lots and both accounts."), Token.MUTED, wrap=True
        )
        self.problems, self.violations = Label(tone=Token.ERROR, wrap=True), ViolationsView()
        self.review = button(self.bind(actions.REVIEW, self._review, enabled=self._can_review))
        set_tone(self.review, Token.ACCENT, solid=True)
        self._lay_out()
        for edited in (self.price.changed, self.quantity.changed, self.product.picked):
            edited.connect(self._terms_changed)
        for party in self.parties.values():
            party.changed.connect(self._terms_changed)
        self.consent.toggled.connect(self.invalidate)
        self.saved.activated.connect(self._load)
        self.setFocusProxy(self.price)
        self.clear()

    def terms(self) -> BlockTerms:
        """A price or volume that is missing is given as zero."""
        return BlockTerms(
            symbol=self.product.symbol,
            price=self.price.value() or Decimal(0),
            quantity=self.quantity.value() or 0,
            buyer=self.parties[Side.BUY].party(),
            seller=self.parties[Side.SELL].party(),
            applicant=self.desk.user.member,
            consent=self.consent.isChecked(),
        )

    def typed(self) -> dict[str, str]:
        sides = {
            f"{FIELDS[side]}_{field}": text
            for side, party in self.parties.items()
            for field, text in party.typed().items()
        }
        return sides | {
            "symbol": self.product.symbol,
            "price": self.price.text(),
            "quantity": self.quantity.text(),
            "consent": "yes" if self.consent.isChecked() else "",
        }

    def fill(self, typed: Mapping[str, str]) -> None:
        self.product.set_symbol(typed.get("symbol", ""))
        self.price.setText(typed.get("price", ""))
        self.quantity.setText(typed.get("quantity", ""))
        for side, party in self.parties.items():
            prefix = f"{FIELDS[side]}_"
            party.fill(
                {k.removeprefix(prefix): v for k, v in typed.items() if k.startswith(prefix)}
            )
        self.consent.setChecked(bool(typed.get("consent")))
        self.invalidate()

    def clear(self) -> None:
        takes_blocks = self.bench.contract.block_minimum is not None
        symbol = self.bench.symbol if takes_blocks else next(iter(self.product.matches("")), "")
        self.saved.setCurrentIndex(0)
        self.fill({"symbol": symbol, "buyer_account": self.bench.account})

    def save_state(self) -> dict[str, Any]:
        return {"form": self.typed() | {"price": "", "consent": ""}}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        if isinstance(form := state.get("form"), dict):
            self.saved.setCurrentIndex(0)
            self.fill({field: str(text) for field, text in form.items()})

    def stamp(self) -> object:
        return super().stamp(), self.bench.settings.version

    def refresh(self) -> None:
        for party in self.parties.values():
            party.follow()
        self._list_saved()
        terms = self.terms()
        self.price.contract = self.desk.venues.find(terms.symbol)
        self.consent.setEnabled(terms.counterparty is not None)
        self._show_window()
        self._show_hint()
        verdict = self._blocks.check(terms)
        # A field that is still to be filled in is no fault. One that cannot be read says why.
        fields: dict[str, PriceField | LotsField] = {"price": self.price, "quantity": self.quantity}
        unread = {name for name, field in fields.items() if field.value() is None}
        unread |= {FIELDS[side] for side in Side if not terms.party(side).account}
        found = [v for v in verdict.violations if v.field not in unread]
        self.missing.setVisible(bool(unread))
        problems = [f"✕ {problem}" for field in fields.values() if (problem := field.problem())]
        self.problems.setText("\n".join(problems))
        self.problems.setVisible(bool(problems))
        self.violations.set_violations(found, [] if unread else verdict.warnings)
        for name, field in fields.items():
            wrong = field.problem() or any(violation.field == name for violation in found)
            set_tone(field, Token.ERROR if wrong else None)
        self._ready = not unread and (not verdict.violations or verdict.overridable)

    def _lay_out(self) -> None:
        more, menu = QToolButton(autoRaise=True), QMenu(self)
        more.setIcon(icon("more"))
        more.setAccessibleName(tr("Save or delete drafts and templates"))
        more.setToolTip(more.accessibleName())
        more.clicked.connect(lambda: menu.popup(more.mapToGlobal(more.rect().bottomLeft())))
        menu.addAction(self.bind(actions.SAVE_DRAFT, lambda: self._save(Saved.DRAFT)))
        menu.addAction(self.bind(actions.SAVE_TEMPLATE, lambda: self._save(Saved.TEMPLATE)))
        menu.addAction(self.bind(actions.DELETE_SAVED, self._delete, enabled=self._chosen))
        grid = QGridLayout()
        grid.setSpacing(5)
        names = tr("Product"), tr("Price, lots"), "", "", tr("Member"), tr("Account")
        for line, name in enumerate((*names, tr("Capacity"), tr("Effect"))):
            if name:
                grid.addWidget(Label(name, Token.MUTED), line, 0)
        grid.addWidget(self.product, 0, 1, 1, 2)
        grid.addWidget(self.price, 1, 1)
        grid.addWidget(self.quantity, 1, 2)
        grid.addWidget(self.hint, 2, 1, 1, 2)
        for column, (side, party) in enumerate(self.parties.items(), 1):
            grid.setColumnStretch(column, 1)
            grid.addWidget(Label(self._titles[side], side_token(side), bold=True), 3, column)
            for line, widget in enumerate(party.widgets, 4):
                grid.addWidget(widget, line, column)
        grid.addWidget(self.consent, 8, 1, 1, 2)
        page, scroll = QWidget(), QScrollArea(widgetResizable=True)
        lines = QVBoxLayout(page)
        lines.setContentsMargins(8, 6, 8, 0)
        lines.addWidget(self.window_left)
        lines.addLayout(row(self.saved, more))
        lines.addLayout(grid)
        lines.addWidget(self.missing)
        lines.addWidget(self.problems)
        lines.addWidget(self.violations)
        lines.addStretch()
        scroll.setWidget(page)
        self.body.addWidget(scroll)
        clear = button(self.bind(actions.CLEAR, self.clear), tr("Clear"))
        self.body.addLayout(row(clear, None, self.review, margin=8))

    def _terms_changed(self) -> None:
        self.consent.setChecked(False)  # it was given for other terms
        self.invalidate()

    def _market(self) -> Decimal | None:
        return self.desk.prices.marks().mid(self.product.symbol)

    def _show_window(self) -> None:
        contract, now = self.price.contract, self.desk.clock.now()
        until = self.desk.venues.session(contract, now).block_until if contract else None
        if self._blocks.service.suspended:
            self.window_left.say(tr("Block trading is suspended."), Token.ERROR)
        elif until is None:
            self.window_left.say(tr("The application window is closed."), Token.ERROR)
        else:
            text = tr(
                "The window closes in {left}, at {time}.",
                left=time_left(until, now),
                time=f"{until.astimezone(self.bench.zone):%H:%M}",
            )
            soon = (until - now).total_seconds() <= _CLOSING_SOON
            self.window_left.say(text, Token.WARNING if soon else None)

    def _show_hint(self) -> None:
        contract, market, most = self.price.contract, self._market(), self._blocks.policy.tolerance
        least = contract.block_minimum if contract else None
        self.quantity.setPlaceholderText(tr("{least} or more", least=least) if least else "")
        self.price.setPlaceholderText(tr("Price"))
        if contract is None or market is None:
            self.hint.say(tr("There is no market price."), Token.MUTED)
            return
        middle = contract.format(market)
        if most is None:
            self.hint.say(tr("Market {price}.", price=middle), Token.MUTED)
        else:
            low, high = map(contract.format, fair_range(contract, market, most))
            text = tr("Market {price}. Fair: {low} to {high}.", price=middle, low=low, high=high)
            self.hint.say(text, Token.MUTED)

    def _can_review(self) -> bool:
        return self._ready and not self._reviewing

    async def _review(self) -> None:
        self.refresh()
        if not self._can_review():
            return
        blocks, terms, chosen = self._blocks, self.terms(), self._chosen()
        confirm = tr("Ask for approval") if blocks.policy.second_person else tr("Apply")
        self._reviewing = True
        try:
            consent = await agree(self.bench, terms, lambda: blocks.check(terms), confirm)
        finally:
            self._reviewing = False
        if consent and (item := blocks.submit(terms, consent=consent)).status != Unfiled.REFUSED:
            if chosen and chosen[0] is Saved.DRAFT:
                self._shelf.drop(*chosen)
            self.clear()
            self.refresh()
            self.bench.open_panel("blocks", tab="applications", select=item.id)

    def _list_saved(self) -> None:
        drafts, templates = (sorted(self._shelf.forms(kind)) for kind in Saved)
        self.saved.offer(
            {"": tr("Drafts and templates")}
            | {f"{Saved.DRAFT} {name}": tr("Draft: {name}", name=name) for name in drafts}
            | {f"{Saved.TEMPLATE} {name}": tr("Template: {name}", name=name) for name in templates}
        )

    def _chosen(self) -> tuple[Saved, str] | None:
        kind, _, name = self.saved.value.partition(" ")
        return (Saved(kind), name) if kind else None

    def _load(self) -> None:
        if chosen := self._chosen():
            self.fill(self._shelf.forms(chosen[0]).get(chosen[1], {}))

    async def _save(self, kind: Saved) -> None:
        title = tr("Save as a draft") if kind is Saved.DRAFT else tr("Save as a template")
        if not (name := await self.bench.prompt(title, tr("Name"))):
            return
        if name in self._shelf.forms(kind):
            text = tr("“{name}” exists already.", name=name)
            if await self.bench.ask(title, text, [tr("Replace it"), tr("Cancel")], 1) != 0:
                return
        self._shelf.keep(kind, name, self.typed())
        self._list_saved()
        self.saved.choose(f"{kind} {name}")

    def _delete(self) -> None:
        if chosen := self._chosen():
            self._shelf.drop(*chosen)
