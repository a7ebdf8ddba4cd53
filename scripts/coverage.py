"""How often do the bounds hold, and the model checks cry wolf, on synthetic fleets?

    python -m scripts.coverage [--again TEXT]

Writes docs/coverage.md. Each design's figures are kept in scripts/coverage.json as soon as they are
known, and only the designs missing from that file are run. After changing a bound, name the rows to
run again by any part of their keys, such as `--again estimated` or `--again weibull`.

Exits with status 1 if `calibrated` or `service_only` covers less than required in any design.
"""

import argparse
import itertools
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from fleetrel.analysis import (
    Evidence,
    LifeData,
    LifeModel,
    NoEstimateError,
    fit_life,
    scatter_factor,
)
from fleetrel.analysis.fitting.profile import life_bound
from fleetrel.analysis.safe_life.checks import model_warnings
from fleetrel.analysis.safe_life.estimates import SharedEstimates
from fleetrel.analysis.safe_life.wording import LifeNote
from scripts import coverage_designs as designs
from scripts.coverage_designs import SCATTER, TRUTH, Design, Fleet, Programme

RELIABILITY = 0.99865
RELIABILITIES = (0.9, RELIABILITY)  # with the scatter estimated
CONFIDENCE = 0.90
CONFIDENCES = (CONFIDENCE, 0.95)
REQUIRED = 0.88
REQUIRED_ESTIMATED = 0.87
RUNS = 2000
KNOWN_RUNS = 4000
RESULTS = Path(__file__).with_suffix(".json")
PAGE = Path(__file__).parents[1] / "docs" / "coverage.md"

_MOST_DRAWS = 10  # for each run wanted, where many draws give no estimate
_SERVICE_LIFE = 0.5  # as a share of the tests', where service contradicts them
_LABELS = ("Distribution", "Tests", "Aircraft")

Figures = dict[str, float]


def known_coverage(design: Design, runs: int, levels: Sequence[float] = CONFIDENCES) -> Figures:
    """By confidence, the share of calibrated lives that are at most the true one."""
    true_life, scatter = TRUTH[design.distribution].isf(RELIABILITY), SCATTER[design.distribution]
    found = []
    for lives in design.draws(runs):
        try:
            bound = life_bound(LifeData.join(*lives), design.distribution, scatter)
        except NoEstimateError:
            continue
        # The safe life is at most the true one just when the true one has no more confidence.
        found.append(bound.confidence(true_life, 1 - RELIABILITY))
    return {f"C {level}": float(np.mean(np.array(found) <= level)) for level in levels}


def estimated_coverage(design: Design, runs: int, *, service_only: bool = False) -> Figures:
    """With the scatter estimated, over the first `runs` draws that give a life.

    For each reliability: the coverage at each confidence, the median of safe ÷ true life, and the
    share of life given away, which is the most that a bound covering exactly `CONFIDENCE` could
    add. With `service_only`, it is that method, and service lives are shorter than the tests'.
    """
    model, scale = LifeModel(design.distribution, None), _SERVICE_LIFE if service_only else 1.0
    truths = [(1 - r, scale * TRUTH[design.distribution].isf(r)) for r in RELIABILITIES]
    confidences, ratios, drawn = [], [], 0
    for lives in design.draws(_MOST_DRAWS * runs, scale):
        drawn += 1
        estimates = SharedEstimates(Evidence.from_lives(*lives), model)
        try:
            bound = estimates.service_bound()[0] if service_only else estimates.bound()
        except NoEstimateError:
            continue
        confidences.append([bound.confidence(true, p) for p, true in truths])
        if len(ratios) < runs / 4:  # solving for the lives is dear, and they need less precision
            ratios.append([bound.life(p, CONFIDENCE) / true for p, true in truths])
        if len(confidences) == runs:
            break
    figures = {"runs": float(len(confidences)), "no estimate": 1 - len(confidences) / drawn}
    for r, found, ratio in zip(
        RELIABILITIES, np.transpose(confidences), np.transpose(ratios), strict=True
    ):
        figures |= {f"R {r} C {level}": float(np.mean(found <= level)) for level in CONFIDENCES}
        figures[f"R {r} median"] = float(np.median(ratio))
        figures[f"R {r} given away"] = 1 - float(np.quantile(ratio, CONFIDENCE))
    return figures


def fused_coverage(design: Design, runs: int) -> float:
    """The share of He's fused lives that are at most the true one; something must have failed."""
    true_life = TRUTH[design.distribution].isf(RELIABILITY)
    model = (design.distribution, SCATTER[design.distribution])
    n = design.programme.articles + design.fleet.aircraft
    factor = scatter_factor(*model, n, RELIABILITY, CONFIDENCE).scatter_factor
    fits = (fit_life(LifeData.join(*lives), *model) for lives in design.draws(runs))
    return float(np.mean([fit.central_life / factor <= true_life for fit in fits]))


