"""One language's translations, read from gettext's compiled form."""

import re
from gettext import GNUTranslations

from terminal.core.resources import resource

_REMEMBERED = 4096


class Catalogue:
    def __init__(self, sentences: GNUTranslations, names: dict[str, str]) -> None:
        self._sentences, self._names = sentences, names
        self._phrases = phrases(list(names))
        self._known: dict[str, str] = {}

    @classmethod
    def load(cls, language: str) -> "Catalogue":
        names = vars(_read(language, "names"))["_catalog"]  # gettext has no way to list them
        return cls(_read(language, "messages"), {k: v for k, v in names.items() if k})

    def sentence(self, template: str, meaning: str = "") -> str:
        """The English, if it is not known: it may come from another release's journal."""
        if meaning:
            return self._sentences.pgettext(meaning, template)
        return template and self._sentences.gettext(template)  # "" is gettext's header

    def name(self, text: str) -> str:
        if (known := self._known.get(text)) is None:
            known = self._phrases.sub(lambda found: self._names[found[0]], text)
            if len(self._known) < _REMEMBERED:
                self._known[text] = known
        return known


def phrases(known: list[str]) -> re.Pattern[str]:
    """Finds the longest of them at each place, and never a part of a word."""
    choices = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    edge = r"(?:(?<![A-Za-z])|(?![A-Za-z]))"
    return re.compile(f"{edge}(?:{choices}){edge}")


def _read(language: str, domain: str) -> GNUTranslations:
    with resource("translations", language, f"{domain}.mo").open("rb") as file:
        return GNUTranslations(file)
