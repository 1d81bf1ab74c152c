"""`python3 run.py bench`."""

import argparse
import json
import os
import platform
import sys
from pathlib import Path

from platformdirs import user_cache_path

from tests.benchmarks import growth, measures
from tests.benchmarks.figures import GOALS

_GROWTH = ("scale", "quiet", "soak")


def main():
    options = _options()
    ratios, details = {}, {"machine": _machine()}
    for name in options.names or GOALS:
        print(f"Measuring {name}…", file=sys.stderr)
        if name in GOALS:
            ratio, details[name] = getattr(measures, name)(options)
            ratios[name] = round(ratio, 3)
        else:
            details[name] = getattr(growth, name)(options)
        if options.json:  # so that a later failure loses nothing
            print(ratios.get(name, ""), json.dumps(details[name]), file=sys.stderr)
        else:
            _show(name, ratios.get(name), details[name])
    if options.json:
        print(json.dumps(ratios | {"details": details}))
    else:
        _show("machine", None, details["machine"])


def _show(name, ratio, figures):
    if goal := GOALS.get(name):
        print(f"{name}: {ratio:g}, against {goal}: {'met' if goal.is_met(ratio) else 'MISSED'}")
    else:
        print(f"{name}:")
    for part, figure in figures.items():
        print(f"    {part}: {json.dumps(figure)}", flush=True)


def _options():
    names = [*GOALS, *_GROWTH]
    parser = argparse.ArgumentParser(
        prog="run.py bench", description="Measures Kawase beside vn.py and NautilusTrader."
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="MEASURE", help=f"{', '.join(names)}; default the first seven")
    add("--json", action="store_true", help="print one JSON object")
    add("--minutes", type=int, default=60, metavar="N", help="the length of the soak; default 60")
    cache = user_cache_path("kawase", appauthor=False) / "peers"
    add("--peers", type=Path, default=cache, metavar="DIR", help=f"default {cache}")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in names]:
        parser.error(f"there is no measure {unknown[0]!r}: choose from {', '.join(names)}")
    if options.minutes < 1:
        parser.error("--minutes must be 1 or more")
    if sys.platform != "linux":
        parser.error("the benchmarks read /proc, so they run on Linux only")
    options.peers = options.peers.absolute()
    return options


def _machine():
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "processor": next(names, platform.machine()),
        "cores": os.cpu_count(),
        "load_at_start": round(os.getloadavg()[0], 2),
        "python": platform.python_version(),
    }


main()
