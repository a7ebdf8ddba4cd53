"""Doing several locations at once, in copies of this process."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection as Pipe
from typing import TypeVar

from sqlalchemy import Engine

Result = TypeVar("Result")

_MOST_PROCESSES = 4  # each takes a connection, and the memory of a whole assessment


def in_parallel(
    engine: Engine, assess: Callable[[int], Result], location_ids: Sequence[int]
) -> list[Result]:
    """`assess` of each location, in order. It must be safe to repeat, and use only `engine`.

    What a copy leaves undone, because it failed or was killed, is then done in this process. So
    any error is raised here, as it would be without copies.
    """
    count = min(_usable_processes(), len(location_ids))
    done: dict[int, Result] = {}
    if count > 1:
        done = _in_copies(engine, assess, [location_ids[n::count] for n in range(count)])
    return [done[id_] if id_ in done else assess(id_) for id_ in location_ids]


def _usable_processes() -> int:
    # Forking is unsafe on macOS and beside other threads. A new interpreter starts too slowly.
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    return min(len(os.sched_getaffinity(0)), _MOST_PROCESSES)


def _in_copies(
    engine: Engine, assess: Callable[[int], Result], shares: list[Sequence[int]]
) -> dict[int, Result]:
    context, parent = multiprocessing.get_context("fork"), os.getpid()

    def work(share: Sequence[int], pipe: Pipe) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends this process
        engine.dispose(close=False)  # the open connections are the parent's
        with suppress(Exception):
            for location_id in share:
                if os.getppid() == parent:
                    pipe.send((location_id, assess(location_id)))
        engine.dispose()

    done, copies = {}, []
    try:
        with suppress(OSError):  # no room for another process
            for share in shares:
                results, pipe = context.Pipe(duplex=False)
                copy = context.Process(target=work, args=(share, pipe))
                with pipe:
                    copy.start()
                copies.append((copy, results))
        for _, results in copies:
            with suppress(EOFError):
                while True:
                    location_id, result = results.recv()
                    done[location_id] = result
    finally:
        for copy, results in copies:
            copy.kill()
            copy.join()
            results.close()
    return done
