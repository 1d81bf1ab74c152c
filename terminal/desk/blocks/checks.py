"""Everything that could stop a block application, all at once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from terminal.api.block_rules import FIELDS, check_block, citation, describes, unfair
from terminal.api.blocks import ApplyForBlock, BlockService, BlockTerms
from terminal.core.accounts import Right
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.desk.blocks.entries import Policy
from terminal.desk.desk import Desk
from terminal.desk.gate import DESK, FIRM_LIMITS, Verdict
from terminal.desk.orders import Consent

_OF_THE_ACCOUNT = (Code.MARGIN, Code.FIRM_LIMIT, Code.POSITION_LIMIT, Code.QUANTITY)


def check(desk: Desk, terms: BlockTerms, service: BlockService, policy: Policy) -> Verdict:
    """The exchange's rules, a fair price, and then the gate for each side that is ours."""
    now = desk.clock.now()
    found = [*check_block(desk.books, terms, service, now), *desk.gate.readiness(Right.TRADE)]
    if desk.link.is_up and not desk.link.offers(ApplyForBlock):
        text = Message("This counterparty does not take block trades.")
        found.append(Violation(Code.STATE, "link", DESK, text))
    contract, warnings = desk.venues.find(terms.symbol), []
    if contract is None or contract.block_minimum is None:
        return Verdict(tuple(found))
    if not any(violation.code is Code.PRICE for violation in found):
        found += _price(desk, terms, policy)
    for side in terms.sides_of(terms.applicant):
        party = terms.party(side)
        if not party.account:
            continue
        ledger = desk.books.ledgers.get(party.account)
        if ledger and party.capacity and not describes(party, ledger.account):
            text = Message(
                "{account} is not as described. Check house or customer.", account=party.account
            )
            rule = citation(desk.books, terms.symbol, "block-application")
            found.append(Violation(Code.ACCOUNT, FIELDS[side], rule, text))
        verdict = desk.gate.check(terms.as_order(side))
        found += [_naming(party.account, v) for v in verdict.violations if v not in found]
        warnings += [_naming(party.account, v) for v in verdict.warnings]
    return Verdict(tuple(dict.fromkeys(found)), tuple(dict.fromkeys(warnings)))


def standing(verdict: Verdict, consent: Consent) -> tuple[Violation, ...]:
    """What still stops it, given what has been agreed to."""
    overrides = consent.supervisor is not None and consent.supervisor.may(Right.SUPERVISE)
    if verdict.violations:
        return () if overrides and verdict.overridable else verdict.violations
    return () if consent.warnings or overrides else verdict.warnings


def beyond(verdict: Verdict, agreed: Iterable[Violation]) -> Verdict:
    """What is new in a verdict. Figures move with the market, so they are not compared."""
    known = set(map(_kind, agreed))
    return Verdict(
        tuple(v for v in verdict.violations if _kind(v) not in known),
        tuple(v for v in verdict.warnings if _kind(v) not in known),
    )


def _price(desk: Desk, terms: BlockTerms, policy: Policy) -> Iterator[Violation]:
    if policy.tolerance is None:
        return
    market = desk.prices.marks().mid(terms.symbol)
    if market is None:
        text = Message("There is no market price to check this by. Wait for one.")
        yield Violation(Code.FIRM_LIMIT, "price", FIRM_LIMITS, text)
    elif why := unfair(desk.venues.contract(terms.symbol), terms.price, market, policy.tolerance):
        yield Violation(Code.FIRM_LIMIT, "price", FIRM_LIMITS, why)


def _naming(account: str, violation: Violation) -> Violation:
    """Both sides may be ours, so it has to say which is meant."""
    if violation.code not in _OF_THE_ACCOUNT or violation.field == "mode":
        return violation
    text = Message("{account}: {why}", account=account, why=violation.message)
    return replace(violation, message=text)


def _kind(violation: Violation) -> tuple[str, ...]:
    values = violation.message.values
    why = values.get("why")
    template = (why if isinstance(why, Message) else violation.message).template
    return violation.rule, template, str(values.get("account", ""))
