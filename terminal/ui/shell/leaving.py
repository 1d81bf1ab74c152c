"""What becomes of working orders when the dealer leaves."""

from PySide6.QtWidgets import QCheckBox

from terminal.core.accounts import Right
from terminal.core.text import tr
from terminal.desk.instructions import Instruction
from terminal.ui.kit import Workbench
from terminal.ui.kit.dialogs import Question

_CANCEL, _LEAVE = 0, 1


async def may_leave(bench: Workbench) -> bool:
    desk = bench.desk
    live = list(desk.state.live.values())
    own = [item for item in live if item.ours or item.dealer == desk.user.name]
    if not own:
        return True
    choices = [tr("Cancel them and leave"), tr("Leave them working"), tr("Stay")]
    question = Question(tr("There are working orders"), _situation(bench, own), choices, 2)
    everyone = QCheckBox(
        tr("Also cancel other dealers' orders ({count})", count=len(live) - len(own))
    )
    if len(live) > len(own) and desk.user.may(Right.TRADE):
        question.body.insertWidget(2, everyone)
    await bench.show(question)
    if question.chosen == _CANCEL:
        return await _cancel(bench, live if everyone.isChecked() else own)
    return question.chosen == _LEAVE


def _situation(bench: Workbench, own: list[Instruction]) -> str:
    lines = [tr("Orders of yours that are working: {count}.", count=len(own))]
    if held := sum(item.needs_desk for item in own):
        lines.append(
            tr(
                "Of these, Kawase itself holds or renews {count}. They are not released or "
                "renewed while it is closed.",
                count=held,
            )
        )
    if bench.desk.state.image.cancel_on_disconnect:
        lines.append(tr("Cancel-on-disconnect is on, so the exchange will cancel those it has."))
    else:
        lines.append(tr("Those at the exchange can still fill after you leave."))
    if not bench.desk.link.is_up:
        lines.append(tr("The link is down, so no cancel can reach the exchange now."))
    return "\n\n".join(lines)


async def _cancel(bench: Workbench, orders: list[Instruction]) -> bool:
    """Whether to leave: by itself once the exchange has confirmed every cancel."""
    state, ids = bench.desk.state, [item.id for item in orders]
    for id in ids:
        if id in state.live:
            bench.desk.orders.cancel(id)
    waiting = Question(tr("Cancelling"), " ", [tr("Leave without waiting"), tr("Stay")], 1)

    def follow() -> None:
        left = [state.live[id] for id in ids if id in state.live]
        if not left:
            waiting.buttons[0].click()
        elif declined := sum(item.cancel_declined for item in left):
            waiting.text.say(
                tr("Orders that the exchange would not cancel: {count}.", count=declined)
            )
        else:
            waiting.text.say(tr("Cancels that are not yet confirmed: {count}.", count=len(left)))

    bench.frame.connect(follow)
    try:
        return await bench.show(waiting) and waiting.chosen == 0
    finally:
        bench.frame.disconnect(follow)
