import pytest

pytest.register_assert_rewrite("tests.gateways.fix.broker")

from tests.gateways.fix.broker import Site, build  # noqa: E402


@pytest.fixture(scope="session")
def counterparty(tmp_path_factory):
    return build(tmp_path_factory)


@pytest.fixture
async def site(counterparty, tmp_path, venues, monkeypatch):
    monkeypatch.setattr("terminal.gateways.fix.line.REDIAL_SECONDS", 0.05)
    monkeypatch.setattr("terminal.gateways.fix.line._ASK_AGAIN_SECONDS", 0.1)
    async with Site(counterparty, tmp_path, venues) as site:
        yield site
