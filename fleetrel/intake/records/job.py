"""What the checks of every kind work with, and the checks that several kinds share."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from fleetrel.intake.files.faults import quoted
from fleetrel.intake.records.batch import Batch, shown
from fleetrel.intake.records.names import Names
from fleetrel.intake.records.options import ImportOptions
from fleetrel.store.imports import USAGE, Catalog, ImportStore

FLIGHT_KEY = list(USAGE.key)
HOURS_A_DAY = 24


@dataclass(frozen=True)
class Job:
    """One import while it is checked: its rows, the stored names, and the open transaction."""

    batch: Batch
    names: Names
    catalog: Catalog
    store: ImportStore
    options: ImportOptions

    def stored_aircraft_ids(self) -> list[int]:
        """The ids of the batch's aircraft, without those that are unknown or still to create."""
        ids = self.batch.frame["aircraft_id"].unique()
        return [int(id_) for id_ in ids if id_ > 0]

    def refuse_future_dates(self) -> None:
        """Refuse incoming rows whose `date` is after tomorrow."""
        rows = self.batch.incoming
        self.batch.refuse(
            rows[rows["date"] > latest_date()],
            "date",
            lambda row: f"{shown(row.date)} is in the future",
        )

    def refuse_totals_beyond_calendar(self, column: str) -> None:
        """Refuse airframe hours in `column` that exceed the time since entry into service."""
        rows = self.batch.incoming
        allowed = hours_between(rows["in_service_from"], rows["date"])
        self.batch.refuse(
            rows[(rows[column] > allowed) & (allowed > 0)],
            column,
            lambda row: (
                f"{shown(getattr(row, column))} h is more than the calendar allows "
                f"since the aircraft entered service on {shown(row.in_service_from)}"
            ),
        )

    def warn_of_dates_before_service(self, rows: pd.DataFrame) -> None:
        """Warn of each of `rows` that is dated before its aircraft entered service."""
        self.batch.warn(
            rows[rows["date"] < rows["in_service_from"]],
            "date",
            lambda row: f"the aircraft entered service later, on {shown(row.in_service_from)}",
        )

    def warn_of_hours_far_from_usage(self) -> None:
        """Warn where `flight_hours` does not look like the airframe's total on `date`."""
        rows = self.batch.accepted.dropna(subset="flight_hours").sort_values("date")
        usage = self.store.of_aircraft(USAGE, rows["aircraft_id"].unique().tolist()).sort_values(
            "date"
        )
        usage["logged"] = usage.groupby("aircraft_id")["flight_hours"].cumsum()
        rows = pd.merge_asof(
            rows,
            usage[["aircraft_id", "date", "logged"]],
            on="date",
            by="aircraft_id",
            allow_exact_matches=False,
        ).set_axis(rows.index)
        self.batch.warn(
            rows[rows["flight_hours"] < 0.99 * rows["logged"] - 1],
            "flight_hours",
            lambda row: (
                f"{shown(row.flight_hours)} h should be the airframe's total, but "
                f"{shown(row.logged)} h are logged before this date"
            ),
        )
        in_all = usage.groupby("aircraft_id")["flight_hours"].sum()
        rows = rows.assign(logged=rows["aircraft_id"].map(in_all))
        self.batch.warn(
            rows[rows["flight_hours"] > 1.1 * rows["logged"] + 10],
            "flight_hours",
            lambda row: (
                f"{shown(row.flight_hours)} h is far more than the {shown(row.logged)} h that are "
                "logged; assessments will treat it as a doubt"
            ),
        )

    def attach_usage(self) -> pd.DataFrame:
        """Give each row its usage record's `flight_hours` and `flights`; refuse one with none."""
        frame = self.batch.frame
        dated = frame[(frame["aircraft_id"] > 0) & frame["date"].notna()]
        usage = self.store.usage_since(dated.groupby("aircraft_id")["date"].min(), whole=())
        flown = dated[FLIGHT_KEY].merge(usage, how="left", on=FLIGHT_KEY).set_axis(dated.index)
        frame["flight_hours"], frame["flights"] = flown["flight_hours"], flown["flights"]
        orphans = dated[flown["flight_hours"].isna()]
        days = orphans[["aircraft_id", "date"]].drop_duplicates().merge(usage)
        records = days.groupby(["aircraft_id", "date"])["record"].agg(list).to_dict()

        def cause(row: pd.Series) -> str:
            missing = f"{quoted(row.tail)} has no usage record on {shown(row.date)}"
            if others := records.get((row.aircraft_id, row.date)):
                listed = ", ".join(map(quoted, sorted(others)[:10]))
                return f"{missing} with record {quoted(row.record)}, only with {listed}"
            return f"{missing}; import the usage first"

        self.batch.refuse(orphans, "date", cause)
        later = usage[usage["record"].str.fullmatch(r"\d\d:\d\d")]
        day = FLIGHT_KEY[:2]
        shares_day = pd.MultiIndex.from_frame(dated[day]).isin(pd.MultiIndex.from_frame(later[day]))
        self.batch.warn(
            dated[shares_day & (dated["record"] == "")].drop_duplicates(day),
            "date",
            "the aircraft flew several times that day, and with no record this goes to the first "
            "flight; the others are named by their take-off times",
        )
        opening = flown["total_hours"].where(flown["total_hours"] == flown["flight_hours"])
        self.batch.warn(
            dated[opening > HOURS_A_DAY].drop_duplicates(FLIGHT_KEY),
            "date",
            "this is the aircraft's first reading of totals, so the row is taken to cover all its "
            "earlier flying; if it is one flight's, log an opening balance before it",
        )
        return usage


def latest_date() -> pd.Timestamp:
    """Tomorrow: it is already that day somewhere."""
    return pd.Timestamp(date.today() + timedelta(days=1))


def hours_between(first: pd.Series, last: pd.Series) -> pd.Series:
    """The hours from the start of the first day to the end of the last."""
    days: pd.Series = (last - first).dt.days
    return (days + 1) * HOURS_A_DAY
