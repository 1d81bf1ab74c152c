"""Who may sign in, and what they are told when they may not do something."""

import hashlib
import hmac
import secrets
from collections.abc import Mapping

from terminal.core.accounts import Account, Role, User
from terminal.core.text import Message
from terminal.core.violations import Code, Violation

_ENTITLEMENTS = "Roles and entitlements"


class _Operator(User):
    def sees(self, account: Account) -> bool:
        return True


OPERATOR: User = _Operator("operator", Role.SUPERVISOR)  # may do everything, for every member


class Roster:
    """Users by the digests of their tokens. The tokens themselves are not kept."""

    def __init__(self, by_digest: Mapping[str, User]) -> None:
        self._users = dict(by_digest)

    @classmethod
    def of(cls, by_token: Mapping[str, User]) -> "Roster":
        return cls({digest(token): user for token, user in by_token.items()})

    def find(self, token: str) -> User | None:
        """Takes as long whichever token it is, and however much of it is right."""
        given = digest(token)
        found = [user for known, user in self._users.items() if hmac.compare_digest(known, given)]
        return found[0] if found else None


def new_token() -> str:
    return secrets.token_hex(24)


def digest(token: str) -> str:
    """Tokens are long and random, so they need neither salt nor a slow hash."""
    return hashlib.sha256(token.encode()).hexdigest()


def lacks_the_right(user: User) -> Violation:
    text = Message("The role of {user} does not allow this. Ask a supervisor.", user=user.name)
    return Violation(Code.ROLE, "user", _ENTITLEMENTS, text)


def not_your_account() -> Violation:
    """The same whether the account exists or not."""
    text = Message("You have no such account. Choose one of yours.")
    return Violation(Code.ACCOUNT, "account", _ENTITLEMENTS, text)
