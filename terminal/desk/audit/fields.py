"""What the record calls the fields of an entry that it lists one by one."""

from terminal.core.text import Message

_NAMES = {
    name.template: name
    for name in (
        Message("account"),
        Message("address"),
        Message("alert"),
        Message("amount"),
        Message("band"),
        Message("block"),
        Message("buyer"),
        Message("closing"),
        Message("currency"),
        Message("day"),
        Message("deadline"),
        Message("dealer"),
        Message("effect"),
        Message("halted"),
        Message("id"),
        Message("kind"),
        Message("loss cut"),
        Message("lots"),
        Message("margin"),
        Message("max order"),
        Message("member"),
        Message("name"),
        Message("price"),
        Message("professional"),
        Message("quantity"),
        Message("reason"),
        Message("seller"),
        Message("side"),
        Message("status"),
        Message("strikes"),
        Message("swap"),
        Message("symbol"),
        Message("terms"),
    )
}


def field_name(path: tuple[str, ...]) -> str:
    """A field that has no name here keeps the one that it has in the API."""
    words = (key.replace("_", " ") for key in path)
    return " ".join(str(_NAMES.get(word, word)) for word in words)
