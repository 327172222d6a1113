"""uv run --group benchmarks python -m benchmarks [FOLDER ...] [--service]"""

import argparse
import tempfile
from itertools import chain
from pathlib import Path

from benchmarks.generated import write_events
from benchmarks.growth import growth_rows
from benchmarks.library import ascii_row, folder_rows, process_row

GENERATED_EVENTS = 96


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "folders", nargs="*", type=Path, metavar="FOLDER", help="of records; generated if none is given"
    )
    parser.add_argument("--service", action="store_true", help="also the sweeps, latency and lists (about 10 minutes)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if not arguments.folders:
            arguments.folders = [scratch / "generated"]
            arguments.folders[0].mkdir()
            write_events(arguments.folders[0], GENERATED_EVENTS)
        print(f"{'ratio':>6} {'ours (s)':>9} {'peer (s)':>9}")
        rows = chain(*map(folder_rows, arguments.folders), (row(scratch) for row in (ascii_row, process_row)))
        for what, ours_s, peer_s in rows:
            print(f"{ours_s / peer_s:6.2f} {ours_s:9.3f} {peer_s:9.3f}  {what}", flush=True)
        print(f"\n{'record':>8} {'DAT (MB)':>9} {'time (s)':>9} {'memory (MB)':>12} {'memory / DAT':>13}")
        for size, dat_mb, time_s, memory_mb in growth_rows(scratch):
            print(f"{size:>8} {dat_mb:9.1f} {time_s:9.3f} {memory_mb:12.1f} {memory_mb / dat_mb:13.2f}", flush=True)
    if arguments.service:
        from benchmarks.service.__main__ import main as service

        service([])


if __name__ == "__main__":
    main()
