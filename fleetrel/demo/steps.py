"""Loading the demo fleets through the same code as a user's own, and removing them."""

import datetime as dt
import tempfile
from pathlib import Path

from sqlalchemy import Engine

from fleetrel.assess.plans.saved import plan_fleet
from fleetrel.demo.files import HE, KINDS, PLAN, SYNTHETIC, write_files
from fleetrel.intake.apply import apply_settings
from fleetrel.intake.records.importer import import_files
from fleetrel.intake.records.options import ImportOptions
from fleetrel.intake.settings_file import load_settings
from fleetrel.settings.parse import read_toml, validate
from fleetrel.settings.plan import PlanFile
from fleetrel.store.decisions import Decided, approve
from fleetrel.store.removal import remove_fleet

FLEETS = [HE, SYNTHETIC]

LIVES_OF_HE = f"""\
SELECT location, method, safe_life, scatter_factor, achieved_confidence, is_governing
FROM latest_safe_lives
WHERE fleet = '{HE}' AND method IN ('test_only', 'fused', 'calibrated')
ORDER BY location, method DESC"""

DUE_FIRST = f"""\
SELECT tail, location, state, life_used, remaining_flight_hours, limit_date
FROM latest_aircraft_limits
WHERE fleet = '{SYNTHETIC}' ORDER BY remaining_flight_hours, tail LIMIT 5"""

ECONOMIC_LIVES = f"""\
SELECT location, evidence, economic_life, initiation_scale
FROM latest_economic_lives WHERE fleet = '{SYNTHETIC}'"""

GOVERNING_LIVES = f"""\
SELECT location, safe_life, unit, n_failures, n_survivors, is_stale
FROM latest_safe_lives
WHERE fleet = '{SYNTHETIC}' AND is_governing AND location <> 'wing-splice'
ORDER BY location"""

LIMITS_OF_THE_WING = f"""\
SELECT source, name, value, unit, note
FROM latest_limits WHERE fleet = '{SYNTHETIC}' AND location = 'wing-root'"""

RISKS = f"""\
SELECT tail, sfpof, definition, flight_hours_to_risk_limit, risk_limit_date
FROM latest_aircraft_risk WHERE fleet = '{SYNTHETIC}' ORDER BY flight_hours_to_risk_limit LIMIT 3"""

DOUBTS = f"SELECT doubt, location, message FROM latest_doubts WHERE fleet = '{SYNTHETIC}'"

YEARS_SUSTAINED = f"""\
SELECT plan, years_sustained, aircraft_at_start, location, binding_limit, is_stale
FROM latest_plans WHERE fleet = '{SYNTHETIC}'"""

LOG_A_CRACK = f"""\
INSERT INTO findings (fleet, tail, location, position, date, result, crack_mm)
VALUES ('{SYNTHETIC}', 'SYN-003', 'wing-root', 'left', current_date, 'crack', 2.5)"""


def approve_the_wing(engine: Engine) -> Decided:
    """Approve a limit for the synthetic wing, just below its computed life, which must be fresh."""
    with engine.begin() as connection:
        return approve(connection, SYNTHETIC, "wing-root", 5200, "Synthetic report SR-1")


def save_the_plan(engine: Engine) -> None:
    """Save a flying programme for the synthetic fleet, shared evenly."""
    plan_fleet(engine, SYNTHETIC, validate(PlanFile, read_toml(PLAN)).plan, save=True)


def remove_fleets(engine: Engine) -> list[str]:
    """Remove the demo fleets with all their records and results. Returns those that there were."""
    with engine.begin() as connection:
        return [fleet for fleet in FLEETS if remove_fleet(connection, fleet)]


def load_fleets(engine: Engine) -> int:
    """Replace the demo fleets. Returns the number of records."""
    remove_fleets(engine)
    added = 0
    with tempfile.TemporaryDirectory() as directory:
        for folder in write_files(Path(directory), dt.date.today()):
            apply_settings(engine, load_settings(folder / "fleet.toml"))
            for kind in KINDS:
                if (path := folder / f"{kind}.csv").exists():
                    options = ImportOptions(fleet=folder.name)
                    added += import_files(engine, kind, [path], options).added
    return added
