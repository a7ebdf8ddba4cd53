"""`fleetrel calc risk`, and the table files that its settings name."""

import json
import tomllib

import pytest
from openpyxl import Workbook
from pytest import approx

from fleetrel.analysis import crack_risk
from fleetrel.intake.risk_tables import with_risk_tables
from tests.reference_data import reference_file

GROWTH = [[0, 0.002], [4000, 0.03], [8000, 0.45], [12000, 6.5], [14000, 25]]
STRENGTH = [[0, 400], [5, 250], [25, 110]]
RISK = """
growth = "tables/growth.csv"
strength = [[0, 400], [5, 250], [25, 110]]
critical_size = 25
initial_flaw = { distribution = "weibull", shape = 0.7, scale = 0.01 }
repair_flaw = { distribution = "lognormal", median = 0.03, sigma = 0.5 }
peak_stress = { location = 120, scale = 5 }
detection = { distribution = "log-logistic", nu = 1.9, m = 3, inspected = 0.95 }
inspections = [4000, 6000]
"""
SETTINGS = tomllib.loads(RISK) | {"growth": GROWTH}
LOCATION = '[[location]]\nname = "lug"\nbasis = "flights"\n[location.risk]\n'
FLEET = '[fleet]\nname = "f"\n[[location]]\nname = "wing"\n' + LOCATION


def csv_text(header="age,size", rows=GROWTH):
    return "\n".join([header, *(f"{a},{b}" for a, b in rows)]) + "\n"


@pytest.fixture
def risk(cli, tmp_path):
    (tmp_path / "tables").mkdir()

    def run(*arguments, settings=FLEET + RISK, growth=None):
        (tmp_path / "fleet.toml").write_text(settings)
        content = growth or csv_text()
        (tmp_path / "tables/growth.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return cli("calc", "risk", tmp_path / "fleet.toml", *arguments)

    return run


def as_json(risk, *arguments, **files):
    done = risk(*arguments, "--format", "json", **files)
    assert done.status == 0, done.err
    return json.loads(done.out)


@pytest.mark.parametrize("head", [FLEET, "[location.risk]\n", "[risk]\n"])
def test_a_row_for_each_age_in_the_order_given(risk, head):
    rows = as_json(risk, "--at", "4001, 4000,4001", settings=head + RISK)
    wanted = crack_risk(SETTINGS, [4001, 4000, 4001]).curve
    assert [(row["age"], row["sfpof"]) for row in rows] == [(x.age, x.sfpof) for x in wanted]
    assert rows[0]["definition"] == "lincoln"
    assert rows[0]["fracture_share"] + rows[0]["critical_size_share"] == approx(1)
    assert "the flaw distribution is an assumption" in rows[1]["note"]


def test_options_take_the_place_of_settings(risk):
    (row,) = as_json(risk, "--at", "5000", "--definition", "conditional", "--inspections", "none")
    wanted = crack_risk(SETTINGS | {"definition": "conditional"}, [5000]).uninspected_curve[0]
    assert (row["sfpof"], row["definition"]) == (wanted.sfpof, "conditional")


def test_each_kind_of_output(risk):
    wanted = crack_risk(SETTINGS | {"service_life": 7000})
    scheduled = [inspection.age for inspection in wanted.schedule.inspections]
    summary = as_json(risk, settings=FLEET + RISK + "service_life = 7000")
    assert (summary["limit_age"], summary["schedule"]) == (wanted.limit_age, scheduled)
    assert [row["age"] for row in as_json(risk, "--schedule", 7000)] == scheduled
    assert as_json(risk, "--schedule", 100) == []
    found = [row["crack_probability"] for row in as_json(risk, "--findings")]
    assert found == [inspection.crack_probability for inspection in wanted.inspections]
    assert as_json(risk, "--intervals")["repeat_interval"] == wanted.intervals.repeat_interval
    last = as_json(risk, "--curve")[-1]
    assert last["sfpof"] < last["sfpof_uninspected"]
    assert "Set assumed_flaw" in risk().out


def test_no_schedule_is_a_failure_with_its_reason(risk):
    done = risk("--schedule", 9000, settings=FLEET + RISK.replace("0.95", "0"))
    assert (done.status, done.out) == (1, "")
    assert "No schedule holds the limit beyond age" in done.err


def test_one_of_several_locations_is_chosen(risk):
    two = FLEET + RISK + LOCATION.replace("lug", "spar") + RISK + "details = 10"
    assert "lug and spar have risk settings" in risk(settings=two).err
    lug, spar = (
        as_json(risk, "--at", 4000, "--location", x, settings=two)[0] for x in ("lug", "spar")
    )
    assert spar["sfpof"] / lug["sfpof"] == approx(10, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (["--at", "4,000"], FLEET + RISK, "--at takes ages"),
        (["--at", "-1"], FLEET + RISK, "--at takes ages"),
        (["--at", "nan"], FLEET + RISK, "--at takes ages"),
        (["--at", "1", "--curve"], FLEET + RISK, "give one of"),
        (["--inspections", "9,5"], FLEET + RISK, "5 follows 9"),
        (["--schedule", "0"], FLEET + RISK, "service_life"),
        (["--location", "lugs"], FLEET + RISK, "try 'lug'"),
        ([], '[fleet]\nname = "f"', "no location has [location.risk]"),
        ([], FLEET.replace('basis = "flights"', "") + RISK, "age_per_flight is required"),
        ([], FLEET + RISK + "detail = 3", "location lug: detail: unknown key"),
        ([], FLEET + RISK.replace("tables/", "gone/"), "gone/growth.csv: the file cannot be read"),
    ],
)
def test_bad_input_is_refused(risk, arguments, settings, message):
    done = risk(*arguments, settings=settings)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("growth", "message"),
    [
        (csv_text(rows=GROWTH[:-1]), "row 5, column size: the table is too short"),
        (csv_text(rows=GROWTH[:1]), "row 2, column age: the table is too short"),
        ("Run 7\n\n" + csv_text("Flights,a", GROWTH[::-1]), "row 5, column Flights: age runs back"),
        (csv_text(rows=[(n, n) for n in range(100_001)]), "row 100002, column age: a table may"),
        (csv_text("age,size (in)"), "size is in mm"),
        (csv_text("age,size_in"), "the column size is missing"),
        (csv_text("age (hours),size"), "age is in flights"),
        (csv_text("cycles,size"), 'file = "…", columns = { age = "HEADER" } }'),
        ("age;size\n0;1\n14,000;25\n", 'decimal = "comma"'),
    ],
    ids=range(9),
)
def test_a_bad_table_is_refused_with_its_row(risk, growth, message):
    done = risk(growth=growth)
    assert done.status == 2
    assert message in done.err


