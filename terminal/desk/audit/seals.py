"""A seal is one line that stands for a journal up to an entry. A firm keeps it elsewhere."""

import re
from dataclasses import dataclass

_SEAL = re.compile(r"(?<![\w.-])([\w.-]{1,200}):(\d{1,15}):([0-9a-f]{64})(?!\w)", re.I | re.A)


@dataclass(frozen=True, slots=True)
class Seal:
    journal: str
    count: int
    digest: str

    def __str__(self) -> str:
        return f"{self.journal}:{self.count}:{self.digest}"


def seals_in(text: str) -> list[Seal]:
    """Finds them in any text, such as an earlier report or a mail."""
    found = (Seal(name, int(n), digest.lower()) for name, n, digest in _SEAL.findall(text))
    return list(dict.fromkeys(found))
