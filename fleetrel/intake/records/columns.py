"""The columns that several kinds share, with the other names and spellings that operators use."""

from dataclasses import replace
from typing import Literal

import pandas as pd

from fleetrel.intake.files.spec import Column, word_key

_MOST_FLIGHTS = 2**31 - 1
_MOST_HOURS = 1e12


def names(listed: str) -> tuple[str, ...]:
    """The headers or spellings in a comma-separated list."""
    return tuple(name.strip() for name in listed.split(",") if name)


def optional(column: Column) -> Column:
    """The same column, which a file may lack and whose cells may be empty."""
    return replace(column, required=False, may_be_empty=True)


def hint(
    name: str, headers: str, type: Literal["text", "date", "time", "clock"] = "text"
) -> Column:
    """A column that is only evidence, with its other headers as a comma-separated list."""
    return Column(name, type, required=False, fallbacks=names(headers), hint=True)


def hours_column(name: str, synonyms: str = "", fallbacks: str = "") -> Column:
    """A required column of hours, with its other headers as comma-separated lists."""
    return Column(
        name,
        "hours",
        names(synonyms),
        fallbacks=names(fallbacks),
        sign="non_negative",
        maximum=_MOST_HOURS,
        units=names(
            "hours, hour, h, hr, hrs, fh, std, h:mm, hh:mm, hhh:mm, h:min, h:mm:ss, hh:mm:ss, dec"
        ),
        # Not "s", which also makes the plural in "hour(s)".
        conversions=dict.fromkeys(names("min, mins, minutes, minuten, minutos, minuti, mn, 分"), 60)
        | dict.fromkeys(names("sec, secs, seconds"), 3600),
    )


def count_column(name: str, synonyms: str = "", fallbacks: str = "") -> Column:
    """An optional count, such as of flights, with its other headers as comma-separated lists."""
    return Column(
        name,
        synonyms=names(synonyms),
        fallbacks=names(fallbacks),
        required=False,
        may_be_empty=True,
        sign="non_negative",
        whole=True,
        maximum=_MOST_FLIGHTS,
        units=names("counts, count, flights, cycles, cyc, fc, landings, n, qty"),
    )


SAYS_NOTHING = frozenset(names("0, 00, 000, no, n, false, none, nil, na, null, baseline")) | {""}


def if_telling(cells: pd.Series) -> pd.Series:
    """Cells of text, with those that only say "none" or the like made empty."""
    return cells.mask(cells.map(word_key, na_action="ignore").isin(SAYS_NOTHING))


PART_SERIALS = (
    "part s/n, part serial, part serial no, part serial number, component serial number, "
    "component s/n, wing s/n, s/n on"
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
    fallbacks=names(
        "registry n number, n number, a/c ident, ident, aircraft reg, aircraft tail number, "
        "flight selected aircraft id, flight aircraft registration, lfz, luftfahrzeug, flugzeug, "
        "immat, aéronef, planeur, avion, aeronave, marche, registratie, rejestracja, glider, "
        "callsign"
    ),
)
DATE = Column(
    "date",
    "date",
    names("flight date, date flown, reading date, datum, fecha, 日付, 飛行日, 日期"),
    fallbacks=names("difficulty date, flight flight date, flugdatum, date du vol, data, dato"),
)
RECORD = optional(
    Column("record", "text", names("record no, record id, flight no, flight number, leg, sortie"))
)
LOCATION = Column("location", "text", names("critical location, location name, fcl, 部位"))
ARTICLE = Column(
    "article", "text", names("article no, article id, test article, specimen, specimen id")
)
POSITION = optional(
    Column("position", "text", names("side, pos, lh/rh, l/r, left/right, wing side, part position"))
)
MODIFICATION = optional(
    Column(
        "modification",
        "text",
        names("mod, mods, modified, mod no, mod status, mod state, modification status"),
    )
)
CONFIGURATION = optional(
    Column("configuration", "text", names("config, build standard, design standard"))
)
OBSERVED_FROM = optional(
    hours_column("observed_from_hours", "observed from, entry hours, entry age")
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
