"""The columns that several kinds share, with the other names and spellings that operators use."""

from dataclasses import replace

from fleetrel.intake.files.spec import Column

_MOST_FLIGHTS = 2**31 - 1
_MOST_HOURS = 1e12


def names(listed: str) -> tuple[str, ...]:
    """The headers or spellings in a comma-separated list."""
    return tuple(name.strip() for name in listed.split(","))


def optional(column: Column) -> Column:
    """The same column, which a file may lack and whose cells may be empty."""
    return replace(column, required=False, may_be_empty=True)


def hours_column(name: str, synonyms: str) -> Column:
    """A required column of hours, with its other headers as a comma-separated list."""
    units = names("hours, hour, h, hr, hrs, fh, h:mm, hh:mm, hhh:mm, h:mm:ss, hh:mm:ss, dec")
    return Column(
        name, "hours", names(synonyms), sign="non_negative", maximum=_MOST_HOURS, units=units
    )


def count_column(name: str, synonyms: str) -> Column:
    """An optional count, such as of flights, with its other headers as a comma-separated list."""
    return Column(
        name,
        synonyms=names(synonyms),
        required=False,
        may_be_empty=True,
        sign="non_negative",
        whole=True,
        maximum=_MOST_FLIGHTS,
        units=names("counts, count, flights, cycles, cyc, fc, landings, n, qty"),
    )


FLOWN_HOURS = "fh, hours, hrs, flight hrs, flt hrs, flt hours, flying hours"
FLOWN_FLIGHTS = "fc, cycles, landings, flight cycles, ldgs, sorties"
TOTAL_HOURS = (
    "total hours, total hrs, total fh, total flight hours, total time, tsn, ttsn, ttaf, tah, "
    "airframe hours, airframe total time, aircraft total time, cumulative hours, "
    "総飛行時間, 总飞行小时"
)
TOTAL_FLIGHTS = (
    "total flights, total cycles, total fc, total flight cycles, total landings, csn, tcsn, tac, "
    "airframe cycles, aircraft total cycles, cumulative cycles, 総飛行回数, 总起落次数"
)

FLEET = optional(Column("fleet", "text", names("fleet name")))
TAIL = Column(
    "tail",
    "text",
    names(
        "tail no, tail number, tail num, tail id, registration, registration no, reg, reg no, "
        "registration number, aircraft, aircraft id, aircraft no, aircraft registration, a/c, "
        "a/c reg, a/c no, kennzeichen, immatriculation, matricula, "
        "機番, 機体番号, 登録記号, 机号, 注册号"
    ),
)
DATE = Column(
    "date",
    "date",
    names("flight date, date flown, reading date, datum, fecha, 日付, 飛行日, 日期"),
)
RECORD = optional(
    Column("record", "text", names("record no, record id, flight no, flight number, leg, sortie"))
)
LOCATION = Column("location", "text", names("critical location, location name, fcl, 部位"))
ARTICLE = Column(
    "article", "text", names("article no, article id, test article, specimen, specimen id")
)
DAMAGE = Column(
    "damage",
    synonyms=names("fatigue damage, miner sum, damage sum"),
    sign="non_negative",
    maximum=1e100,
    units=(),
)

KEY_COLUMNS = (FLEET, TAIL, DATE, RECORD, LOCATION, ARTICLE)
"""The columns that say whose a row is. Each has an option that gives it for a whole file."""
KEY_NAMES = tuple(column.name for column in KEY_COLUMNS)
