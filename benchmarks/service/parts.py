"""The measurements. Whatever is compared is measured in turns, as a machine's speed drifts."""

import statistics
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.service.bench import LOCATIONS, Bench, Fleet
from benchmarks.service.storage import copy_history, growth
from benchmarks.timing import in_turns, seconds

_BARE_AGGREGATE = (
    "SELECT location_id, aircraft_id, sum(damage) FROM fleetrel_store.damage GROUP BY 1, 2"
)
# The command, less the loading of the program. The time is the last word that it prints.
_TIMED_REBUILD = """
import time
import fleetrel.assess.run, fleetrel.local.postgres, fleetrel.local.servers
from fleetrel.cli.main import main
started = time.perf_counter()
try:
    main(["assess", "--rebuild"])
finally:
    print(time.perf_counter() - started)
"""
_WARM_UP_FLIGHTS = 6  # so that each worker process has probably met each location
_DAYS = 3


def row(what: str, today: str, release: str = "") -> None:
    print(f"| {what} | {today} | {release} |", flush=True)


def _latency(times: list[float]) -> str:
    return f"{_p95(times):.3f} s (median {statistics.median(times):.3f} s, {len(times)} flights)"


def _p95(times: list[float]) -> float:
    return float(np.percentile(times, 95))


class Parts:
    """Each public method is a part. `scale` multiplies the numbers of aircraft and of repeats."""

    def __init__(self, stack: ExitStack, release: Path, scale: float) -> None:
        self._stack, self._release, self._scale = stack, release, scale
        self._usual = Fleet(self._scaled(1000, 20), 1000)
        self._kept: dict[Path | None, Bench] = {}

    def flights(self) -> None:
        both, aircraft = self._both(), f"{self._usual.aircraft:,} aircraft"
        today, release = self._single_flights(both, 100, aircraft)
        row("The release's 95th percentile against today's", f"{_p95(release) / _p95(today):.2f}×")
        self._days(both, aircraft)

    def rebuild(self) -> None:
        def bare(bench: Bench) -> float:
            return seconds(lambda: bench.client.execute(_BARE_AGGREGATE).fetchall(), 3)

        def by_hand(bench: Bench) -> float:
            with bench.unannounced():  # or the workers would help
                took = float(bench.python("-c", _TIMED_REBUILD).split()[-1])
            bench.wait()
            return took

        measures = [partial(how, bench) for bench in self._both() for how in (by_hand, bare)]
        medians = [statistics.median(times) for times in in_turns(measures, self._scaled(3))]
        cells = [f"{a / b:.1f}× ({a:.2f} s, {b:.2f} s)" for a, b in (medians[:2], medians[2:])]
        row("`assess --rebuild` against a bare aggregate", *cells)

    def commands(self) -> None:
        for word in "status", "--help":
            measures = [partial(seconds, partial(bench.command, word)) for bench in self._both()]
            times = in_turns(measures, self._scaled(9))
            row(f"`fleetrel {word}`", *(f"{statistics.median(each):.2f} s" for each in times))

    def history(self) -> None:
        bench = self._usual_bench()
        while bench.flights_logged < self._scaled(100):
            bench.flight_to_fresh()
        real = bench.assessments()
        copy_history(bench, self._scaled(10_000))
        total = bench.assessments()
        one = f"fleet = 'big' AND tail = '{bench.tail(bench.fleet.aircraft // 2)}'"
        history = f"aircraft_status_history WHERE {one}"
        if bench.value(f"SELECT count(remaining_flight_hours) FROM {history}") != total:
            raise RuntimeError("the copied history lacks some of the aircraft's rows")
        for what, rows, runs in (
            (f"One aircraft's history over {total:,} assessments, copies of {real}", history, 5),
            ("One aircraft's latest status there", f"latest_aircraft_status WHERE {one}", 50),
            ("The fleet's `latest_safe_lives` there", "latest_safe_lives WHERE fleet = 'big'", 50),
        ):
            read = partial(bench.client.execute, f"SELECT * FROM {rows}", prepare=False)
            row(what, f"{seconds(lambda read=read: read().fetchall(), runs) * 1e3:.1f} ms")

    def writers(self) -> None:
        bench, commits = self._usual_bench(), self._scaled(10_000)
        commit, before = partial(bench.log, with_damage=False), bench.assessments()
        writing = seconds(lambda: [commit() for _ in range(commits)])
        drain, made = seconds(bench.wait), bench.assessments() - before
        measured = f"{drain:.2f} s ({writing:.0f} s of writing, {made} assessments)"
        row(f"{commits:,} single-row commits, drained after the last", measured)

        def with_triggers(switch: str) -> float:
            bench.client.execute(f"ALTER TABLE fleetrel_store.usage {switch} TRIGGER USER")
            return seconds(commit, self._scaled(200))

        with bench.unannounced():
            times = in_turns([partial(with_triggers, s) for s in ("DISABLE", "ENABLE")], 9)
        off, on = map(statistics.median, times)
        measured = f"{on / off - 1:.0%} ({on * 1e3:.2f} ms, {off * 1e3:.2f} ms)"
        row("Cost of the triggers to a single-row commit", measured)
        bench.command("assess", "--rebuild")  # some flights came with no trigger
        bench.wait()

    def large(self) -> None:
        fleet = Fleet(10 * self._usual.aircraft, 100)
        with ExitStack() as stack:
            today, aircraft = Bench(stack, fleet, None), f"{fleet.aircraft:,} aircraft"
            self._single_flights([today], 30, aircraft)
            self._days([today], aircraft)
            row("Peak memory of a worker process there", f"{today.peak_worker_megabytes():.0f} MB")

    def untidy(self) -> None:
        with ExitStack() as stack:
            bench = Bench(stack, self._usual._replace(untidy=True), None)
            doubts = bench.value("SELECT count(*) FROM latest_doubts")
            self._single_flights([bench], 60, f"an untidy fleet with {doubts} doubts")

    def long(self) -> None:
        with ExitStack() as stack:
            fleets = self._usual._replace(flights_each=10_000), self._usual
            benches = [Bench(stack, fleet, None) for fleet in fleets]
            measures = [bench.flight_to_fresh for bench in benches]
            in_turns(measures, _WARM_UP_FLIGHTS)
            more, fewer = map(_p95, in_turns(measures, self._scaled(100)))
        many, few = (fleet.aircraft * fleet.flights_each for fleet in fleets)
        what = f"One flight to fresh views at {many:,} flights against {few:,}, 95th percentile"
        row(what, f"{more / fewer:.2f}× ({more:.3f} s, {fewer:.3f} s)")

    def _scaled(self, number: int, least: int = 2) -> int:
        return max(round(number * self._scale), least)

    def _usual_bench(self, code: Path | None = None) -> Bench:
        if code not in self._kept:
            self._kept[code] = Bench(self._stack, self._usual, code)
        return self._kept[code]

    def _both(self) -> list[Bench]:
        return [self._usual_bench(), self._usual_bench(self._release)]

    def _single_flights(self, benches: list[Bench], flights: int, fleet: str) -> list[list[float]]:
        measures, flights = [bench.flight_to_fresh for bench in benches], self._scaled(flights)
        with ExitStack() as stack:
            grown = [stack.enter_context(growth(bench)) for bench in benches]
            in_turns(measures, _WARM_UP_FLIGHTS)
            times = in_turns(measures, flights)
        assessments = (_WARM_UP_FLIGHTS + flights) * LOCATIONS
        sizes = [f"{each.stored_bytes / assessments / 1e3:.1f} kB" for each in grown]
        row(f"Stored for one flight at one location, {fleet}", *sizes)
        row(f"One flight to fresh views, 95th percentile, {fleet}", *map(_latency, times))
        return times

    def _days(self, benches: list[Bench], fleet: str) -> None:
        cells = []
        for bench in benches:
            with growth(bench) as grown:
                for _ in range(_DAYS):
                    bench.fly_a_day()
            day = grown.stored_bytes / _DAYS / LOCATIONS
            cells.append(f"{day / 1e3:,.0f} kB ({day / bench.fleet.aircraft:.0f} B a flight)")
        row(f"Stored at one location for one commit in which all fly, {fleet}", *cells)
