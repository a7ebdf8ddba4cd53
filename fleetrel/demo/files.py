"""The demo's input files, which also serve as templates."""

import csv
import datetime as dt
from pathlib import Path

from fleetrel.demo.synthetic import Records, synthetic_records
from fleetrel.errors import InputError
from fleetrel.intake.settings_file import load_settings

HE = "demo-he"
SYNTHETIC = "demo-synthetic"
PLAN = Path(__file__).with_name("plan.toml")
# In the order of import.
KINDS = ("aircraft", "usage", "damage", "cycles", "tests", "installations", "findings")

_HE_DAMAGES = (0.12, 0.14, 0.145, 0.152, 0.16, 0.168, 0.19, 0.2, 0.21)  # He, table 1


def write_files(directory: Path, today: dt.date) -> list[Path]:
    """Write a folder for each fleet, with `fleet.toml` and a CSV file for each kind of record."""
    here = Path(__file__).parent
    synthetic = synthetic_records(today, load_settings(here / "synthetic.toml"))
    fleets = {
        directory / HE: ("he.toml", _he_records(today)),
        directory / SYNTHETIC: ("synthetic.toml", synthetic),
    }
    for folder in fleets:
        if folder.exists():
            raise InputError(f"{folder} exists: remove it, or name another directory")
    for folder, (settings, records) in fleets.items():
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise InputError(f"cannot create {folder}: {error.strerror}") from None
        (folder / "fleet.toml").write_bytes((here / settings).read_bytes())
        for kind, rows in records.items():
            with (folder / f"{kind}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
    (directory / SYNTHETIC / PLAN.name).write_bytes(PLAN.read_bytes())
    return list(fleets)


def _he_records(today: dt.date) -> Records:
    tails = [f"HE-{number}" for number in range(1, len(_HE_DAMAGES) + 1)]
    date = today - dt.timedelta(days=1)
    entered = date - dt.timedelta(days=4 * 365)
    test = {"article": "T1", "outcome": "failed", "hours": 5000, "damage": 1}
    return {
        "aircraft": [{"tail": tail, "entered_service": entered} for tail in tails],
        "usage": [{"tail": tail, "date": date, "flight_hours": 800} for tail in tails],
        "damage": [
            {"tail": tail, "date": date, "location": "test-spectrum", "damage": damage}
            for tail, damage in zip(tails, _HE_DAMAGES, strict=True)
        ],
        "tests": [{"location": name} | test for name in ("as-flown", "test-spectrum")],
    }
