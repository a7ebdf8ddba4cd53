"""Details flown one flight at a time, with random stresses. It shares no code with the analysis."""

import numpy as np
from scipy import stats


def draw_flaws(flaw, count, rng):
    if flaw["distribution"] == "weibull":
        return flaw["scale"] * rng.weibull(flaw["shape"], count)
    return rng.lognormal(np.log(flaw["median"]), flaw["sigma"], count)


def chance_to_find(detection, sizes):
    curve = stats.norm.cdf(np.log(sizes / detection["median"]) / detection["slope"])
    return detection["inspected"] * curve * (sizes >= detection.get("minimum", 0))


class Details:
    def __init__(self, settings, count, seed):
        self.settings, self.rng = settings, np.random.default_rng(seed)
        self.table = np.array(settings["growth"]).T
        self.clock, self.toughness = np.zeros(count), np.zeros(count)
        self.renew(np.ones(count, bool), "initial_flaw")

    def renew(self, which, flaw="repair_flaw"):
        sizes = draw_flaws(self.settings[flaw], which.sum(), self.rng)
        self.clock[which] = np.interp(sizes, self.table[1], self.table[0])
        if toughness := self.settings.get("toughness"):
            self.toughness[which] = self.rng.normal(*toughness.values(), which.sum())

    @property
    def sizes(self):
        return np.minimum(np.interp(self.clock, *self.table), self.settings["critical_size"])

    def fly(self):
        """Which fracture in the next flight, and which are at the critical size by its end."""
        self.clock += 1
        sizes = self.sizes
        stress = self.rng.gumbel(*self.settings["peak_stress"].values(), sizes.size)
        intensity = stress * np.interp(sizes, *np.array(self.settings["geometry"]).T)
        critical = sizes >= self.settings["critical_size"]
        return ~critical & (intensity > self.toughness), critical

    def inspect(self):
        chance = chance_to_find(self.settings["detection"], self.sizes)
        return self.rng.random(chance.size) < chance


def fly_population(settings, flights, count, seed, history=None):
    """By flight: how many start it, fracture, and reach the critical size; and the share found.

    With a `history` of {flight: whether a crack was found}, only details that match it are kept.
    """
    details, counted = Details(settings, count, seed), np.ones(count, bool)
    rows, found_shares = [], []
    for flight in range(1, flights + 1):
        fractured, critical = details.fly()
        rows.append([counted.sum(), (counted & fractured).sum(), (counted & critical).sum()])
        if settings["definition"] == "conditional":
            counted &= ~(fractured | critical)
        if flight in (settings["inspections"] if history is None else history):
            found = details.inspect()
            found_shares.append((found[counted].mean(), counted.sum()))
            if history is not None:
                counted &= found == history[flight]
            details.renew(found)
    return np.array(rows), found_shares
