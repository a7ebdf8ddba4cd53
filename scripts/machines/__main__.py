"""python -m scripts.machines [--faults 300] [--seed 1] [--logs DIRECTORY]"""

import argparse
import os
import statistics
import sys
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy loads, as the command does

from scripts.machines.faults import FailedError
from scripts.machines.run import run


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Run the service as several machines, with faults."
    )
    parser.add_argument("--faults", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--logs", type=Path, help="a directory for the installations' logs")
    options = parser.parse_args()
    if options.faults < 1:
        parser.error("--faults must be at least 1")
    if options.logs:
        options.logs.mkdir(parents=True, exist_ok=True)
    try:
        result = run(options.faults, options.seed, options.logs, partial(print, file=sys.stderr))
    except FailedError as error:
        sys.exit(f"FAILED: {error}")
    for what, count in [*sorted(result.faults.items()), *result.counts.items()]:
        print(f"{count:>9,}  {what}")
    for what, times in (
        ("take over", result.takeover_seconds),
        ("catch up", result.catch_up_seconds),
    ):
        if times:
            print(
                f"Time to {what}: median {statistics.median(times):.1f} s, most {max(times):.1f} s"
            )
    print("Nothing was lost or wrong.")


main()
