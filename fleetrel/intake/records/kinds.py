"""The columns of each kind of file, with the other names and spellings that operators use."""

from dataclasses import replace

from fleetrel.intake.files.options import Kind
from fleetrel.intake.files.spec import Column

_MOST_FLIGHTS = 2**31 - 1
_MOST_HOURS = 1e12
MOST_LOAD = 1e14


def _names(names: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in names.split(","))


def _optional(column: Column) -> Column:
    return replace(column, required=False, may_be_empty=True)


def _hours(name: str, synonyms: str) -> Column:
    units = _names("hours, hour, h, hr, hrs, fh, h:mm, hh:mm, hhh:mm, h:mm:ss, hh:mm:ss, dec")
    return Column(
        name, "hours", _names(synonyms), sign="non_negative", maximum=_MOST_HOURS, units=units
    )


def _count(name: str, synonyms: str) -> Column:
    return Column(
        name,
        synonyms=_names(synonyms),
        required=False,
        may_be_empty=True,
        sign="non_negative",
        whole=True,
        maximum=_MOST_FLIGHTS,
        units=_names("counts, count, flights, cycles, cyc, fc, landings, n, qty"),
    )


def _load(name: str, synonyms: str) -> Column:
    return Column(name, synonyms=_names(synonyms), maximum=MOST_LOAD)


def _crack(name: str, synonyms: str, units: str) -> Column:
    column = Column(name, "number", _names(synonyms), sign="non_negative", maximum=1e4)
    return replace(_optional(column), units=_names(units))


_FLOWN_HOURS = "fh, hours, hrs, flight hrs, flt hrs, flt hours, flying hours"
_FLOWN_FLIGHTS = "fc, cycles, landings, flight cycles, ldgs, sorties"
_TOTAL_HOURS = (
    "total hours, total hrs, total fh, total flight hours, total time, tsn, ttsn, ttaf, tah, "
    "airframe hours, airframe total time, aircraft total time, cumulative hours, "
    "総飛行時間, 总飞行小时"
)
_TOTAL_FLIGHTS = (
    "total flights, total cycles, total fc, total flight cycles, total landings, csn, tcsn, tac, "
    "airframe cycles, aircraft total cycles, cumulative cycles, 総飛行回数, 总起落次数"
)

FLEET = _optional(Column("fleet", "text", _names("fleet name")))
TAIL = Column(
    "tail",
    "text",
    _names(
        "tail no, tail number, tail num, tail id, registration, registration no, reg, reg no, "
        "registration number, aircraft, aircraft id, aircraft no, aircraft registration, a/c, "
        "a/c reg, a/c no, kennzeichen, immatriculation, matricula, "
        "機番, 機体番号, 登録記号, 机号, 注册号"
    ),
)
DATE = Column(
    "date",
    "date",
    _names("flight date, date flown, reading date, datum, fecha, 日付, 飛行日, 日期"),
)
RECORD = _optional(
    Column("record", "text", _names("record no, record id, flight no, flight number, leg, sortie"))
)
LOCATION = Column("location", "text", _names("critical location, location name, fcl, 部位"))
ARTICLE = Column(
    "article", "text", _names("article no, article id, test article, specimen, specimen id")
)
DAMAGE = Column(
    "damage",
    synonyms=_names("fatigue damage, miner sum, damage sum"),
    sign="non_negative",
    maximum=1e100,
    units=(),
)

# A recorder's own clock. It may be blank at first and pass midnight, so it is no key.
LOG_DATE = replace(_optional(Column("log_date", "date", _names("lcl date"))), samples=True)

_LOAD_KEY = (FLEET, *map(_optional, (TAIL, DATE, RECORD, LOCATION, ARTICLE)))
# The columns that say whose a row is. Each has an option that gives it for a whole file.
KEY_NAMES = tuple(column.name for column in _LOAD_KEY)
_LOAD_COUNT = replace(_load("count", "counts, n, cycles, number of cycles"), sign="non_negative")

