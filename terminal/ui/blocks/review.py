"""The last look at an application, since it can be neither amended nor cancelled."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout

from terminal.api.blocks import BlockTerms
from terminal.core.accounts import User
from terminal.core.text import InputError, tr
from terminal.desk.blocks.checks import beyond
from terminal.desk.blocks.feature import Blocks
from terminal.desk.blocks.register import Application
from terminal.desk.gate import Verdict
from terminal.desk.gateway import LinkError
from terminal.desk.orders import NO_CONSENT, Consent
from terminal.ui.blocks.wording import particulars
from terminal.ui.kit import FormDialog, Label, Token, Workbench


class Review(FormDialog):
    """It goes on checking while it is open. Enter goes back, so one too many sends nothing."""

    def __init__(
        self, bench: Workbench, terms: BlockTerms, check: Callable[[], Verdict], confirm: str
    ) -> None:
        text = tr("Once sent, an application cannot be amended or cancelled.")
        super().__init__(tr("Review this block trade"), confirm, text)
        self._desk, self._check, self._confirm = bench.desk, check, confirm
        self._checked: object = None
        self.verdict = Verdict()
        self.setMinimumWidth(520)
        self.form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.DontWrapRows)
        for name, value in particulars(bench.desk, terms):
            self.form.addRow(Label(name, Token.MUTED), Label(value, bold=True))
        self.cancel.setText(tr("Go back"))
        self.confirm.setAutoDefault(False)
        self.cancel.setDefault(True)
        self.cancel.setFocus()
        self.follow()

    def follow(self) -> None:
        desk = self._desk
        stamp = desk.state.version, desk.prices.version, desk.link.state, desk.clock.now().second
        if stamp == self._checked:
            return
        self._checked, self.verdict = stamp, self._check()
        self.violations.set_violations(self.verdict.violations, self.verdict.warnings)
        self.confirm.setEnabled(not self.verdict.violations or self.verdict.overridable)
        self.confirm.setText(tr("Override once") if self.verdict.overridable else self._confirm)
        if self.isVisible() and self.height() < (needed := self.heightForWidth(self.width())):
            self.resize(self.width(), needed)


async def agree(
    bench: Workbench, terms: BlockTerms, check: Callable[[], Verdict], confirm: str
) -> Consent | None:
    """None if the user went back. Consent covers only what the review showed."""
    while True:
        review = Review(bench, terms, check, confirm)
        bench.frame.connect(review.follow)
        try:
            accepted = await bench.show(review)
        finally:
            bench.frame.disconnect(review.follow)
        shown, supervisor = review.verdict, None
        if not accepted or (shown.violations and not (supervisor := await bench.supervisor())):
            return None
        if beyond(check(), shown.violations + shown.warnings) == Verdict():
            return (
                Consent(warnings=True, supervisor=supervisor) if shown != Verdict() else NO_CONSENT
            )


async def second(bench: Workbench, item: Application) -> None:
    blocks = bench.desk.feature(Blocks)
    if user := await _someone_else(bench, item.dealer):
        confirm = tr("Approve and apply")
        if consent := await agree(bench, item.terms, lambda: blocks.check_again(item.id), confirm):
            bench.refused(blocks.second(item.id, user, consent))


async def _someone_else(bench: Workbench, dealer: str) -> User | None:
    if bench.desk.user.name != dealer:
        return bench.desk.user
    text = tr("You prepared this block. Ask a colleague who may trade to enter their token.")
    while bench.verify:
        if not (token := await bench.prompt(tr("Second approval"), tr("Token"), text, secret=True)):
            break
        try:
            user = await bench.verify(token)
        except (LinkError, InputError) as error:
            text = tr("The token was not accepted: {cause}", cause=error)
            continue
        if user.name != dealer:
            return user
        text = tr("{user} prepared it, so someone else must approve it.", user=dealer)
    return None