def test_a_table_in_flights_is_not_read_as_hours(risk):
    settings = FLEET.replace('"flights"', '"flight_hours"') + RISK + "age_per_flight = 0.5"
    assert "age is missing" in risk(settings=settings, growth=csv_text("flights,size")).err
    assert risk(settings=settings, growth=csv_text("Flight hours,size")).status == 0


def test_a_table_in_another_dialect(risk):
    text = csv_text("Crack length (mm),Flights", [row[::-1] for row in GROWTH])
    growth = text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16")
    assert as_json(risk, "--at", 5000, growth=growth) == as_json(risk, "--at", 5000)


def test_sheets_of_one_workbook_are_read_into_the_settings(tmp_path):
    book = Workbook()
    for name, header, rows in ("G", ["N", "a"], GROWTH), ("R", ["Size", "Strength"], STRENGTH):
        sheet = book.create_sheet(name)
        for row in header, *rows:
            sheet.append(row)
    book.save(tmp_path / "lug.xlsx")
    growth = {"file": "lug.xlsx", "sheet": "G", "columns": {"age": "N"}}
    given = {"location": [{"name": "a"}, {"risk": {"growth": growth, "strength": "lug.xlsx"}}]}
    read = with_risk_tables(given, tmp_path)
    assert read == {"location": [{"name": "a"}, {"risk": {"growth": GROWTH, "strength": STRENGTH}}]}
    assert given["location"][1]["risk"]["growth"] == growth


def test_the_files_of_an_example_of_crackr(risk):
    growth, geometry = (reference_file(f"crack_risk/cp7_{x}.csv") for x in ("growth", "geometry"))
    settings = f"""{LOCATION}
        length_unit = "in"
        growth = '{growth}'
        geometry = '{geometry}'
        critical_size = 0.518
        initial_flaw = {{ distribution = "weibull", shape = 0.575, scale = 0.000219 }}
        repair_flaw = {{ distribution = "weibull", shape = 1, scale = 0.0072382 }}
        toughness = {{ mean = 83, deviation = 4.15 }}
        peak_stress = {{ location = 34.229, scale = 0.916 }}
        detection = {{ distribution = "lognormal", median = 0.03, slope = 1, inspected = 1 }}
        inspections = [4615, 6923, 9231]"""
    rows = as_json(risk, "--at", "4615,4616", settings=settings)
    assert [row["sfpof"] for row in rows] == approx([2.057092e-08, 4.545043e-11], rel=1e-4, abs=0)
