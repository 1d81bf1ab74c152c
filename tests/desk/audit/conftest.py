import pytest

from terminal.core.accounts import AccountKind
from tests.desk.audit.journals import write
from tests.desk.rig import SUPERVISOR


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journals" / "built-in.supervisor.sqlite"


@pytest.fixture
async def terminal(rig):
    """A supervisor's, with customer C1 beside the house account."""
    rig.account("C1", AccountKind.CUSTOMER, cash=1_000_000, name="山田 太郎")
    return await rig.terminal(SUPERVISOR)


@pytest.fixture
def written(terminal, path):
    """`await written()` puts all that the terminal has journaled into the file at `path`."""

    async def bring_up_to_date():
        await terminal.desk.recorder.flush()
        return write(path, terminal.desk.journal.bodies)

    return bring_up_to_date
