"""What assessments store for good, and copying them to make a long history."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from benchmarks.service.bench import Bench
from fleetrel.store.journal import _MOST_EDITS_TO_CHECKPOINT

# Every other table counts as results, so a new one cannot be missed.
_RECORDS = ("usage", "usage_claim", "damage", "pending_change")
# These hold the latest results only. Their dead rows are space that is used again.
_REWRITTEN = ("aircraft_status", "aircraft_total", "result_page", "result_row", "location_work")
_TABLES = "pg_class WHERE relnamespace = 'fleetrel_store'::regnamespace AND relkind = 'r'"
# A short run meets too few checkpoints or too many. So its journals are replaced by the mean over a
# whole cycle: one checkpoint, and as many edits of this run's size as may follow it.
_MISSING_FOR_CHECKPOINTS = f"""
    SELECT coalesce(sum(made * (checkpoint + edits * edit) / (1 + edits) - stored), 0) FROM (
        SELECT location_id, count(*) AS made, sum(length(journal)) AS stored,
            avg(length(journal)) FILTER (WHERE checkpoint_id IS NOT NULL) AS edit
        FROM fleetrel_store.assessment WHERE id > {{since}} GROUP BY 1) run,
    LATERAL (
        SELECT length(journal) AS checkpoint FROM fleetrel_store.assessment
        WHERE location_id = run.location_id AND checkpoint_id IS NULL ORDER BY id DESC LIMIT 1) c,
    floor({_MOST_EDITS_TO_CHECKPOINT} * checkpoint / edit) AS edits"""
_LAST_ID = "SELECT max(id) FROM fleetrel_store.assessment"
_HISTORY = ("safe_life", "fleet_forecast", "assessment_document", "margin_fit", "margin_terms")


@dataclass
class Growth:
    stored_bytes: float = 0


@contextmanager
def growth(bench: Bench) -> Iterator[Growth]:
    """How much the result tables grow in the block, with indexes, TOAST and checkpoints."""
    grown, before, since = Growth(), _results_bytes(bench), bench.value(_LAST_ID)
    yield grown
    grown.stored_bytes = _results_bytes(bench) - before
    if bench.value(f"SELECT count(*) FROM {_TABLES} AND relname = 'margin_fit'"):  # has journals
        grown.stored_bytes += float(bench.value(_MISSING_FOR_CHECKPOINTS.format(since=since)))


def _results_bytes(bench: Bench) -> int:
    for name in bench.value(
        f"SELECT array_agg(relname) FROM {_TABLES} AND relname IN {_REWRITTEN}"
    ):
        bench.client.execute(f"VACUUM FULL fleetrel_store.{name}")
    sizes = f"SELECT sum(pg_total_relation_size(oid)) FROM {_TABLES} AND relname NOT IN {_RECORDS}"
    return int(bench.value(sizes))


def copy_history(bench: Bench, assessments: int) -> None:
    """Repeat the whole history at earlier ids and times, until there are so many `assessments`."""
    copies, last = -(-assessments // bench.assessments()) - 1, bench.value(_LAST_ID)
    earlier = f"n * {last}"
    moves = {
        "assessment": f"""id = id - {earlier}, checkpoint_id = checkpoint_id - {earlier},
            assessed_at = assessed_at - n * interval '1 day'"""
    } | dict.fromkeys(_HISTORY, f"assessment_id = assessment_id - {earlier}")
    for table, move in moves.items():
        bench.client.execute(f"""
            CREATE TEMP TABLE copies AS
            SELECT t.*, n FROM generate_series({copies}, 1, -1) n, fleetrel_store.{table} t;
            UPDATE copies SET {move};
            ALTER TABLE copies DROP n;
            INSERT INTO fleetrel_store.{table} SELECT * FROM copies ORDER BY 1;
            DROP TABLE copies""")
    bench.client.execute(
        f"UPDATE fleetrel_store.history_tail SET since_id = since_id - {copies * last}"
    )
    bench.client.execute(f"VACUUM ANALYZE {', '.join(f'fleetrel_store.{name}' for name in moves)}")
