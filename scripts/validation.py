"""Set the papers' and other packages' values beside fleetrel's.

    python -m scripts.validation > docs/validation.md

Fails if a value differs from the printed one with no explanation, or has one that it does not need.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from fleetrel import analysis
from fleetrel.analysis import HierarchicalPrior, LifeModel
from fleetrel.analysis.economy.life import economic_life
from fleetrel.analysis.economy.outputs import exceedance_at
from fleetrel.analysis.safe_life.fuzzy import Triangular
from fleetrel.analysis.scatter.estimates import sigma_from_squares
from tests.analysis import life_examples as examples
from tests.analysis.economy.examples import chen
from tests.reference_data import DATA

ROUNDING = "Last digit only."


@dataclass(frozen=True)
class Row:
    """`printed` holds one or more values as the source shows them, apart by spaces."""

    quantity: str
    printed: str
    computed: list[float]
    why: str = ""

    @property
    def last_digits_apart(self) -> float:
        pairs = zip(self.printed.split(), self.computed, strict=True)
        return max(abs(float(p.replace(",", "")) - c) * 10 ** _decimals(p) for p, c in pairs)

    @property
    def is_accounted_for(self) -> bool:
        if self.why == ROUNDING:
            return 0.5 < self.last_digits_apart <= 1.5
        return (self.last_digits_apart > 0.5) == bool(self.why)

    def __str__(self) -> str:
        printed = self.printed.split()
        computed = (
            f"{c:,.{_decimals(p) + 1}f}" for p, c in zip(printed, self.computed, strict=True)
        )
        return f"| {self.quantity} | {'; '.join(printed)} | {'; '.join(computed)} | {self.why} |"


def _decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def _factors(distribution, scatter, sizes, reliability, confidence) -> list[float]:
    return [
        analysis.scatter_factor(distribution, scatter, n, reliability, confidence).scatter_factor
        for n in sizes
    ]


def he() -> Iterator[Row]:
    """He and others 2015

    The paper states a reliability of 99.87% and computes with z = 3, which is 0.99865. Its
    test-only factors show √10 and are computed with n = 1.
    """
    for section, sigma, fleet, printed in (
        (3, 0.18, examples.HE_FIRST_FLEET, ("5.9 4.1", "847 1,219")),
        (4, 0.12, examples.HE_SECOND_FLEET, ("3.27 2.56", "1,529 1,953")),
    ):
        assessment = examples.assess(examples.HE_TEST, fleet, LifeModel("lognormal", sigma))
        rows = assessment.safe_lives[:2]
        name = f"Section {section}, test only and fused"
        factors = [row.scatter_factor for row in rows]
        yield Row(f"{name}: factor", printed[0], factors, ROUNDING if section == 4 else "")
        lives = [row.safe_life for row in rows]
        yield Row(
            f"{name}: life, h", printed[1], lives, "The paper divides by its rounded factors."
        )


def ito_factors() -> Iterator[Row]:
    """Ito and others 2012: scatter factors"""
    sizes = (1, 2, 3, 4, 5, 6, 10)
    revised = _factors("lognormal", 0.154, sizes, 0.99999, 0.9)
    yield Row(
        "Table 4, prototype, n = 1–6 and 10",
        "7.5 6.3 5.9 5.6 5.5 5.3 5.1",
        _factors("lognormal", 0.194, sizes, 0.9987, 0.9),
        "The printed column includes corrections that the paper mentions and does not give.",
    )
    yield Row("Table 4, revised, n = 1–6", "7.2 6.3 5.9 5.7 5.6 5.5", revised[:6], ROUNDING)
    printed = "7.15 6.26 5.90 5.70 5.56 5.46 5.24"
    yield Row("Table 7, lognormal, confidence 0.90", printed, revised, ROUNDING)
    printed = "21.9 21.0 20.5 20.2 20.0 19.8 19.4"
    weibull = _factors("weibull", 4, sizes, 0.99999, 0.9)
    yield Row("Table 7, Weibull, shape 4, confidence 0.90", printed, weibull)
    yield Row(
        "Table 7, Weibull, shape 3.62, confidence 0.95",
        printed,
        _factors("weibull", 3.62, sizes, 0.99999, 0.95),
        "These are the settings that the text names; the table was made with those above.",
    )
    misprint = "The last is a misprint: 10^(2.326 × 0.154) is 2.28. Else the last digit only."
    for reliability, model, printed, why in (
        (0.90, ("weibull", 4), "2.31 2.18 2.04 1.96 1.83 1.76", ""),
        (0.95, ("weibull", 4), "2.76 2.61 2.44 2.35 2.19 2.10", ""),
        (0.99, ("weibull", 4), "4.16 3.92 3.67 3.54 3.28 3.16", ""),
        (0.90, ("lognormal", 0.154), "2.82 2.38 2.05 1.89 1.67 1.57", ROUNDING),
        (0.95, ("lognormal", 0.154), "3.21 2.71 2.33 2.15 1.90 1.79", ""),
        (0.99, ("lognormal", 0.154), "4.09 3.45 2.96 2.74 2.42 2.38", misprint),
    ):
        factors = _factors(*model, (1, 2, 5, 10, 100, None), reliability, 0.95)
        name = f"Table A2, {model[0]}, R = {reliability:.2f}, n = 1, 2, 5, 10, 100 and analysis"
        yield Row(name, printed, factors, why)


def ito_scatter() -> Iterator[Row]:
    """Ito and others 2012: scatter

    The 62 groups of lives behind these figures are not printed. So the order-statistic and
    three-parameter estimators are checked by recovering known parameters in seeded simulation.
    """
    bounds = [sigma_from_squares(2.639, 137, c, approximate=True) for c in (0.5, 0.9, 0.95, 0.99)]
    why = "Equation 39 does not give the second value; the others hold to the last digit."
    name = "Table 5, confidence 0.50, 0.90, 0.95 and 0.99"
    yield Row(f"{name}: χ²", "136.5 118.2 110.7 100.7", [b.chi_square for b in bounds], why)
    why = "The second follows from the wrong χ²."
    yield Row(f"{name}: σ", "0.139 0.149 0.154 0.162", [b.sigma_upper for b in bounds], why)
    shapes = [analysis.shape_from_sigma(sigma) for sigma in (0.139, 0.154)]
    yield Row("Equation 53: shape at σ 0.139 and 0.154", "4.0 3.62", shapes)


def ito_bayes() -> Iterator[Row]:
    """Ito and others 2012: Bayesian methods"""
    simulated = analysis.simulate_true_reliability(2.1, 4, 3, runs=1_000_000)
    spread = [simulated.spread.deviation, simulated.spread.lower_limit]
    yield Row("2.3.3: deviation and lower limit of the true reliability", "0.028 0.922", spread)
    yield Row(
        "2.3.3: share of programmes above that limit",
        "0.922",
        [simulated.share_above_limit],
        "The text repeats the limit as its probability; the Gamma distribution gives 0.85.",
    )
    sample = (examples.ITO_TABLE_9, examples.ITO_TABLE_9_WEIGHTS, 4, 0.95, 0.95)
    cuts = [analysis.fuzzy_life(*sample, *c) for c in ((0.5, "left"), (1, "left"), (0.5, "right"))]
    name = "Table 10, left, centre and right"
    why = "The paper does not say how it cuts the products; fleetrel uses the triangles of A17."
    yield Row(f"{name}: n*", "6.12 6.63 7.22", [cut.effective_n for cut in cuts], why)
    yield Row(f"{name}: life", "0.29 0.31 0.32", [cut.safe_life for cut in cuts])
    why = "The paper divides by its rounded lives."
    yield Row(f"{name}: factor", "3.32 3.11 3.01", [cut.scatter_factor for cut in cuts], why)

    def conventional(lives):
        model = LifeModel("weibull", 4, 0.95, 0.95)
        return [examples.assess(lives, examples.NOTHING, model).safe_lives[0].safe_life]

    why = "The printed value belongs to table 11's sample."
    yield Row("Table 10, conventional life", "0.43", conventional(examples.ITO_TABLE_9), why)
    lives = examples.ITO_TABLE_11
    yield Row("Table 11, conventional life", "0.43", conventional(lives))
    posterior = analysis.HierarchicalPosterior(lives, 4, HierarchicalPrior(reference_life=1))
    (bounds,) = posterior.characteristic_lives(lives, 0.95)
    why = "The paper samples this posterior, and prints its input lives to two digits only."
    printed = "0.73 0.78 0.90 0.71 0.87 0.73 0.81 0.80 0.80 0.70"
    yield Row("Table 11, 5% points of β", printed, list(bounds), why)
    printed = "0.35 0.37 0.43 0.34 0.41 0.35 0.38 0.38 0.38 0.33"
    yield Row("Table 11, safe lives", printed, list(bounds * (-math.log(0.95)) ** 0.25))
    errors = Triangular.from_weight(0.8).product_error(Triangular.from_weight(0.5))
    yield Row("A19 and A20, size of the error", "0.001 0.001", [abs(e) for e in errors])


def chen_and_takezono() -> Iterator[Row]:
    """Chen and Takezono: economic life"""
    for limit, life, percent in (
        (0.76, "9,400", "4.9"),
        (1.0, "10,500", "6.6"),
        (1.24, "11,250", "7.8"),
    ):
        model = chen(repair_limit_mm=limit)
        result = economic_life(model)
        name = f"Repair limit {limit} mm"
        why = "The printed life is a round figure, within 0.6%."
        yield Row(f"{name}: life, h", life, [result.economic_life], why)
        share = 100 * float(exceedance_at(result, float(life.replace(",", ""))))
        why = ROUNDING if limit == 1.24 else ""
        yield Row(f"{name}: % beyond it at the printed life", percent, [share], why)


def public_data() -> Iterator[Row]:
    """Weibull fits of public data

    The printed values are those in the output or documentation of other statistical packages.
    The data are not shipped with fleetrel.
    """
    cage = examples.bearing_cage()
    for name, lives, printed in (
        ("Bearing cage (Abernethy and others 1983)", cage, "2.035319 11,792.18"),
        ("Cracked parts (Nelson 1982)", "cracked_parts", "1.48477 2,182.00"),
        ("Shock absorbers (O'Connor 1985)", "shock_absorber", "3.16047 27,718.7"),
        ("Alloy T7987 (Meeker and Escobar 1998)", "alloy_t7987", "3.03326 198.074"),
        ("Ball bearings (Lieblein and Zelen)", "ball_bearing", "2.10185 81.8746"),
    ):
        fit = analysis.fit_life(lives if lives is cage else examples.public_lives(lives), "weibull")
        yield Row(f"{name}: shape and life", printed, [fit.scatter, fit.central_life])
    pooled = examples.assess(examples.NOTHING, cage, LifeModel("weibull", None), 300).forecasts[0]
    yield Row(
        "Bearing cage: failures in 300 h more", "5.0582", [pooled.at_horizon.expected_failures]
    )


PAPERS = (he, ito_factors, ito_scatter, ito_bayes, chen_and_takezono)


def main() -> None:
    if not DATA.exists():
        sys.exit(f"the public data sets are not in {DATA}")
    print(
        "# Validation\n\n"
        "Written by `python -m scripts.validation > docs/validation.md`. Computed values have one "
        "more digit than printed ones. A row with no explanation agrees to every printed digit. "
        "[Simulated coverage](coverage.md) tests the bounds for which no source gives values, and "
        "[Methods](methods.md#sources) lists the misprinted equations."
    )
    for section in (*PAPERS, public_data):
        title, _, introduction = (" ".join(p.split()) for p in section.__doc__.partition("\n\n"))
        print(f"\n## {title}\n\n{introduction}".rstrip() + "\n")
        print("| Quantity | Printed | Computed | Why they differ |\n| --- | --- | --- | --- |")
        rows = list(section())
        print("\n".join(map(str, rows)))
        if faults := [row.quantity for row in rows if not row.is_accounted_for]:
            sys.exit(f"values and explanations do not match: {'; '.join(faults)}")


if __name__ == "__main__":
    main()
