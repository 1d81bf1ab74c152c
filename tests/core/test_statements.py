from decimal import Decimal

import pytest

from terminal.core.statements import Line, Statement


def statement(realised, unrealised, advanced=0):
    """A deposit of 1,000 against a base amount of 600."""
    line = Line(
        symbol="TFX:USD/JPY",
        currency="JPY",
        base=Decimal(600),
        realised=Decimal(realised),
        unrealised=Decimal(unrealised),
    )
    return Statement(
        account="C1", currency="JPY", cash=Decimal(1000), advanced=Decimal(advanced), lines=(line,)
    )


# Outline II.4(1)③, (1)⑤ and (3)②.
@pytest.mark.parametrize(
    ("realised", "unrealised", "required", "shortfall", "withdrawable"),
    [
        (0, 0, 600, 0, 400),
        (0, 250, 350, 0, 400),
        (0, -250, 850, 0, 150),
        (100, 0, 500, 0, 500),
        (900, 0, -300, 0, 1000),
        (-100, 250, 450, 0, 300),
        (-100, -450, 1150, 150, 0),
    ],
)
def test_requirement_shortfall_and_withdrawable(
    realised, unrealised, required, shortfall, withdrawable
):
    found = statement(realised, unrealised)
    assert (found.required, found.shortfall, found.withdrawable) == (
        required,
        shortfall,
        withdrawable,
    )


def test_firms_advance_satisfies_the_exchange_but_the_customer_still_owes():
    found = statement(0, -550, advanced=100)
    assert (found.shortfall, found.due_to_exchange, found.ratio) == (150, 50, Decimal("0.75"))
