"""The processes of a measurement. Each takes a line of JSON, and answers with one."""

import json
import os
import select
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from terminal.files.settings import Settings

ROOT = Path(__file__).resolve().parents[2]
AT = "2026-12-15T11:00+09:00"  # a Tuesday, with Tokyo and Hong Kong open
ACCOUNT = "C1"  # a customer, whose orders need margin and whose ratio is watched
LADDERS = ("TFX:USD/JPY", "TFX:EUR/JPY", "TFX:GBP/JPY", "TFX:AUD/JPY")

_SCREEN = {"name": "screen", "width": 1920, "height": 1080, "logicalDpi": 96, "dpr": 1}
_LADDER_IDS = ("ladder", "ladder#2", "ladder#3", "ladder#4")
_DOCKS = Path(__file__).with_name("workspace.xml").read_text()
_PATIENCE = 900


class Child:
    def __init__(self, command, home):
        screens = home / "screens.json"
        screens.write_text(json.dumps({"screens": [_SCREEN]}))
        environment = {"QT_QPA_PLATFORM": f"offscreen:configfile={screens}", **os.environ}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
        environment |= {
            "HOME": str(home),
            "XDG_CONFIG_HOME": str(home),
            "PYTHONPATH": str(ROOT),
            "PYTHON_KEYRING_BACKEND": "tests.benchmarks.keys.Keyring",
        }
        self._errors = home / "errors.txt"
        with self._errors.open("ab") as errors:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": errors}
            self.launched = time.monotonic()
            self.process = subprocess.Popen(command, 0, cwd=home, env=environment, **pipes)
        self._heard = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(60)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.process.stdin.close()
        self.process.stdout.close()

    def ask(self, verb, **details):
        self.tell(verb, **details)
        return self.hear()

    def tell(self, verb, **details):
        self.process.stdin.write(f"{json.dumps([verb, details])}\n".encode())

    def hear(self):
        while b"\n" not in self._heard:
            ready, _, _ = select.select([self.process.stdout], [], [], _PATIENCE)
            if not (ready and (more := self.process.stdout.read(2**20))):
                raise SystemExit(f"{self._errors.read_text()}No answer from {self.process.args}.")
            self._heard += more
        line, _, self._heard = self._heard.partition(b"\n")
        return json.loads(line)

    def resident_mib(self):
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def cpu_seconds(self):
        """Its own, and that of each child that it has running."""
        pid = self.process.pid
        family = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        stats = [Path(f"/proc/{each}/stat").read_text().rpartition(")")[2] for each in family]
        return [sum(map(int, stat.split()[11:13])) / os.sysconf("SC_CLK_TCK") for stat in stats]


@contextmanager
def home():
    """A home folder with the benchmark's workspace saved. It is on the disk that users' data is."""
    (ROOT / "build").mkdir(exist_ok=True)
    with TemporaryDirectory(prefix="bench-", dir=ROOT / "build") as name:
        folder = Path(name)
        panels = {id: {"symbol": symbol} for id, symbol in zip(_LADDER_IDS, LADDERS, strict=True)}
        layout = {"docks": _DOCKS, "panels": panels | {"watchlist": {}, "orders": {}, "margin": {}}}
        (folder / "data").mkdir()
        settings = Settings(folder / "data" / "settings.json")
        for setting, value in {"layout": layout, "account": ACCOUNT, "muted": True}.items():
            settings.set(setting, value)
        settings.save()
        yield folder


def module(name, folder, *arguments):
    return Child([sys.executable, "-P", "-m", f"tests.benchmarks.{name}", *arguments], folder)


def terminal(folder, *arguments):
    return module("probe", folder, "--data-dir", folder / "data", *arguments)


def feed(folder):
    """The exchange, with a profile for it written."""
    child = module("feed", folder, AT)
    child.url = child.hear()
    profile = f'protocol = "http"\nurl = "{child.url}"\nuser = "supervisor"\npractice = true\n'
    (folder / "feed.toml").write_text(profile)
    return child


def connected(folder):
    return terminal(folder, "--profile", folder / "feed.toml", "--at", AT)


@contextmanager
def trading():
    """The exchange, and a terminal that shows its prices and a position in each ladder."""
    with ExitStack() as stack:
        folder = stack.enter_context(home())
        exchange = stack.enter_context(feed(folder))
        exchange.ask("hold_positions", account=ACCOUNT, symbols=LADDERS)
        window = stack.enter_context(connected(folder))
        window.ask("started")
        time.sleep(1)
        yield exchange, window
