"""The mission of a usage record: its headers, its one spelling, and files that do not give it."""

import pandas as pd

from fleetrel.intake.files.faults import quoted
from fleetrel.intake.files.frames import as_text
from fleetrel.intake.files.spec import Column, word_key
from fleetrel.intake.records.batch import Batch
from fleetrel.intake.records.columns import names, optional
from fleetrel.intake.records.job import FLIGHT_KEY
from fleetrel.store.names import mission_name

MISSION = optional(
    Column(
        "mission",
        "text",
        names("mission type, mission name, mission code, mission profile, 任務, 任务"),
        fallbacks=names(
            "sortie type, sortie profile, sortie code, msn type, flight type, type of flight, "
            "flight profile, purpose of flight, flight purpose, purpose, einsatzart, flugart, "
            "type de mission, type de vol, nature du vol, misión, tipo de vuelo, missione, "
            "tipo di volo"
        ),
        no_value=("#n/a",),
        wraps=True,
    )
)


def settle_missions(batch: Batch, stored: pd.DataFrame) -> None:
    """Spell each row's mission as the database does. `stored` is the usage that rows may match.

    A file with no such column says nothing of missions, so its rows take those of the same
    records in the import's other files, or else the stored ones.
    """
    frame = batch.frame
    given = batch.has_column("mission")
    if "balance" in frame:
        given &= frame["balance"].isna()
    if given.any():
        spelled = {name: mission_name(name) for name in frame["mission"].dropna().unique()}
        frame["mission"] = as_text(frame["mission"].map(spelled))
        _warn_of_lookalikes(batch, stored)
    columns = [*FLIGHT_KEY, "mission"]
    known = pd.concat([frame.loc[given, columns], stored.loc[stored["mission"].notna(), columns]])
    if len(known) and not given.all():
        silent = frame.loc[~given, FLIGHT_KEY]
        found = silent.merge(known.drop_duplicates(FLIGHT_KEY), "left", FLIGHT_KEY)
        frame.loc[silent.index, "mission"] = found["mission"].to_numpy()


def _warn_of_lookalikes(batch: Batch, stored: pd.DataFrame) -> None:
    """Punctuation may tell two codes apart, as in 1.10 and 11.0, so they are not joined."""
    first: dict[str, str] = {}
    rows = batch.frame.dropna(subset="mission").drop_duplicates("mission")
    for name in (*stored["mission"].dropna().unique(), *rows["mission"]):
        first.setdefault(word_key(name), name)
    rows = rows.assign(other=[first[word_key(name)] for name in rows["mission"]])
    batch.warn(
        rows[rows["mission"] != rows["other"]],
        "mission",
        lambda row: (
            f"{quoted(row.mission)} and {quoted(row.other)} count as two missions; if they are "
            "one, spell them alike"
        ),
    )
