"""What a plan has to say."""

from fleetrel.analysis.notes import Wording


class PlanNote(Wording):
    """The notes on a plan, and the reasons why it ends."""

    FLOWN_TO_THE_END = "The programme is met for all of its {years}."
    TOO_FEW_AIRCRAFT = "The programme needs {needed:,} aircraft, and {able:,} may fly today."
    TOO_MANY_HOURS = (
        "The programme asks for {hours:,.6g} flight hours a year. The {able:,} aircraft that may "
        "fly today can give {most:,.6g}, at {each:,.6g} each."
    )
    BELOW_MIN_AIRCRAFT = "{tail} reaches {limit}, which leaves fewer than {needed:,} aircraft."
    HOURS_NOT_MET = (
        "{tail} reaches {limit}, and the others cannot take up its flying within {each:,.6g} hours "
        "a year each."
    )
    LIFE_USED_UP = "However the missions are shared, the fleet runs out at {limit}, on {tails}."

    UNKNOWN_LEFT_OUT = "Left out, as a limit is unknown: {tails}."
    GROUNDED_LEFT_OUT = "Left out, as cracked or past a limit: {tails}."
    OPEN_DOUBTS = "At {location}, open doubts are read the worse way."
    LOG_IS_BEHIND = (
        "Nothing is logged in the last {days} days for {tails}. Any flying that is missing has "
        "used life that this plan counts on."
    )
    THINLY_MEASURED = (
        "Only {hours:,.0f} h of {mission} are measured at {location}, so its severity is taken at "
        "its upper bound, {upper:.3g}, and not at {severity:.3g}."
    )
    TAKEN_AS_HARDEST = (
        "No record of {mission} gives its {what}, so it is taken to be as hard as the hardest "
        "mission that is logged, {hardest}. Check its name."
    )
    OWN_FLIGHTS = (
        "{mission} has no flights_per_hour, and no record gives a mission's flights, so each "
        "aircraft keeps its own rate."
    )
    BELOW_MEASURED = (
        "{mission} is given a severity of {given:.3g} at {location}, but is measured at "
        "{severity:.3g}."
    )
    GENTLER_THAN_SO_FAR = (
        "At {location} the programme's severity is {planned:.3g}, and the fleet's so far is "
        "{so_far:.3g}."
    )
    AN_HOUR_IS_AN_HOUR = "{location} counts flight hours, so a severity below 1 is taken as 1."
    GAPS_CHARGED = (
        "At {location}, these are charged more than their missions' severities, for hard flying or "
        "for gaps in the records like the last year's: {tails}."
    )
    GAPS_RECHARGED = (
        "At {location}, harder flying raises the charge for past hours whose damage is not "
        "recorded or not counted. Up to {age:,.0f} {unit} are set aside for that on {tails}."
    )
    HELD_TO_THE_MIX = (
        "So many of their hours have no record that these fly no harder than the programme's own "
        "mix: {tails}."
    )
    RISK_LIMIT_STOPS = (
        "At {location}, aircraft stop at their risk limits. An inspection may move such a limit, "
        "but earns nothing until it is logged."
    )
    ECONOMIC_LIMIT_PASSED = (
        "At {location}, aircraft fly on past the economic limit. The cost of replacing their parts "
        "is not counted."
    )
    NO_FAILURE_FORECAST = "The expected failures leave out {locations}, with no fitted life."
    BARELY_FLOWN = (
        "An aircraft counts in full towards min_aircraft if it flies {hours:,.3g} hours a year "
        "(min_share), and below that in proportion. Near the end these fly no more: {tails}."
    )
    SEARCH_STOPPED = (
        "The search stopped at its limit of time or size. A finished one could add at most "
        "{gap:.3g} years."
    )
    EVEN_IS_BEST = "No assignment that was found lasts longer than sharing evenly."
