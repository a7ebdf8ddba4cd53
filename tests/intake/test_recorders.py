"""Recorders' logs as they are saved: units, invalid words, sessions and odd layouts."""

import math
from datetime import date

import pytest

from fleetrel.analysis.loads.units import LoadUnit
from fleetrel.errors import InputError
from fleetrel.intake.files.options import FileOptions
from tests.reference_data import reference_file

FLIGHT = {"tail": "N1", "date": date(2024, 1, 1)}
IN_G = [1, 2, 0.5, 1.5, 1]  # its sum of n·range⁵ is 4.8125
CALM = [round(1 + 0.1 * math.sin(n) + 0.05 * math.sin(n / 3.3), 3) for n in range(200)]


@pytest.fixture
def damage(load, sql):
    """For each flight, its cycles and its sum of n·range⁵."""
    load("usage", "tail,date,hours\n" + "".join(f"N1,2024-01-{d:02},1\n" for d in (1, 9, 10, 20)))
    query = "SELECT sum(count), sum(count * range^5) d FROM load_cycles GROUP BY date ORDER BY date"
    return lambda: [pytest.approx(tuple(row.values()), rel=2e-5) for row in sql(query)]


def series(header, loads, per_g=1):
    return f"time,{header}\n" + "".join(f"{t},{g * per_g}\n" for t, g in enumerate(loads))


def followed(advice):
    return {advice.values["option"]: advice.values["value"]}


@pytest.mark.parametrize(
    ("header", "per_g"),
    [
        ("Vertical acceleration (m/s2)", 9.80665),
        ("Nz [m/s²]", -9.80665),
        ("accel_z_m_s2", 9.80665),
        ("Nz (ft/s^2)", 32.17405),
        ("az_mg", 1000),
        ("load (milli-g)", 1000),
        ("Nz\ns,m/s2", 9.80665),
        ("Vertical Accel (g)", -1),
    ],
)
def test_accelerations_are_stored_in_g_and_upright(header, per_g, load, damage, sql):
    load("history", series(header, IN_G, per_g), **FLIGHT)
    assert damage() == [(2, 4.8125)]
    assert sql("SELECT max(mean + range / 2) AS peak FROM load_cycles")[0]["peak"] == pytest.approx(
        2
    )


def test_counted_cycles_are_converted_and_stresses_are_not(load, damage):
    load("cycles", "range (mg),mean,count\n2000,1000,3\n", **FLIGHT)
    load("history", series("load (MPa)", IN_G, 10), tail="N1", date=date(2024, 1, 9))
    assert damage() == [(3, 96), (2, 481250)]


@pytest.mark.parametrize(("per_g", "rest"), [(9.80665, 0), (-9.80665, 0), (1000, 0), (1, -1)])
def test_a_load_factor_that_rests_far_from_1_g_is_questioned(per_g, rest, load, refused, damage):
    text = series("Nz", [g + rest for g in IN_G], per_g)
    (fault,) = refused("history", text, worded=False, **FLIGHT)
    assert "rests at 1 g" in fault.cause
    load("history", text, **followed(fault.advice[0]), **FLIGHT)
    assert damage() == [(2, 4.8125)]


def test_a_wrong_or_unknown_unit_never_shrinks_the_loads(load, refused, damage):
    assert "--load-unit g" in refused("history", series("Nz (mg)", IN_G), **FLIGHT)[0].cause
    text = series("Nz (counts)", IN_G, 10)
    assert "cannot be converted" in refused("history", text, **FLIGHT)[0].cause
    load("history", text, load_unit=LoadUnit.other, **FLIGHT)
    assert damage() == [(2, 481250)]


