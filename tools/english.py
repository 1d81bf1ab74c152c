"""Finds English that would reach a reader of Japanese, as far as the source and data show it."""

import ast
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from terminal.core.resources import resource
from tools.sources import called, modules

# What is handed to these is read by people. So are Qt's setters, by the pattern below.
_SHOWERS = re.compile(
    r"Q(Label|PushButton|ToolButton|CheckBox|RadioButton|GroupBox|Menu|Action|LineEdit)"
    r"|set(Text|ToolTip|PlaceholderText|\w*Title|Accessible\w+|Suffix|Prefix|SpecialValueText)"
    r"|add(Items?|Tab|Row|Menu|Action)|drawText|Label|button|Column|Head|Question|FormDialog"
    r"|say|tell|ask|prompt|InputError|StoreError|LinkError|SignInError|print"
)
_FOR_PROGRAMMERS = re.compile(
    r"add_argument|ArgumentParser|Field|execute\w*|debug|info|warning|error|exception|Template"
    r"|(Value|Type|Key|Runtime|Assertion|Lookup|ArgumentType)Error"
)
# A scenario's errors are about its JSON, and the practice exchange's are for its log.
_IN_ENGLISH = ("terminal/cli/rehears", "terminal/practice/")
_WORD = re.compile(r'(?<![\w./:"-])(?!kawase|Kawase|https?:)[A-Za-z][a-z]{2,}(?![\w/=-])')
_CITES = re.compile(r"(?!SELECT|AND |CREATE|INSERT|PRAGMA)[A-Z][A-Za-z]+[ ,].*\S")
_CITING = ("core", "venues", "api", "desk", "files", "practice", "gateways")
_NAMING_KEYS = ("name", "rule", "edition", "netting")
# The record has its own wording for these kinds of entry, or never shows them.
_WORDED = ("core/events.py", "desk/entries.py", "practice/memos.py", "gateways/")


def has_english(text: str) -> bool:
    return bool(re.search(r"[A-Za-z][a-z]{2,}", re.sub(r"Kawase|\([ivx]+\)", "", text)))


def bare(file: str, module: ast.Module) -> Iterator[str]:
    """Literals that are handed straight to a widget, a document, an error or the console."""
    for call in () if file.startswith(_IN_ENGLISH) else ast.walk(module):
        if called(call) == "ask" and not file.startswith("terminal/ui/"):
            continue  # elsewhere it is a counterparty that is asked
        if isinstance(call, ast.Call) and _SHOWERS.fullmatch(called(call)):
            texts = [each.value for each in call.keywords if str(each.arg).endswith("Text")]
            is_item = called(call) == "addItem"  # its second argument is data
            for argument in (*call.args[: 1 if is_item else None], *texts):
                for text in filter(_WORD.search, _literals(argument)):
                    yield f"{file}:{call.lineno}: {text!r} does not pass through tr()"


def names() -> Iterator[str]:
    """What `named` is given: citations, the rulebook data's names, and kinds of journal entry."""
    for file, module in modules().items():
        if file.split("/")[1] in _CITING and "/server/" not in file:
            yield from filter(_CITES.fullmatch, _unmarked(module))
            yield from () if file.removeprefix("terminal/").startswith(_WORDED) else _kinds(module)
    for path in sorted(resource("rulebooks").glob("*.toml")):
        yield from _names_in(tomllib.loads(path.read_text("utf-8")))


def pieces() -> Iterator[str]:
    """Whatever the venues might build a name from."""
    for file, module in modules().items():
        if file.startswith("terminal/venues/"):
            yield from _unmarked(module)


def _literals(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts) | ast.List(elts=parts) | ast.Tuple(elts=parts):
            for part in parts:
                yield from _literals(part)
        case ast.IfExp(body=one, orelse=other) | ast.BinOp(left=one, right=other):
            yield from (*_literals(one), *_literals(other))


def _unmarked(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Expr(value=ast.Constant()):  # a docstring
            return
        case ast.Constant(value=str(text)) if " | " not in text:  # that is a type
            yield text
    name = called(node)
    if not (name in ("tr", "Message") or _FOR_PROGRAMMERS.fullmatch(name)):
        for child in ast.iter_child_nodes(node):
            yield from _unmarked(child)


def _kinds(module: ast.Module) -> Iterator[str]:
    for node in ast.walk(module):
        match node:
            case ast.AnnAssign(target=ast.Name(id="kind"), value=ast.Constant(value=str(kind))):
                yield kind.replace("-", " ").capitalize()


def _names_in(data: Any, path: tuple[str, ...] = ()) -> Iterator[str]:
    match data:
        case dict():
            if path[-1:] == ("sessions",):
                yield from data
            for key, value in data.items():
                yield from _names_in(value, (*path, key))
        case list():
            for value in data:
                yield from _names_in(value, path)
        case str() if path[-1] in _NAMING_KEYS or "citations" in path:
            yield data
