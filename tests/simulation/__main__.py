"""python -m tests.simulation [--runs N] [--first SEED]"""

import argparse
import sys
import time
from collections import Counter

from terminal.venues.rulebooks import load_venues
from tests.simulation.checks import BrokenPromiseError
from tests.simulation.day import simulate


def main():
    parser = argparse.ArgumentParser(description="Seeded fault simulation of desk and exchange.")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args = parser.parse_args()
    venues, counts, failed = load_venues(), Counter(), 0
    for done, seed in enumerate(range(args.first, args.first + args.runs), 1):
        try:
            counts += simulate(venues, seed)
        except BrokenPromiseError as error:
            failed += 1
            print(f"seed {seed}: {error}", flush=True)
        if done % 500 == 0 or done == args.runs:
            print(f"{done:,} runs, {failed} failed, {time.process_time():.0f} s of CPU", flush=True)
    for name, count in sorted(counts.items()):
        print(f"{count:>9,} {name}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
