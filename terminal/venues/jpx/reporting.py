"""Rule 40: the positions of which a member reports the particulars."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from terminal.core.accounts import AccountKind
from terminal.core.contracts import Contract, OptionKind
from terminal.core.ledger import Ledger
from terminal.venues.aftertrade import NetOptions
from terminal.venues.jpx.listing import Listing, last_day


def net_options(
    listing: Listing, listed: Sequence[Contract], ledgers: Iterable[Ledger], at_close: bool
) -> Iterator[NetOptions]:
    """Only options on each bond's nearest future count, whatever their own month."""
    futures = sorted((c for c in listed if c.underlying is None), key=last_day, reverse=True)
    nearest = {future.product: future.symbol for future in futures}
    nets: dict[tuple[str, str, str], Counter[OptionKind]] = defaultdict(Counter)
    accounts: dict[tuple[str, str, str], set[str]] = defaultdict(set)
    for ledger in ledgers:
        account = ledger.account
        customer = account.id if account.kind is AccountKind.CUSTOMER else ""
        for symbol, lots in ledger.open_lots(at_close=at_close).items():
            series = listing.parse(symbol)
            if series and series.option and series.underlying == nearest.get(series.product):
                key = account.member, customer, series.product
                nets[key][series.option] += sum(lot.side.sign * lot.quantity for lot in lots)
                accounts[key].add(account.id)
    for key, net in sorted(nets.items()):
        _, customer, product = key
        yield NetOptions(
            accounts=tuple(sorted(accounts[key])),
            own=not customer,
            future=nearest[product],
            puts=net[OptionKind.PUT],
            calls=net[OptionKind.CALL],
            threshold=listing.products[product]["reportable"],
        )