@pytest.mark.parametrize("header", ["Nz", "load"])
@pytest.mark.parametrize("word", [-3.375, 9999, 0, 6.08])
def test_invalid_words_are_refused_until_they_are_named(header, word, load, refused, damage):
    load(
        "history",
        series(header, [""] + CALM[:50] + [""] + CALM[50:90] + [""] * 30 + CALM[90:]),
        **FLIGHT,
    )
    text = series(header, [word, *CALM[:50], word, *CALM[50:90], *[word] * 30, *CALM[90:]])
    (fault,) = refused("history", text, worded=False, **FLIGHT)
    assert (fault.row, "32 samples cannot have been flown" in fault.cause) == (2, True)
    for options in followed(fault.advice[0]), {"valid_range": (0.5, 3)}:
        assert load("history", text, **options, **FLIGHT).unchanged == 1


def test_hard_flying_is_no_spike_and_a_range_cannot_drop_it_wholesale(load, refused, damage):
    text = series("Nz", [*CALM, 3, 6.5, 7, 4, 1, -2, -3, -1, 1, 3.5, *CALM])
    assert load("history", text, **FLIGHT).warnings == ()
    assert "outside the valid" in refused("history", text, valid_range=(0, 1), **FLIGHT)[0].cause
    with pytest.raises(InputError, match="from a lower load"):
        load("history", text, valid_range=(3, 1), **FLIGHT)


def test_a_word_may_stand_for_a_lost_sample(load, damage):
    load("history", series("Nz", [*IN_G[:2], "NCD", *IN_G[2:]]), invalid_values=("ncd",), **FLIGHT)
    assert damage() == [(2, 4.8125)]


def sessions(header, row):
    flights = [(1, 2), (9, 3), (10, 1.5), (20, 2.5)]
    return f"{header},Vertical Accel (g)\n" + "".join(
        f"{row(t, f'2024-01-{day:02}')},{g}\n"
        for day, peak in flights
        for t, g in enumerate([1, peak, 1, 1], 1)
    )


GPS = sessions(
    "Session Time,GPS Date & Time",
    lambda t, day: f"{t}.0," + (f"{day} 09:00:0{t}" if t > 1 else "UNKNOWN_DATE_TIME"),
)
LOGS = [
    GPS,
    sessions("timestamp", lambda t, day: f"{day}T09:00:0{t}Z"),
    sessions("Lcl Date,Lcl Time", lambda t, day: f"{day},09:00:0{t}"),
]


@pytest.mark.parametrize("text", LOGS)
def test_each_session_goes_to_its_own_day(text, load, refused, damage):
    assert "sessions of 2024-01-01, 2024-01-09" in refused("history", text, **FLIGHT)[0].cause
    load("history", text, tail="N1")
    assert damage() == [(1, 1), (1, 32), (1, 0.5**5), (1, 1.5**5)]


def test_the_calendar_may_be_chosen_as_the_date(load, damage):
    load("history", GPS, tail="N1", file=FileOptions(columns={"date": "GPS Date & Time"}))
    assert len(damage()) == 4


def test_sessions_with_no_dates_are_warned_of(load, damage):
    _, warning = load("history", sessions("time", lambda t, day: t), **FLIGHT).warnings
    assert (warning.row, "4 sessions" in warning.cause) == (6, True)


@pytest.mark.parametrize(
    ("header", "times"),
    [("Time (ms)", [0, 450_000, 900_000]), ("Lcl Time", ["23:50:00", "23:59:00", "00:05:00"])],
)
def test_a_recordings_duration_is_read(header, times, load, damage):
    text = f"{header},Nz\n" + "".join(f"{t},{g}\n" for t, g in zip(times, [1, 2, 1], strict=True))
    assert "lasts 0.25 h" in load("history", text, **FLIGHT).notes[-1].cause


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("0\n1\n0\n0.8\n0\n1\n0.2\n0.9\n0\n", {}),
        ("0\n1\n0\n0.8\n0\n1\n0.2\n0.9\n0\n", {"load": "0"}),
        ("# spectrum\n\n0\r\n1\r\n0\r\n0,8\r\n0\r\n1\r\n0,2\r\n0,9\r\n0", {}),
        *[
            (
                "".join(f"{t}{gap}{g}\n" for t, g in enumerate([0, 1, 0, 0.8, 0, 1, 0.2, 0.9, 0])),
                {"load": "column 2"},
            )
            for gap in (",", "\t", "  ", ";")
        ],
    ],
)
def test_a_sequence_with_no_header(text, columns, load, damage):
    load("history", text, file=FileOptions(columns=columns), **FLIGHT)
    assert damage() == [(4, 2.49575)]


