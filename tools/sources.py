"""Finds the words in the source: those that are marked for translation, and those that are not."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from terminal.core.text import MEANING

ROOT = Path(__file__).resolve().parent.parent
# These make messages out of stored ones, or out of names.
_REBUILDERS = ("terminal/core/text.py", "terminal/desk/audit/wording.py")


class Key(NamedTuple):
    template: str
    meaning: str = ""

    def __str__(self) -> str:
        return f"{self.template!r} as {self.meaning}" if self.meaning else repr(self.template)


@cache
def modules() -> dict[str, ast.Module]:
    paths = {path.relative_to(ROOT).as_posix(): path for path in ROOT.glob("terminal/**/*.py")}
    return {name: ast.parse(paths[name].read_bytes()) for name in sorted(paths)}


def templates() -> dict[Key, list[str]]:
    """Each, with the files that use it."""
    found: dict[Key, list[str]] = {}
    for file, module in modules().items():
        for call in marked(module):
            if (key := key_of(call)) and file not in found.setdefault(key, []):
                found[key].append(file)
    return found


def misuses(file: str, module: ast.Module) -> Iterator[str]:
    """Calls that no catalogue could serve."""
    for call in marked(module):
        if key_of(call) is None and file not in _REBUILDERS:
            yield f"{file}:{call.lineno}: the template and its meaning must be literals"
    for node in _run_on_import(module):
        if called(node) == "tr":
            yield f"{file}: tr() runs before the language is chosen; use Message"


def marked(module: ast.Module) -> list[ast.Call]:
    calls = (node for node in ast.walk(module) if isinstance(node, ast.Call))
    plain = (call for call in calls if isinstance(call.func, ast.Name))  # not quickfix.Message
    wanted = (call for call in plain if called(call) in ("tr", "Message"))
    return sorted(wanted, key=lambda call: (call.lineno, call.col_offset))


def called(node: ast.AST) -> str:
    match node:
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)):
            return name
    return ""


def key_of(call: ast.Call) -> Key | None:
    meaning = next((each.value for each in call.keywords if each.arg == MEANING), ast.Constant(""))
    match call.args, meaning:
        case [ast.Constant(value=str(template))], ast.Constant(value=str(sense)):
            return Key(template, sense)
    return None


def _run_on_import(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    is_function = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda)
    for child in ast.iter_child_nodes(node):
        if not is_function or isinstance(child, ast.arguments):
            yield from _run_on_import(child)
