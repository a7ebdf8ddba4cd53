import json
import shlex

import pytest

from fleetrel.cli.calc.files import read_groups, read_lives, read_weighted_lives
from fleetrel.errors import InputError
from fleetrel.intake.files.columns import FileOptions

INF = float("inf")
pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def write(tmp_path):
    """Writes a file whose rows are parted by |."""

    def to_file(rows):
        path = tmp_path / "lives.csv"
        path.write_text(rows.replace("|", "\n"))
        return path

    return to_file


@pytest.fixture
def read(write):
    def rows_of(rows, **chosen):
        lives = read_lives(write(rows), FileOptions(columns=chosen))
        return list(zip(lives.lower, lives.upper, lives.count, lives.entry, strict=True))

    return rows_of


@pytest.fixture
def calc(cli, write):
    def run(line, rows):
        outcome = cli("calc", *shlex.split(line), write(rows), "--format", "json")
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out), outcome.err

    return run


@pytest.mark.parametrize(
    ("header", "failed", "survived"),
    [
        ("event", "1", "0"),
        ("Event Observed", "TRUE", "FALSE"),
        ("Failed?", "yes", "no"),
        ("Ausfall", "1", "0"),
        ("failed", "T", "F"),
        ("status", "1.0", "0.0"),
        ("Status", "Failed", "Suspended"),
        ("F/S", "F", "S"),
        ("censored", "0", "1"),
        ("censored", "F", "T"),
        ("Run-out", "N", "Y"),
        ("Censoring Type", "Exact", "Right censored"),
        ("cens", "F", "C"),
        ("Result", "fracture", "run-out"),
    ],
)
def test_a_status_in_any_spelling_is_used_in_both_layouts(header, failed, survived, read):
    meant = [(500, 500, 2, 0), (900, INF, 7, 0)]
    assert read(f"Hours,{header},Qty|500,{failed},2|900,{survived},7") == meant
    for upper in ("900", ""):
        assert (
            read(f"lower,upper,{header},count|500,500,{failed},2|900,{upper},{survived},7") == meant
        )


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ("time,status|500,left|900,right", [(0, 500, 1, 0), (900, INF, 1, 0)]),
        ("lower,upper,event|,500,left|700,,left", [(0, 500, 1, 0), (0, 700, 1, 0)]),
        ("lower,upper,event,entry|500,500,left,200", [(200, 500, 1, 200)]),
        ("start,stop,event|100,500,1|0,900,0", [(500, 500, 1, 100), (900, INF, 1, 0)]),
        (
            "time,failures,suspensions|500,2,3|900,,7",
            [(500, 500, 2, 0), (500, INF, 3, 0), (900, INF, 7, 0)],
        ),
        ("lower,upper,cens|500,500,0|900,,1", [(500, 500, 1, 0), (900, INF, 1, 0)]),
        ("lower,upper,cens|500,500,1|900,,0", [(500, 500, 1, 0), (900, INF, 1, 0)]),
        ("lower,upper,runout|500,500,|900,,x", [(500, 500, 1, 0), (900, INF, 1, 0)]),
        ("lower,upper,type,time|500,500,wing,noon", [(500, 500, 1, 0)]),
        ("lower,upper,status|500,500,", [(500, 500, 1, 0)]),
        ("time,failed,type|500,1,left|900,0,right", [(0, 500, 1, 0), (900, INF, 1, 0)]),
    ],
)
def test_other_layouts(rows, meant, read):
    assert read(rows) == meant


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("time,censor|500,1|900,0", "--column censored=censor"),
        ("lower,upper,cens|500,500,1|900,900,0", "which value is a failure"),
        ("time,result|500,1|900,0", "which value is a failure"),
        ("time,status|500,2|900,1", "row 2, column status: '2' is not a status"),
        ("time,status|500,-1|900,0", "'-1' is not a status"),
        ("time,status|500,failed|900,scrapped", "row 3, column status: 'scrapped'"),
        ("time,status|500,failed|900,", "row 3, column status: is empty"),
        ("lower,upper,runout|500,500,|900,900,x", "row 2, column runout: is empty"),
        ("time,remark|500,broke", "no column says which units failed"),
        ("time,status|500,interval", "needs lower and upper"),
        ("time,status,censored|500,failed,1", "contradicts the column censored"),
        ("lower,upper,event|500,,failed", "failure with no upper"),
        ("lower,upper,event|500,900,right", "survivor, but upper"),
        ("lower,upper,event|500,900,left", "seen sound"),
        ("lower,upper|,900", "row 2, column lower: is empty"),
        ("lower,count|500,2", "upper is missing"),
        ("time,status,n|500,1,2|900,0,70", "--column count=n"),
    ],
)
def test_what_is_ambiguous_or_contradictory_is_refused(rows, cause, read):
    with pytest.raises(InputError) as refusal:
        read(rows)
    assert cause in str(refusal.value)


