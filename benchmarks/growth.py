"""How time and memory grow with a record's length. Each size is diagnosed in a process of its own."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import records
from benchmarks.generated import recorder

USUAL_SAMPLES = 4000
# Samples, analog channels and status channels. A binary row is 80 bytes with 32 and 64, and 22 with 6 and 16.
SIZES = {
    "usual": (USUAL_SAMPLES, 32, 64),
    "10x": (10 * USUAL_SAMPLES, 32, 64),
    "100x": (100 * USUAL_SAMPLES, 32, 64),
    "200 MB": (200_000_000 // 80, 32, 64),
    "6 ch.": (200_000_000 // 22, 6, 16),
}
_PROBE = """
import json, re, sys, time, pathlib
import records
from records.examples import example_paths
def peak_mb():
    return int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
records.diagnose(example_paths()[0])
start_mb, began_s = peak_mb(), time.process_time()
faults = records.diagnose(sys.argv[1]).faults
print(json.dumps([time.process_time() - began_s, peak_mb() - start_mb, [fault.type for fault in faults]]))
"""


def growth_rows(scratch: Path) -> Iterator[tuple[str, float, float, float]]:
    """The size's name, its DAT in MB, the seconds to a verdict, and the peak memory over start-up in MB. Linux only."""
    for name, shape in SIZES.items():
        cfg, dat = records.write(recorder(*shape), scratch / "long.cfg")
        output = subprocess.run([sys.executable, "-c", _PROBE, cfg], check=True, capture_output=True).stdout
        time_s, memory_mb, found = json.loads(output)
        if found != ["AG"]:
            raise RuntimeError(f"the {name} record's one AG fault was diagnosed as {found}")
        yield name, dat.stat().st_size / 1e6, time_s, memory_mb
