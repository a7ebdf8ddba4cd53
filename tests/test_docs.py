"""The docs' commands, queries and Python are run as shown, after the demo."""

import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from scripts import reference
from tests.fleets import CHEN, ONE_LOCATION
from tests.service.live import running

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
RUN = ("sh", "console", "sql", "python")
MAY_FAIL = {"status --check": "the demo has a cracked aircraft"}


def blocks(page):
    return BLOCK.findall(page.read_text())


def write_csv(name, header, rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def trainer(cli, live):
    Path("trainer.toml").write_text(
        ONE_LOCATION.replace('"f"', '"trainer"').replace("wing", "wing-root")
    )
    assert cli("apply", "trainer.toml").status == 0
    live.sql("INSERT INTO aircraft VALUES ('trainer', '0012'), ('trainer', 'N123')")


def for_file_formats(cli, live):
    trainer(cli, live)
    rows = [
        ("0012", "2024-03-01", "1:30"),
        ("0012", "2024-03-02", "1:75"),
        ("12", "2024-03-03", "2"),
    ]
    write_csv("march.csv", "Tail No.,Date,FH", rows)


def for_loads(cli, live):
    trainer(cli, live)
    live.sql("""INSERT INTO test_articles VALUES ('trainer', 'wing-root', 'FT1', 'failed', 9000);
        INSERT INTO usage_records
        SELECT 'trainer', 'N123', '2024-01-31', unnest(ARRAY['', '1', '2']), 1""")
    loads = [0, 0.4, -0.2, 0.9, 0.1, 0]
    write_csv(
        "flights.csv", "tail,date,record,load", [("N123", "2024-01-31", 1, 1 + g) for g in loads]
    )
    write_csv("garmin_log.csv", "Lcl Date,NormAc", [("2024-01-31", g) for g in loads])
    write_csv("fdr.csv", "Time,AccZ", enumerate(loads))
    write_csv("rig.csv", "range,mean,count", [(2, 1, 5000)])


def for_economy(cli, live):
    Path("fleet.toml").write_text(ONE_LOCATION.replace("wing", "rivet-holes") + CHEN)
    rng = np.random.default_rng(1)
    growth = np.cumsum(rng.lognormal(-2, 0.3, (8, 20)) * rng.lognormal(0, 0.2, (8, 1)), axis=1)
    rows = [(n, 1000 * step, np.exp(growth[n, step])) for n, step in np.ndindex(growth.shape)]
    write_csv("coupons.csv", "specimen,cycles,size_mm", rows)
    sizes = rng.lognormal(-2, 0.6, 200)
    hits = rng.random(200) < sizes**4 / (sizes**4 + 0.1**4)
    write_csv("trials.csv", "size,hit", zip(sizes, hits.astype(int), strict=True))


def for_alerts(cli, live):
    live.service.stop(keep=(live.service.database,))  # so that no worker sends to the examples


PREPARE = {
    "alerts.md": for_alerts,
    "file-formats.md": for_file_formats,
    "loads.md": for_loads,
    "economy.md": for_economy,
}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """A home in which the demo has run, and a backup to return to."""
    with pytest.MonkeyPatch.context() as patch, running(patch) as live:
        patch.chdir(tmp_path_factory.mktemp("demo"))
        live.run("demo")
        live.run("backup", live.home / "demo.zip")
        yield live


def commands(kind, text):
    """Each command, with the output that is shown for it."""
    if kind == "sh":
        return [(line, "") for line in text.replace("\\\n", "").splitlines()]
    pieces = re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]
    return [re.fullmatch(r'((?:[^"\n]|"[^"]*")*)\n(.*)', p, re.DOTALL).groups() for p in pieces]


def run_command(cli, command, shown):
    program, *arguments = shlex.split(command)
    assert program == "fleetrel"
    done = cli(*arguments)
    if " ".join(arguments) in MAY_FAIL:
        assert "the check failed" in done.err
        assert "no worker" not in done.err
    else:
        assert done.status == (2 if shown.startswith("error:") else 0), done.err
    pattern = ".*".join(re.escape(part.strip()) for part in shown.split("…"))
    assert re.search(pattern, done.out + done.err, re.DOTALL), done.out + done.err


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(kind in RUN for _, kind, _ in blocks(p))], ids=lambda p: p.name
)
def test_examples_run(page, demo, cli, monkeypatch, tmp_path):
    monkeypatch.setenv("FLEETREL_HOME", str(demo.home))
    monkeypatch.chdir(tmp_path)
    assert cli("restore", demo.home / "demo.zip", "--replace").status == 0
    if page.name == "python.md":
        assert cli("demo", "--remove").status == 0
    PREPARE.get(page.name, lambda *_: None)(cli, demo)
    for name, kind, text in blocks(page):
        if name:
            Path(name).write_text(text)
        elif kind == "sql":
            assert demo.psql(text), f"no rows from {text}"
        elif kind == "python":
            exec(text, {})
        elif kind in RUN:
            for command, shown in commands(kind, text):
                run_command(cli, command, shown)
    demo.service.stop(keep=(demo.service.database,))


def test_the_reference_is_that_of_the_code(engine):
    for page, content in reference.pages(engine).items():
        assert page.read_text() == content, "run python -m scripts.reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_blocks_say_their_language(page):
    assert all(kind for _, kind, _ in blocks(page))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