@pytest.mark.parametrize("columns", [{}, {"load": "0"}])
@pytest.mark.parametrize("text", ["0,1.5\n1,0\n2,3\n", "0,5\n1,5\n0,25\n", "0 0\n1 2\n2 0\n"])
def test_of_several_columns_with_no_header_none_is_guessed(text, columns, refused, damage):
    (fault,) = refused("history", text, file=FileOptions(columns=columns), **FLIGHT)
    assert "'column 1', 'column 2'" in fault.cause


def test_rows_longer_than_the_header(load, refused, damage):
    rows = "".join(f"{t + 7};{g};0x1;0x2\n".replace(".", ",") for t, g in enumerate(IN_G))
    load("history", "Label;gz\n" + rows, **FLIGHT)
    assert damage() == [(2, 4.8125)]
    for shifted in (
        "t,Nz\n0,1,5\n1,2,5\n",
        "Ny;Nz\n1;1;1,5\n2;1;2,5\n",
        "t;Nz\n5;1\n6;1;2\n7;1\n8;2\n",
    ):
        assert "and the header 2" in refused("history", shifted, **FLIGHT)[0].cause


@pytest.mark.parametrize(
    ("name", "expected"), [("dynon_d180.csv", (59.5, 0.51925)), ("sequence.txt", (669.5, 217.319))]
)
def test_real_recordings_give_their_reference_counts(name, expected, load, damage):
    load("history", reference_file(f"recorders/{name}"), **FLIGHT)
    assert damage() == [expected]


@pytest.mark.parametrize(
    ("header", "per_g", "word", "count"),
    [("load", 60, 32767, 3), ("Nz (ft/s2)", 32.174, 99.9, 3), ("Nz", 1, -9999, 300)],
)
def test_usual_invalid_words_are_refused_in_any_unit(
    header, per_g, word, count, refused, load, damage, rows
):
    loads = [g * per_g for g in CALM]
    log = series(header, loads[:100] + [word] * count + loads[100:])
    [fault] = refused("history", log, **FLIGHT)
    assert f"--invalid-value {word} " in fault.cause
    load("history", log, invalid_values=[str(word)], **FLIGHT)
    assert rows("SELECT max(range) / max(mean) < 0.4 FROM load_cycles") == [(True,)]


def test_a_true_load_of_99_is_no_invalid_word(load, damage):
    load("history", series("load", [*range(0, 90, 3), 99, 0]), **FLIGHT)
    assert damage() == [(1, 99**5)]


@pytest.mark.parametrize(("held", "seconds"), [(3000, 599), (300, 899)])
def test_a_stuck_sensor_covers_no_flying(held, seconds, load, damage, rows):
    load("history", series("Nz", CALM * 3 + [1.02] * held), **FLIGHT)
    assert rows("SELECT DISTINCT round(recorded_hours * 3600) FROM load_cycles") == [(seconds,)]


@pytest.mark.parametrize(
    ("header", "written"),
    [
        ("time_sec", str),
        ("seconds_elapsed", str),
        ("millis", lambda t: t * 1000),
        ("time", lambda t: f"{t // 60:02}:{t % 60:02}.0"),
        ("time", lambda t: f"{t // 60:02}:{t % 60:02}"),
    ],
)
def test_a_short_recording_is_short_on_any_clock(header, written, load, damage, rows):
    samples = "".join(f"{written(t)},{g}\n" for t, g in enumerate(CALM))
    load("history", f"{header},Nz\n{samples}", **FLIGHT)
    assert rows("SELECT DISTINCT round(recorded_hours * 3600) FROM load_cycles") == [(199,)]
