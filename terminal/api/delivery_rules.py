"""What a delivery form must say, and when it is taken. Desk and exchange both check it."""

from collections.abc import Iterator
from datetime import datetime

from terminal.api.delivery import FileDelivery
from terminal.core.orders import Side
from terminal.core.text import Message
from terminal.core.violations import Code, Violation
from terminal.venues.delivery.cases import Case, Filing, Standing
from terminal.venues.delivery.netting import Holding, net, total
from terminal.venues.delivery.procedure import Form, Step

_PROCEDURE = "Delivery procedure"
_AT_FINAL_PRICE = (Form.DIRECTIVE, Form.PAYMENT)


def check_filing(case: Case | None, form: FileDelivery, now: datetime) -> Iterator[Violation]:
    """A form that is late is still taken: its lateness is the exchange's to act on."""
    if case is None:
        text = Message("The firm has nothing to deliver in {symbol}.", symbol=form.symbol)
        yield Violation(Code.SYMBOL, "symbol", _PROCEDURE, text)
        return
    task = next((t for t in case.tasks(now) if (t.step.form, t.step.side) == _key(form)), None)
    if task is None:
        text = Message("This delivery has no such form.")
        yield Violation(Code.STATE, "form", _PROCEDURE, text)
        return
    step = task.step
    if why := _out_of_turn(case, step, task.standing):
        yield Violation(Code.STATE, "form", step.rule, why)
    yield from _netting(case, form)
    left = left_by(case, form)
    long, short = (total(left, side) for side in (Side.BUY, Side.SELL))
    if (form.long, form.short) != (long, short):
        text = Message(
            "The firm's position to deliver is {long} long and {short} short. "
            "Fill in the form as a user who sees all its accounts.",
            long=long,
            short=short,
        )
        yield Violation(Code.QUANTITY, "long", step.rule, text)
    blanks = step.blanks(case.contract, [side for side in Side if total(left, side)])
    if empty := [blank.key for blank in blanks if not form.details.get(blank.key, "").strip()]:
        text = Message("Fill in every field. Still empty: {count}.", count=len(empty))
        yield Violation(Code.STATE, empty[0], step.rule, text)
    if form.details.keys() - {blank.key for blank in blanks}:
        text = Message("The form has a field that the procedure does not ask for. Leave it out.")
        yield Violation(Code.STATE, "details", step.rule, text)


def left_by(case: Case, form: FileDelivery) -> tuple[Holding, ...]:
    """What there is to deliver, according to this form."""
    if not form.form.declares:
        return case.left
    return net(case.held, set(form.consents))[0] if form.netted else case.held


def filing_of(case: Case, form: FileDelivery, reference: str, by: str, at: datetime) -> Filing:
    """As it reads once it is taken."""
    election = form if form.form.declares else case.declaration
    return Filing(
        reference=reference,
        symbol=form.symbol,
        form=form.form,
        side=form.side,
        at=at,
        by=by,
        details={key: text.strip() for key, text in form.details.items()},
        netted=bool(election and election.netted),
        consents=election.consents if election else (),
        held=case.held,
        left=left_by(case, form),
        price=case.price,
        final=case.final,
    )


def _key(form: FileDelivery) -> tuple[Form, Side | None]:
    return form.form, form.side


def _out_of_turn(case: Case, step: Step, standing: Standing) -> Message | None:
    if case.trading:
        return Message("The contract is still trading. Submit this once trading has ended.")
    if step.form.declares:
        if case.declaration and case.pending_sides != case.sides:
            return Message("Delivery has been made on the position as declared, which now stands.")
        return None
    if filed := case.filed(step.form, step.side):
        return Message("This was already submitted, as {reference}.", reference=filed.reference)
    if standing is Standing.NOT_NEEDED or (step.side and step.side not in case.pending_sides):
        return Message("This delivery is complete.")
    if not case.declaration and any(each.form.declares for each in case.procedure.steps):
        return Message("Declare the final position first: this form's lots follow from it.")
    if step.form in _AT_FINAL_PRICE and not case.final:
        return Message("The amount is not known until the last trading day is settled.")
    return None


def _netting(case: Case, form: FileDelivery) -> Iterator[Violation]:
    rule = case.procedure.netting
    if not (form.netted or form.consents):
        return
    if not (rule and form.form.declares and form.netted):
        text = Message("Netting is elected on the form that declares the final position.")
        yield Violation(Code.STATE, "netted", rule or _PROCEDURE, text)
        return
    if not form.agreement:
        text = Message("Netting needs the firm's written agreement on delivery and receipt.")
        yield Violation(Code.STATE, "agreement", rule, text)
    if set(form.consents) - {each.account for each in case.held if each.customer}:
        text = Message("Name only customers who hold this contract.")
        yield Violation(Code.ACCOUNT, "consents", rule, text)
