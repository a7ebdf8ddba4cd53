"""python -m benchmarks.service [PART ...] [--scale 0.02]

Needs Linux and the project's git history. With no part named it runs all but `long`, which makes
10,000,000 flights and needs about 20 GB of disk.
"""

import argparse
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.service.parts import Parts
from scripts.releases import unpack_release

RELEASE = "af80b3a"
# They run in this order. The first five share a fleet, and `history` and `writers` spoil it.
PARTS = ("flights", "rebuild", "commands", "history", "writers", "large", "untidy", "long")


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--scale", type=float, default=1, help="of the aircraft and the repeats")
    options = parser.parse_args()
    chosen = set(options.parts or PARTS[:-1])
    if unknown := chosen - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}; there are {', '.join(PARTS)}")
    with ExitStack() as stack:
        release = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if not unpack_release(RELEASE, release):
            sys.exit(f"this checkout does not have the history back to {RELEASE}")
        parts = Parts(stack, release, options.scale)
        print(f"| Measure | Today | {RELEASE} |\n|---|---|---|", flush=True)
        for name in PARTS:
            if name in chosen:
                getattr(parts, name)()


main()
