"""How fast the board of a large synthetic fleet answers. Run: python -m benchmarks.web

`fleetrel serve` and the workers are real processes, and each reader is a user of its own.
"""

import argparse
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import httpx

from benchmarks.service.bench import LOCATIONS, Bench, Fleet
from fleetrel.store import access
from fleetrel.store.connection import make_engine

READERS = 20
ALONE_TARGET_MS, CROWD_TARGET_MS = 300, 1000
POLL_SECONDS = 2  # as live.js
SECONDS_BETWEEN_FLIGHTS = 1
_PASSWORD = "only for a benchmark"


@contextmanager
def served(bench: Bench) -> Iterator[str]:
    """The address of `fleetrel serve` on the bench's database."""
    command = [sys.executable, "-P", "-m", "fleetrel", "serve", "--port", "0"]
    with subprocess.Popen(command, env=bench.variables, stdout=subprocess.PIPE, text=True) as serve:
        try:
            yield serve.stdout.readline().partition("/sign-in")[0]
        finally:
            serve.terminate()


def sign_in_readers(stack: ExitStack, bench: Bench, address: str) -> list[httpx.Client]:
    engine, readers = make_engine(bench.command("url").strip()), []
    for number in range(READERS):
        user = f"reader{number}"
        with engine.begin() as connection:
            access.ensure_user(connection, user, create=True)
            access.grant(connection, user, "reader")
            access.set_password(connection, user, _PASSWORD)
        reader = stack.enter_context(httpx.Client(base_url=address, trust_env=False, timeout=120))
        reader.post("/sign-in", data={"user": user, "password": _PASSWORD})
        readers.append(reader)
    engine.dispose()
    return readers


def milliseconds(reader: httpx.Client, aircraft: int) -> float:
    """To the last byte of the board, which must have every aircraft."""
    start = time.perf_counter()
    answer = reader.get("/?fleet=big")
    elapsed = time.perf_counter() - start
    if answer.content.count(b"<tr><th><a") != aircraft:
        raise RuntimeError(f"not the whole board: {answer.status_code} {answer.text[-500:]}")
    return 1000 * elapsed


def alone(bench: Bench, reader: httpx.Client, runs: int) -> tuple[list[float], list[float]]:
    """The board after a new assessment, which has to be read and drawn, and then once more."""
    drawn, kept = [], []
    for _ in range(runs):
        bench.log()
        bench.wait()
        drawn.append(milliseconds(reader, bench.fleet.aircraft))
        kept.append(milliseconds(reader, bench.fleet.aircraft))
    return drawn, kept


def crowd(bench: Bench, readers: list[httpx.Client], seconds: float) -> list[float]:
    """Readers who all begin at one instant, and each ask for the board as often as its page can."""
    done = threading.Event()

    def read(reader: httpx.Client) -> list[float]:
        times = [milliseconds(reader, bench.fleet.aircraft)]
        while not done.wait(POLL_SECONDS):
            reader.get("/freshness?fleet=big").raise_for_status()
            times.append(milliseconds(reader, bench.fleet.aircraft))
        return times

    bench.log()
    with ThreadPoolExecutor(len(readers)) as pool:
        results, end = [pool.submit(read, each) for each in readers], time.monotonic() + seconds
        try:
            while time.monotonic() < end:
                time.sleep(SECONDS_BETWEEN_FLIGHTS)
                bench.log()
        finally:
            done.set()
    return [each for result in results for each in result.result()]


def main() -> None:
    """Print the timings as a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aircraft", type=int, default=1703)
    parser.add_argument("--flights-each", type=int, default=100)
    parser.add_argument("--runs", type=int, default=15, help="of one reader alone")
    parser.add_argument("--seconds", type=float, default=30, help="of all the readers")
    given = parser.parse_args()
    with ExitStack() as stack:
        bench = Bench(stack, Fleet(given.aircraft, given.flights_each, untidy=True), None)
        readers = sign_in_readers(stack, bench, stack.enter_context(served(bench)))
        first = milliseconds(readers[0], given.aircraft)
        drawn, kept = alone(bench, readers[0], given.runs)
        before = bench.assessments()
        crowded = crowd(bench, readers, given.seconds)
        assessed = bench.assessments() - before
    print(f"{given.aircraft:,} synthetic aircraft at {LOCATIONS} locations.\n")
    print("| The board | Target, ms | Median | 95th percentile | Slowest | Requests |")
    print("|---|---:|---:|---:|---:|---:|")
    for name, target, times in (
        ("The server's first", "", [first]),
        ("One reader, after a new assessment", ALONE_TARGET_MS, drawn),
        ("One reader, with nothing new", ALONE_TARGET_MS, kept),
        (f"{READERS} readers, {assessed} assessments meanwhile", CROWD_TARGET_MS, crowded),
    ):
        figures = statistics.median(times), sorted(times)[int(0.95 * len(times))], max(times)
        print(f"| {name} | {target} | {' | '.join(f'{x:,.0f}' for x in figures)} | {len(times)} |")


if __name__ == "__main__":
    main()
