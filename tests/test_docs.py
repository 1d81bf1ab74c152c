"""Every file, function and page that the docs name exists, and their example exchange works."""

import ast
import re
import tomllib
from datetime import date, datetime
from functools import cache
from pathlib import Path

import pytest

from terminal.venues import rulebooks

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TOP = r"\.ci|\.github|docs|packaging|requirements|resources|terminal|tests|tools"
LAYERS = "api|cli|core|desk|files|gateways|practice|ui|venues"

# From the root, or a module from within `terminal`; either with a function after a colon.
PATH = re.compile(rf"(?<![\w/.:\\-])((?:{TOP})/[\w./*-]*|\w[\w/]*/\w+\.py\b)(?::([\w.]+))?")
DOTTED = re.compile(rf"(?:terminal\.)?((?:{LAYERS})(?:\.\w+)+\.[A-Z]\w+)")
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.S | re.M)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text(path):
    return path.read_text(encoding="utf-8")


def prose(page):
    return FENCE.sub("", text(page))


def code(page):
    return re.findall(r"`([^`\n]+)`", prose(page)) + [x for _, x in FENCE.findall(text(page))]


@cache
def definitions(module):
    def within(node, prefix):
        for child in node.body:
            if isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                yield prefix + child.name
            if isinstance(child, ast.ClassDef):
                yield from within(child, f"{prefix}{child.name}.")

    return set(within(ast.parse(text(module)), ""))


def exists(path, name=""):
    found = [*ROOT.glob(path.rstrip("./")), *(ROOT / "terminal").glob(path.rstrip("./"))]
    return bool(found) and (not name or name in definitions(found[0]))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_files_and_functions_that_a_page_names_exist(page):
    named = [found for span in code(page) for found in PATH.findall(span)]
    for dotted in filter(None, map(DOTTED.fullmatch, code(page))):
        module, _, name = dotted[1].rpartition(".")
        named.append((f"{module.replace('.', '/')}.py", name))
    assert not [each for each in named if not exists(*each)]


@each_page
def test_links_lead_to_a_file_and_heading(page):
    links = re.findall(r"""(?:\]\(|\b(?:src|href)=")(?!\w+:)([^)"\s]+)""", prose(page))
    assert not [link for link in links if not leads_somewhere(page, link)]


def test_example_of_a_new_exchange_lists_its_months(monkeypatch):
    blocks, module = dict(FENCE.findall(text(ROOT / "docs" / "extending.md"))), {}
    exec(blocks["python"], module)
    monkeypatch.setattr(rulebooks, "_EXCHANGES", {"DEMO": module["Demo"]})
    monkeypatch.setattr(rulebooks, "rulebook", lambda name: tomllib.loads(blocks["toml"]))
    venue = rulebooks.load_venues()["DEMO"]
    listed = venue.contracts(datetime.fromisoformat("2027-03-01T10:00Z"))
    assert [c.symbol[-2:] for c in listed] == ["03", "04", "06", "09"]
    assert listed[0].last_trading_day == date(2027, 3, 15)
    assert not list(venue.flaws())
