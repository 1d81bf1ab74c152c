"""Reads a scenario: JSON Lines, one step a line."""

import json
from decimal import Decimal
from pathlib import Path

from pydantic import ValidationError

from terminal.cli.rehearsal import exercise
from terminal.cli.rehearsal.blocks import BlockStep
from terminal.cli.rehearsal.steps import STEPS, ClockStep, Step
from terminal.core.text import InputError
from terminal.files.decoding import open_text

MOST_STEPS = 100_000
LONGEST_LINE = 64 * 1024

_STEPS: tuple[type[Step], ...] = (*STEPS, BlockStep, *exercise.STEPS)
_BY_NAME = {step.name: step for step in _STEPS}


def read_script(path: Path) -> list[tuple[int, Step]]:
    """The steps with their line numbers. The first is a ClockStep."""
    script: list[tuple[int, Step]] = []
    with open_text(path) as text:
        for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 1), ""), 1):
            try:
                if len(line) > LONGEST_LINE:
                    raise InputError(f"a line is at most {LONGEST_LINE:,} characters")
                if number > MOST_STEPS:
                    raise InputError(f"a scenario is at most {MOST_STEPS:,} lines")
                if line := line.strip("\ufeff\x1a").strip():
                    script.append((number, _step(line)))
                if script and not isinstance(script[0][1], ClockStep):
                    raise InputError("the first step must be a clock step, which sets the time")
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
    if not script:
        raise InputError(f"{path}: there are no steps")
    return script


def _step(line: str) -> Step:
    try:
        fields = json.loads(line, parse_float=Decimal, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg} at column {error.colno}") from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("this is nested too deeply, or has too long a number") from None
    name = fields.pop("do", None) if isinstance(fields, dict) else None
    if not isinstance(name, str) or name not in _BY_NAME:
        given = f"there is no step “{name}”" if name else "a step is an object with “do”"
        raise InputError(f"{given}. The steps are {', '.join(_BY_NAME)}")
    try:
        return _BY_NAME[name].model_validate(fields)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise InputError("; ".join(faults)) from None
