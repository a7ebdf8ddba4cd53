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


def find(sql, tail, date, result, **columns):
    values = {"fleet": "f", "location": "wing", "tail": tail, "date": date, "result": result}
    values |= columns
    places = ", ".join(["%s"] * len(values))
    sql(f"INSERT INTO findings ({', '.join(values)}) VALUES ({places})", *values.values())