def alarm_rates(
    design: Design, runs: int, *, estimate: bool = False, service_life: float = 1.0
) -> tuple[float, float]:
    """How often the scatter check, and the check of service against the tests, warn."""
    model = LifeModel(design.distribution, None if estimate else SCATTER[design.distribution])
    found = [model_warnings(*lives, model) for lives in design.draws(runs, service_life)]
    kinds = (LifeNote.MORE_SCATTER, LifeNote.LESS_SCATTER, LifeNote.EARLY_SERVICE_FAILURES)
    more, less, early = (sum(map(kind.is_among, found)) / runs for kind in kinds)
    return more + less, early


def _checks(design: Design) -> Figures:
    scatter, early = alarm_rates(design, RUNS)
    return {
        "False: scatter": scatter,
        "False: early": early,
        "False: early, estimated": alarm_rates(design, RUNS // 4, estimate=True)[1],
        "Detected: early": alarm_rates(design, RUNS // 4, service_life=_SERVICE_LIFE)[1],
    }


STUDIES: dict[str, tuple[Sequence[Design], Callable[[Design], Figures]]] = {
    "estimated": (designs.ESTIMATED, lambda d: estimated_coverage(d, RUNS)),
    "service_only": (
        designs.SERVICE_ONLY,
        lambda d: estimated_coverage(d, RUNS, service_only=True),
    ),
    "known": (designs.KNOWN, lambda d: known_coverage(d, KNOWN_RUNS, [CONFIDENCE])),
    "levels": (designs.LEVELS, lambda d: known_coverage(d, RUNS)),
    "fused": (designs.FUSED, lambda d: {"Coverage": fused_coverage(d, KNOWN_RUNS)}),
    "checks": (designs.CHECKED, _checks),
}
Results = dict[str, Figures]


def shortfalls(results: Results) -> list[str]:
    """The keys of the designs that cover less than is required at `CONFIDENCE`."""
    required = dict.fromkeys(("known", "levels"), REQUIRED)
    required |= dict.fromkeys(("estimated", "service_only"), REQUIRED_ESTIMATED)
    return [
        key
        for key, figures in results.items()
        if any(
            name.endswith(f"C {CONFIDENCE}") and value < required[key.partition(":")[0]]
            for name, value in figures.items()
        )
    ]


def page(results: Results) -> str:
    """The text of docs/coverage.md."""
    introduction = (
        "# Simulated coverage\n\n"
        "Written by `python -m scripts.coverage`, from seeded synthetic fleets with σ 0.12 or "
        "shape 4. Coverage is the share of safe lives that are at most the true life. Unless a "
        f"table says otherwise, the reliability R is {RELIABILITY} and the confidence C is "
        f"{CONFIDENCE}.\n\n"
        f"Aircraft come in up to {designs.BATCHES} batches, whose ages are staggered evenly from "
        f"the oldest down to {designs.YOUNGEST:.0%} of it, or to the `youngest` share shown. "
        f"Cracks are found at one of {designs.INSPECTIONS} evenly spaced inspections, unless "
        f"fewer are shown. A `late` part is observed only from {designs.ENTRY:.0%} of its age. "
        "Run-outs stop at the median life."
    )
    sections = (_known, _estimated, _fused, _model_checks)
    return "\n\n".join([introduction, *(text for s in sections for text in s(results))]) + "\n"


def _table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(
        f"| {' | '.join(f'{c:.3f}' if isinstance(c, float) else str(c) for c in row)} |"
        for row in itertools.chain([header, ["---"] * len(header)], rows)
    )


def _study(results: Results, name: str) -> dict[Design, Figures]:
    return {design: results[f"{name}: {design}"] for design in STUDIES[name][0]}


def _labels(design: Design) -> list[object]:
    return [design.distribution, design.programme, design.fleet]


def _lowest(study: dict[Design, Figures], level: float, runs: int) -> str:
    value, design = min(
        (value, str(design))
        for design, figures in study.items()
        for name, value in figures.items()
        if name.endswith(f"C {level}")
    )
    return (
        f"At C = {level} the lowest of {len(study)} designs is {value:.3f} ({design}), with a "
        f"standard error of {(level * (1 - level) / runs) ** 0.5:.3f}."
    )


def _grids(
    study: dict[Design, Figures], programmes: Sequence[Programme], fleets: Sequence[Fleet]
) -> Iterator[str]:
    def cell(design: Design) -> str:
        return " / ".join(f"{value:.3f}" for value in study.get(design, {}).values())

    for distribution in SCATTER:
        yield _table(
            [f"Aircraft ({distribution})", *programmes],
            ([f, *(cell(Design(distribution, p, f)) for p in programmes)] for f in fleets),
        )


def _known(results: Results) -> Iterator[str]:
    known, levels = _study(results, "known"), _study(results, "levels")
    yield "## `calibrated`, scatter known"
    yield f"Columns are test articles. There are {KNOWN_RUNS:,} runs a design."
    yield from _grids(known, designs.PROGRAMMES, designs.FLEETS)
    yield _lowest(known, CONFIDENCE, KNOWN_RUNS)
    yield "### A higher confidence, wider staggering and late entry"
    yield f"Each cell is at C = {' / '.join(map(str, CONFIDENCES))}, from {RUNS:,} runs."
    yield from _grids(levels, designs.LEVEL_PROGRAMMES, designs.LEVEL_FLEETS)
    yield " ".join(_lowest(levels, level, RUNS) for level in CONFIDENCES)


def _estimated_table(study: dict[Design, Figures]) -> Iterator[str]:
    def cells(figures: Figures) -> Iterator[str]:
        yield f"{figures['no estimate']:.0%}"
        for r in RELIABILITIES:
            yield " / ".join(f"{figures[f'R {r} C {level}']:.3f}" for level in CONFIDENCES)
            yield f"{figures[f'R {r} median']:.2f}"
            yield f"{round(100 * figures[f'R {r} given away'])}%"

    columns = (text for r in RELIABILITIES for text in (f"Coverage, R {r}", "Median", "Given away"))
    yield _table(
        [*_LABELS, "No estimate", *columns],
        ([*_labels(design), *cells(figures)] for design, figures in study.items()),
    )
    yield " ".join(_lowest(study, level, RUNS) for level in CONFIDENCES)


def _estimated(results: Results) -> Iterator[str]:
    yield "## `calibrated`, scatter estimated"
    yield (
        f"Fleets are drawn until {RUNS:,} have given a life. Those with no estimate give NULL and "
        "count neither for nor against the bound; the table has their share. Coverage is at C = "
        f"{' / '.join(map(str, CONFIDENCES))}."
    )
    yield (
        f"The other figures are at C = {CONFIDENCE}, from the first {RUNS // 4:,} lives. `Median` "
        "is the safe ÷ the true life. `Given away` is how far the lives fall short of the same "
        f"lives scaled up to cover exactly {CONFIDENCE}. Where the bound is exact, as with four "
        "tests alone, it differs from 0 by chance."
    )
    yield from _estimated_table(_study(results, "estimated"))
    yield "## `service_only`, scatter estimated"
    yield f"The same, where service lives are {_SERVICE_LIFE:.0%} of what the tests imply."
    yield from _estimated_table(_study(results, "service_only"))


def _plain_table(study: dict[Design, Figures]) -> str:
    header = [*_LABELS, *next(iter(study.values()))]
    return _table(header, ([*_labels(d), *figures.values()] for d, figures in study.items()))


def _fused(results: Results) -> Iterator[str]:
    yield f"## `fused`\n\n{KNOWN_RUNS:,} runs a design."
    yield _plain_table(_study(results, "fused"))


def _model_checks(results: Results) -> Iterator[str]:
    yield (
        f"## Model checks\n\nFalse alarms are from {RUNS:,} runs of a true model, and "
        f"{RUNS // 4:,} with the scatter estimated. Detection is from {RUNS // 4:,} runs in which "
        "service lives, and the fleet's ages with them, are half of what the tests imply."
    )
    yield _plain_table(_study(results, "checks"))


def main() -> int:
    """Run the designs that have no figures yet, and write the page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--again", metavar="TEXT", help="also run the rows whose keys have this")
    again = parser.parse_args().again
    work = {f"{name}: {d}": (run, d) for name, (each, run) in STUDIES.items() for d in each}
    kept = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    results = {key: kept[key] for key in work if key in kept and not (again and again in key)}
    for key, (run, design) in work.items():
        if key not in results:
            results[key] = {name: round(value, 4) for name, value in run(design).items()}
            print(key, results[key], file=sys.stderr)
        rows = (f"{json.dumps(key)}: {json.dumps(results[key])}" for key in work if key in results)
        RESULTS.write_text("{\n" + ",\n".join(rows) + "\n}\n")
    PAGE.write_text(page(results))
    for key in (short := shortfalls(results)):
        print(f"covers too little: {key}", file=sys.stderr)
    return int(bool(short))


if __name__ == "__main__":
    sys.exit(main())
