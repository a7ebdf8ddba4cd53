"""Celery's pool of forked processes, with one fault mended."""

from typing import Any

from celery.concurrency import asynpool, prefork


class _Processes(asynpool.AsynPool):  # type: ignore[misc]
    def _track_child_process(self, proc: Any, hub: Any) -> None:
        # Celery 5.7 sets this to None when a process dies, and crashes if the broker reconnects
        # before that process is reaped. Its timer will reap and replace it, so it needs no watch.
        if getattr(proc, "_sentinel_poll", "not watched yet") is not None:
            super()._track_child_process(proc, hub)


class ForkPool(prefork.TaskPool):  # type: ignore[misc]
    """Takes the place of `prefork`."""

    Pool = _Processes