def test_the_advice_settles_it(read):
    rows = "km,censor,n|500,1,2"
    assert read(rows, time="km", censored="censor", count="n") == [(500, INF, 2, 0)]
    assert read(rows, time="km", event="censor", n="") == [(500, 500, 1, 0)]
    assert read("lower,upper,cens|500,500,1", censoring="") == [(500, 500, 1, 0)]


def test_survivors_written_with_equal_ages_do_not_become_failures(calc):
    rows = (
        "lower,upper,event,count|500,500,Left,2|500,1000,Interval,3|1000,1500,Interval,5|"
        "1500,1500,Right,90"
    )
    fit, _ = calc("fit --distribution weibull", rows)
    assert (fit["n_failures"], fit["n_survivors"]) == (10, 90)
    assert (fit["shape"], fit["central_life"]) == pytest.approx((1.59006, 6180.87), rel=1e-5)
    assert fit["life_at_reliability_lower"] == pytest.approx(16.39, abs=0.005)
    bound, said = calc("safe-life --distribution weibull", rows)
    assert (bound["safe_life"], bound["shape"]) == (fit["safe_life"], fit["shape"])
    assert fit["safe_life"] < fit["life_at_reliability_lower"]
    assert "under 20 failures" in said


@pytest.mark.parametrize("lower", [0, 200])
def test_left_censoring_with_late_entry_leaves_bounds_unset_and_says_so(lower, calc):
    rows = f"lower,upper,count,entry|{lower},900,3,200|1200,1200,1,200|1500,1500,1,200|2000,,4,200"
    fit, said = calc("fit --distribution weibull", rows)
    found = (fit["shape"], fit["central_life"], fit["log_likelihood"])
    assert found == pytest.approx((0.585663, 1697.42, -23.48933), rel=2e-6)
    assert fit["shape_lower"] is fit["safe_life"] is None
    assert "too little to set central_life_lower, shape_lower, safe_life" in said
    assert "rests on a limit of shape 0.1" in calc("safe-life --distribution weibull", rows)[1]


def test_weights_follow_their_rows(write):
    path = write("time,failed,censored,weights|5,1,1,0.9|6,0,1,")
    lives, weights = read_weighted_lives(path, FileOptions())
    assert (lives.upper.tolist(), weights) == ([5, INF, INF], [(0.9,), (0.9,), ()])


def test_a_run_out_in_a_group_is_never_taken_for_a_life(write):
    path = write("group,life,runout,count|a,10,no,1|a,12,no,1|a,50,yes,2|b,7,no,2")
    groups = read_groups(path, FileOptions(), late_run_outs=True)
    assert [group.tolist() for group in groups] == [[10, 12, 50, 50], [7, 7]]
    with pytest.raises(InputError, match="row 4, column runout: the specimen did not fail"):
        read_groups(path, FileOptions())
    for early in ("a,10,no|a,11,yes|a,12,no", "a,10,no|a,50,yes", "a,10,yes|a,50,yes"):
        with pytest.raises(InputError, match="row 3, column runout: the two shortest"):
            read_groups(write(f"group,life,runout|{early}"), FileOptions(), late_run_outs=True)
