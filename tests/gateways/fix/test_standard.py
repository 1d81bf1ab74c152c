"""Kawase's tables against QuickFIX's dictionaries of the specification."""

from xml.etree import ElementTree

import pytest

from terminal.gateways.fix.dictionary import groups
from terminal.gateways.fix.tags import LENGTHS, Tag, Type
from tests.gateways.fix.broker import dictionary


def standard(version):
    root = ElementTree.parse(dictionary(version)).getroot()
    return root, {field.get("name"): int(field.get("number")) for field in root.find("fields")}


def test_tags_and_message_types_have_the_standards_numbers():
    root, numbers = standard("FIX.4.4")
    numbers |= standard("FIX.4.2")[1]
    assert {tag.name: numbers[tag.name] for tag in Tag} == {tag.name: tag.value for tag in Tag}
    kinds = {message.get("name"): message.get("msgtype") for message in root.find("messages")}
    assert {kind.name: kinds[kind.name] for kind in Type} == {k.name: k.value for k in Type}
    data = {int(x.get("number")) for x in root.find("fields") if x.get("type") == "DATA"}
    assert set(LENGTHS.values()) == data


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
def test_every_tag_that_may_repeat_in_what_kawase_reads_is_known(version):
    root, numbers = standard(version)
    parts = {part.get("name"): part for part in root.iterfind("components/component")}

    def children(node):
        for child in node:
            yield from children(parts[child.get("name")]) if child.tag == "component" else [child]

    def within(group):
        for child in children(group):
            yield numbers[child.get("name")]
            yield from within(child)

    known, read = groups({}), ("A", "B", "8", "9", "W", "X", "Y", "AE", "AR")
    missing = {
        (message.get("msgtype"), group.get("name")): lacking
        for message in root.find("messages")
        for group in children(message)
        if message.get("msgtype") in read and group.tag == "group"
        if (lacking := set(within(group)) - set(known.get(numbers[group.get("name")], ())))
    }
    assert not missing
