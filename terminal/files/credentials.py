"""What a user proves themselves with. It is in no file, and it masks itself in the log."""

from dataclasses import dataclass, field

from terminal.core.text import InputError, tr
from terminal.files.logs import conceal

LONGEST_TOKEN = 4096


@dataclass(frozen=True, slots=True)
class Credentials:
    token: str = field(repr=False)
    passphrase: str | None = field(default=None, repr=False)  # of an encrypted client key
    optional: bool = False  # the profile signs in with no token

    def __post_init__(self) -> None:
        token = self.token.strip().strip("\ufeff\u200b")  # what comes along with a paste
        if not (token or self.optional):
            raise InputError(tr("Enter the token."))
        if len(token) > LONGEST_TOKEN or not all("!" <= c <= "~" for c in token):
            text = tr(
                "A token is up to {n} half-width letters, digits and signs, with no spaces. "
                "Copy it again.",
                n=LONGEST_TOKEN,
            )
            raise InputError(text)
        object.__setattr__(self, "token", token)
        conceal(token)
        conceal(self.passphrase)