COLUMNS: dict[Kind, tuple[Column, ...]] = {
    Kind.aircraft: (
        FLEET,
        TAIL,
        _optional(
            Column(
                "entered_service",
                "date",
                _names("entry into service, eis, in service, in service date, in service since"),
            )
        ),
        _optional(
            Column("retired_on", "date", _names("retired, retirement, retirement date, withdrawn"))
        ),
    ),
    Kind.usage: (
        FLEET,
        TAIL,
        DATE,
        RECORD,
        _optional(
            _hours(
                "flight_hours",
                f"{_FLOWN_HOURS}, flight time, air time, hours flown, flugstunden, flugzeit, "
                "heures de vol, 飛行時間, 飞行小时, 飞行时间",
            )
        ),
        _count("flights", f"{_FLOWN_FLIGHTS}, landungen, 飛行回数, 着陸回数, 起落次数"),
        _optional(_hours("total_hours", _TOTAL_HOURS)),
        _count("total_flights", _TOTAL_FLIGHTS),
    ),
    Kind.damage: (FLEET, TAIL, DATE, RECORD, LOCATION, DAMAGE),
    Kind.tests: (
        FLEET,
        LOCATION,
        ARTICLE,
        Column(
            "outcome",
            "text",
            _names("result, status"),
            choices={
                "failed": _names("failure, fail, fracture, fractured, broken"),
                "runout": _names("survived, suspended, stopped, no failure, not failed"),
                "running": _names("in progress, ongoing, in test"),
            },
        ),
        _hours("hours", f"{_FLOWN_HOURS}, flight hours, test hours, simulated hours, sfh"),
        _count("flights", f"{_FLOWN_FLIGHTS}, simulated flights"),
        _optional(DAMAGE),
        _optional(Column("weights", "text")),
    ),
    Kind.findings: (
        FLEET,
        TAIL,
        LOCATION,
        replace(DATE, synonyms=(*DATE.synonyms, "inspection date", "date inspected", "inspected")),
        _optional(
            Column("detail", "text", _names("detail no, detail id, hole, hole no, fastener"))
        ),
        Column(
            "result",
            "text",
            _names("finding, inspection result, outcome"),
            # Not pass and fail: a failed inspection is a crack, and a failed part is broken.
            choices={
                "no_crack": _names(
                    "no cracks, no crack found, no cracks found, not cracked, uncracked, clean, "
                    "clear, ok, no finding, no findings, no defect, nff, ncf, き裂なし, 无裂纹"
                ),
                "crack": _names("cracked, cracks, crack found, cracks found, き裂, 裂纹"),
                "failed": _names("failure, fracture, fractured, broken, 破断, 断裂"),
            },
        ),
        _optional(_hours("flight_hours", f"{_FLOWN_HOURS}, {_TOTAL_HOURS}")),
        _count("flights", f"{_FLOWN_FLIGHTS}, {_TOTAL_FLIGHTS}"),
        _crack("crack_mm", "crack length mm, crack size mm, length mm, size mm", "mm"),
        _crack(
            "crack_in",
            "crack length in, crack size in, length in, size in, crack inch, crack inches, "
            "crack length inch, crack length inches, crack size inch, crack size inches",
            "inches, in, inch",
        ),
        replace(_count("details_inspected", "holes inspected"), sign="positive"),
        _optional(
            Column(
                "action",
                "text",
                _names("action taken, corrective action, disposition"),
                choices={
                    "none": _names("no action, nil"),
                    "repaired": _names("repair"),
                    "replaced": _names("replace, replacement"),
                },
            )
        ),
    ),
    Kind.cycles: (
        *_LOAD_KEY,
        replace(_load("range", "load range, ranges"), sign="non_negative"),
        _load("mean", "mean load, means"),
        _LOAD_COUNT,
    ),
    Kind.history: (
        *_LOAD_KEY,
        LOG_DATE,
        replace(
            _load("load", "nz, normac, load factor, normal acceleration, vertical acceleration, g"),
            may_be_empty=True,
            samples=True,
        ),
    ),
    Kind.exceedances: (
        *_LOAD_KEY,
        _load("level", "g level, load level, nz, g"),
        replace(_LOAD_COUNT, synonyms=_names("counts, n, exceedances")),
    ),
}
