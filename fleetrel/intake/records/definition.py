"""What defines a kind of record."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from fleetrel.intake.files.faults import Fault
from fleetrel.intake.files.spec import Column
from fleetrel.intake.files.table import Table
from fleetrel.intake.records.job import Job
from fleetrel.intake.records.options import ImportOptions
from fleetrel.intake.records.unsupported import Unsupported
from fleetrel.store.imports import Catalog, Target


@dataclass(frozen=True)
class Source:
    """One file on its way into an import.

    Attributes:
        table: Its rows, with the key columns that options give for every row.
        options: Those of the import.
        catalog: The stored fleets, locations, aircraft and articles.
        warnings: A kind adds here what looks wrong in the file but does not stop it.
    """

    table: Table
    options: ImportOptions
    catalog: Catalog
    warnings: list[Fault] = field(default_factory=list)


@dataclass(frozen=True)
class RecordKind:
    """All that the importer knows of one kind of record.

    Attributes:
        columns: The columns of a record, which every row of the batch has.
        check: Judges the rows of all files against each other and against what is stored. It
            leaves every column of the targets in the batch's frame.
        targets: The tables to write. A row goes to each target whose key ids it has.
        interpret: Turns one file's rows into records, with no database. It raises
            `FaultyInputError` if the file as a whole cannot be read with certainty.
        options: The fields of `ImportOptions` that apply to this kind and not to every kind.
        inputs: Further columns and hints that are read from a file, for `interpret` alone.
        unsupported: The columns that are refused, because the record would be wrong without them.
        review: Judges the rows once they are written. If it refuses any, the writing is undone.
    """

    columns: tuple[Column, ...]
    check: Callable[[Job], None]
    targets: tuple[Target, ...]
    interpret: Callable[[Source], Table] = lambda source: source.table
    options: Collection[str] = ()
    inputs: tuple[Column, ...] = ()
    unsupported: tuple[Unsupported, ...] = ()
    review: Callable[[Job], None] = lambda job: None
