"""The definition of each kind of record, by its name."""

from fleetrel.errors import InputError
from fleetrel.intake.files.faults import quoted
from fleetrel.intake.records import (
    aircraft,
    articles,
    damage,
    findings,
    installations,
    loads,
    usage,
)
from fleetrel.intake.records.definition import RecordKind
from fleetrel.intake.records.options import Kind

KINDS: dict[Kind, RecordKind] = {
    Kind.aircraft: aircraft.KIND,
    Kind.usage: usage.KIND,
    Kind.damage: damage.KIND,
    Kind.tests: articles.KIND,
    Kind.findings: findings.KIND,
    Kind.cycles: loads.CYCLES,
    Kind.history: loads.HISTORY,
    Kind.exceedances: loads.EXCEEDANCES,
    Kind.installations: installations.KIND,
}


def kind_named(name: str) -> Kind:
    """The kind of this name. Raises `InputError` if there is none."""
    if name not in list(Kind):
        raise InputError(f"{quoted(name)} is no kind of record; choose one of {', '.join(Kind)}")
    return Kind(name)
