"""Small fleets that many tests start from."""

ONE_LOCATION = """
[fleet]
name = "f"
[[location]]
name = "wing"
"""

EQUIVALENT_HOURS = ONE_LOCATION + 'basis = "equivalent_hours"\n'

HE_DAMAGES = (0.12, 0.14, 0.145, 0.152, 0.16, 0.168, 0.19, 0.2, 0.21)


def load_he(sql, fleet="f", location="wing"):
    """He's example: one test failed at 5,000 h, and aircraft A1 to A9 at 800 h each."""
    sql(
        "INSERT INTO test_articles (fleet, location, article, outcome, hours, damage)"
        " VALUES (%s, %s, 'T1', 'failed', 5000, 1)",
        fleet,
        location,
    )
    for number, damage in enumerate(HE_DAMAGES, 1):
        tail = f"A{number}"
        sql("INSERT INTO aircraft VALUES (%s, %s)", fleet, tail)
        fly(sql, tail, "2020-01-01", 800, damage, fleet=fleet, location=location)


def fly(sql, tail, date, hours, damage=None, *, flights=None, fleet="f", location="wing"):
    sql(
        "INSERT INTO usage_records (fleet, tail, date, flight_hours, flights)"
        " VALUES (%s, %s, %s, %s, %s)",
        *(fleet, tail, date, hours, flights),
    )
    if damage is not None:
        sql(
            "INSERT INTO damage_records (fleet, tail, date, location, damage)"
            " VALUES (%s, %s, %s, %s, %s)",
            *(fleet, tail, date, location, damage),
        )


def insert(sql, view, **columns):
    """Add a row to a view of the fleet `f`."""
    values = {"fleet": "f"} | columns
    places = ", ".join(["%s"] * len(values))
    sql(f"INSERT INTO {view} ({', '.join(values)}) VALUES ({places})", *values.values())


def add_test(sql, hours, article="T1", outcome="failed", location="wing", **columns):
    insert(
        sql,
        "test_articles",
        location=location,
        article=article,
        outcome=outcome,
        hours=hours,
        **columns,
    )


def add_aircraft(sql, tail, *records, **columns):
    """Each record is a date, hours and perhaps damage."""
    insert(sql, "aircraft", tail=tail, **columns)
    for record in records:
        fly(sql, tail, *record)


def find(sql, tail, date, result, **columns):
    insert(
        sql,
        "findings",
        **{"location": "wing", "tail": tail, "date": date, "result": result} | columns,
    )


CHEN = """
[location.economy]
details = 100
initiation = { size_mm = 0.76, shape = 4.86, scale = 14960, minimum = 1312 }
growth = { q = 0.0005, exponent = 1.0, variation = 0.3, correlation_time = 8000 }
detection = { nu = 1.9, m = 2.3 }
repair_limit_mm = 0.76
costs = { inspect = 0.1, repair = 0.1, repair_beyond_limit = 1.2, replace = 1.0 }
"""

PLAN = "plan = { service_life = 12000, max_exceedance = 0.05 }\n"


def by(key, rows):
    return {row[key]: row for row in rows}


def count(sql, rows):
    return sql(f"SELECT count(*) FROM {rows}")[0]["count"]
