"""Reading and diagnosing, beside the readers that people use today."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import comtrade

import records
from benchmarks.generated import recorder
from records.examples import example_paths

ROUNDS = 3
Row = tuple[str, float, float]  # what, our seconds, the peer's


def _best_s(work: Callable[[], object], rounds: int = ROUNDS, clock: Callable[[], float] = time.process_time) -> float:
    times_s = []
    for _ in range(rounds):
        began_s = clock()
        work()
        times_s.append(clock() - began_s)
    return min(times_s)


def _peer_encoding(path: Path) -> str | None:
    """The encoding with which `comtrade` loads a record; None if it or we cannot read it at all."""
    for encoding in ("utf-8", "latin-1"):
        try:
            comtrade.load(str(path), encoding=encoding)
            records.read(path)
        except Exception:  # the peer raises whatever the bad line happens to cause
            continue
        return encoding
    return None


def folder_rows(folder: Path) -> Iterator[Row]:
    warnings.simplefilter("ignore")
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in (".cfg", ".cff"))
    loadable = {path: encoding for path in paths if (encoding := _peer_encoding(path))}
    what = f"{len(loadable)} of the {len(paths)} records in {folder.name}"

    def ours_s(work: Callable[[Path], object]) -> float:
        return _best_s(lambda: [work(path) for path in loadable])

    def peer_s(**options: bool) -> float:
        return _best_s(lambda: [comtrade.load(str(p), encoding=e, **options) for p, e in loadable.items()], 2)

    exact_s = peer_s(use_numpy_arrays=True, use_double_precision=True)
    yield f"read, {what} / comtrade.load with NumPy doubles", ours_s(records.read), exact_s
    yield f"diagnose, {what} / comtrade.load", ours_s(records.diagnose), peer_s()


def ascii_row(scratch: Path) -> Row:
    from comtrade_io.parser.comtrade_file import ComtradeFile
    from loguru import logger

    logger.remove()
    path = records.write(recorder(20_000), scratch / "wide.cfg", "ASCII")[0]
    ours_s, peer_s = (_best_s(partial(work, str(path)), 5) for work in (records.read, ComtradeFile.from_file))
    return "read, ASCII 32 analog + 64 status x 20,000 / comtrade-io", ours_s, peer_s


def process_row(scratch: Path) -> Row:
    """Wall time, with compiled bytecode as any installation has it."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPYCACHEPREFIX"] = str(scratch / "bytecode")
    run = partial(subprocess.run, env=environment, check=True, capture_output=True)
    command = [str(Path(sys.executable).with_name("faultreplay")), "diagnose", str(example_paths()[0])]
    # comtrade imports pandas wherever it finds it, as it would beside comtrade-io, which would flatter us.
    peer = [sys.executable, "-c", "import sys; sys.modules['pandas'] = None; import numpy, comtrade, pydantic"]
    ours_s, peer_s = (_best_s(partial(run, line), 10, time.perf_counter) for line in (command, peer))
    return "faultreplay diagnose, whole process / import numpy, comtrade, pydantic", ours_s, peer_s
