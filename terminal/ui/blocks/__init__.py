"""Block trades, and the correction of error trades."""

from terminal.api.blocks import ApplyForBlock, InviteBlock, SteerBlocks
from terminal.api.corrections import ApplyForCorrection
from terminal.core.accounts import Right
from terminal.core.text import Message
from terminal.desk.blocks.feature import Blocks
from terminal.desk.corrections import Corrections
from terminal.ui.blocks import actions
from terminal.ui.blocks.policy import edit_policy
from terminal.ui.kit import Group, PanelSpec, Workbench, lazy

_CONFIRMS_AFTER = 15  # seconds: long enough to see the countdown start

PANELS = (
    PanelSpec(
        "block-form",
        Message("Block application"),
        lazy(f"{__name__}.form:BlockForm"),
        available=lambda desk: desk.link.offers(ApplyForBlock) and desk.user.may(Right.TRADE),
        actions=actions.FORM,
        tall=True,
    ),
    PanelSpec(
        "blocks",
        Message("Block trades"),
        lazy(f"{__name__}.board:BlocksPanel"),
        available=lambda desk: desk.link.offers(ApplyForBlock),
        actions=actions.BOARD,
    ),
    PanelSpec(
        "corrections",
        Message("Error trades"),
        lazy(f"{__name__}.corrections:CorrectionsPanel"),
        Group.CLEARING,
        available=lambda desk: desk.link.offers(ApplyForCorrection),
        actions=actions.CORRECTIONS,
    ),
)


def install(bench: Workbench) -> None:
    desk, add = bench.desk, bench.commands.add
    blocks = desk.feature(Blocks)
    desk.feature(Corrections)

    async def invite() -> None:
        command = InviteBlock(id=desk.new_id(), account=bench.account, symbol=bench.symbol)
        if not bench.refused(await desk.request(command)):
            bench.open_panel("blocks", tab="inbox")

    async def steer(command: SteerBlocks) -> None:
        bench.refused(await desk.request(command))

    def can_steer() -> bool:
        return desk.link.offers(SteerBlocks) and desk.user.may(SteerBlocks.right)

    add(
        actions.NEW,
        lambda: bench.open_panel("block-form"),
        enabled=lambda: PANELS[0].available(desk),
    )
    add(actions.POLICY, lambda: edit_policy(bench), enabled=lambda: desk.link.offers(ApplyForBlock))
    add(
        actions.INVITE,
        invite,
        enabled=lambda: (
            bench.account and desk.link.offers(InviteBlock) and desk.user.may(Right.TRADE)
        ),
    )
    add(
        actions.SELF_CONFIRM,
        lambda: steer(
            SteerBlocks(confirm_seconds=0 if blocks.service.confirm_seconds else _CONFIRMS_AFTER)
        ),
        enabled=can_steer,
        checked=lambda: blocks.service.confirm_seconds,
    )
    add(
        actions.SUSPEND,
        lambda: steer(SteerBlocks(suspended=not blocks.service.suspended)),
        enabled=can_steer,
        checked=lambda: blocks.service.suspended,
    )
