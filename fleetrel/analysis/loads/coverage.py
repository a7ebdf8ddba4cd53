"""How much of a usage record a recording stands for, and how many flights that is."""

import numpy as np

from fleetrel.analysis.arrays import Floats

# A logbook's time may include taxiing and is rounded, so a whole recording can be a little shorter.
_TAXI_HOURS, _TAXI_SHARE = 0.3, 0.15
_LONGEST_FLIGHT_HOURS = 24


def covered_hours(flight_hours: Floats, recorded_hours: Floats) -> Floats:
    """The hours of each usage record that its recording covers.

    That is all `flight_hours` if `recorded_hours` is NaN, or is short of them by no more than
    0.3 h and no more than 15%. Otherwise it is `recorded_hours`.
    """
    allowance = np.minimum(_TAXI_HOURS, _TAXI_SHARE * flight_hours) + 1e-9
    return np.where(recorded_hours < flight_hours - allowance, recorded_hours, flight_hours)


def flights_or_estimate(flight_hours: Floats, flights: Floats) -> Floats:
    """The number of flights in each of one aircraft's usage records: at least 1.

    Where `flights` is NaN, it follows from the flights per hour of the records that have them.
    With no such record, one of up to 24 h is a flight, and a longer one has a flight an hour.
    """
    known = flights > 0
    if (hours := flight_hours[known].sum()) > 0:
        estimate = flight_hours * flights[known].sum() / hours
    else:
        estimate = np.where(flight_hours > _LONGEST_FLIGHT_HOURS, flight_hours, 1)
    return np.maximum(np.where(known, flights, estimate), 1)
