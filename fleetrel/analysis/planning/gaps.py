"""What planned flying does to the charge for hours that have no damage record.

A gap is charged at a rate that follows the aircraft's measured flying. So harder missions raise the
charge for gaps that are long past, and a plan has to set that aside from the start.
"""

from fleetrel.analysis.ageing.exposure import Tally
from fleetrel.analysis.ageing.rates import CONVINCING_HOURS, believed_rate


def highest_believed_rate(prior: float, flying: Tally, rate: float, hours: float) -> float:
    """The most that `believed_rate` can become while up to `hours` are added to `flying`.

    The added hours are measured, at no more than `rate` on average. Rates are per flight hour.
    """
    # It only rises or only falls on each side of the point where the measured hours convince.
    convincing = min(max(CONVINCING_HOURS - flying.measured_hours, 0.0), hours)
    return max(
        believed_rate(prior, flying.plus(Tally(1.0, 1.0, rate), more), for_charge=True)
        for more in (hours, convincing, 0.0)
    )
