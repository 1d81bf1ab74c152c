"""The steps of a scenario that give instructions about options."""

from terminal.api.base import Id
from terminal.api.exercise import Choice
from terminal.cli.rehearsal.stage import Stage
from terminal.cli.rehearsal.steps import Step
from terminal.desk.exercise import Exercise


class ExerciseStep(Step):
    """One that the desk or the exchange refuses changes nothing."""

    name = "exercise"

    account: Id
    symbol: Id
    quantity: int

    async def play(self, stage: Stage) -> None:
        account, symbol = stage.account(self.account), stage.contract(self.symbol).symbol
        feature = stage.desk.feature(Exercise)
        await feature.instruct(Choice(self.name), account, symbol, self.quantity)


class DeclineStep(ExerciseStep):
    name = "decline"


STEPS = (ExerciseStep, DeclineStep)
