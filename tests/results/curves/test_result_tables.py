"""Tables of results as people keep them."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import DATA, command, command_json
from scipy import stats

from fragilis.motions import InputError
from fragilis.results import fit_cloud, fit_stripes, fit_table

CASES = DATA.parent / "cases" / "tables"
LEVELS = [0.2, 0.5, 0.8, 1.1, 1.4]
DRIFTS = np.round(0.025 * np.outer(LEVELS, np.ones(8)) * np.random.default_rng(3).lognormal(0, 0.5, (5, 8)), 5)
CAPACITIES = [0.45, 0.6, 0.85, 1.2, 1.5, 2.0]


@pytest.fixture
def fitted(tmp_path):
    def fit(text, **options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        (curve,) = fit_table(tmp_path / "table.csv", **options).values()
        return curve

    return fit


def numbers(curve):
    return pytest.approx((curve.median, curve.beta), rel=1e-4)


def rows(header, lines):
    return header + "\n" + "".join(",".join(map(str, line)) + "\n" for line in lines)


def probit(im, exceeded):
    intercept, slope = sm.Probit(np.asarray(exceeded, float), sm.add_constant(np.log(im))).fit(disp=0).params
    return np.exp(-intercept / slope), 1 / slope


def lognormal(data):
    mean, deviation = stats.norm.fit(data)
    return np.exp(mean), deviation


STRIPES = probit(np.repeat(LEVELS, 8), DRIFTS.ravel() >= 0.02)
RUNS = [(level, f"gm{column}", DRIFTS[row, column]) for row, level in enumerate(LEVELS) for column in range(8)]


@pytest.mark.parametrize(
    "header",
    [
        "Sa(T1) [g],No. of analyses,No. of collapses",
        "PGA (g),NUMBER OF RECORDS,COLLAPSES",
        "IM level,# of GMs,# collapses",
        "im,n_analyses,n_collapse",
        '"Sa(T1,5%)",N,NumFailed',
        "Spectral acceleration (g),Total,Exceedances",
    ],
)
def test_counts_under_headers_that_people_write(fitted, header):
    counts = zip(LEVELS, [8] * 5, (DRIFTS >= 0.02).sum(axis=1), strict=True)
    assert numbers(fitted(rows(header, counts))) == STRIPES


def test_counts_as_survivals_or_fractions(fitted):
    expected = numbers(fit_stripes([0.2, 0.4, 0.8], 10, [1, 4, 9]))
    for text in (
        "Sa,Collapse,No collapse\n0.2,1,9\n0.4,4,6\n0.8,9,1\n",
        "Sa,Runs,Fraction collapsed\n0.2,10,0.1\n0.4,10,0.4\n0.8,10,0.9\n",
        "Sa,Runs,P(collapse) [%]\n0.2,10,10\n0.4,10,40\n0.8,10,90\n",
        "Sa (g)  No. of runs  No. of collapses\n0.2 10 1\n0.4 10 4\n0.8 10 9\n",
    ):
        curve = fitted(text)
        assert (curve.median, curve.beta) == expected


@pytest.mark.parametrize(
    "header", ["Collapse Sa (g)", "Sa(T1) collapse [g]", "im_collapse", "PGA", "Sa results\n\nSct"]
)
@pytest.mark.parametrize("point", ".,")
def test_a_column_of_capacities(fitted, header, point):
    text = header + "\n" + "\n".join(map(str, CAPACITIES)).replace(".", point)
    assert numbers(fitted(text)) == lognormal(np.log(CAPACITIES))


def test_other_columns_and_titles_do_not_disturb_a_plain_layout(fitted):
    lines = [("max", capacity, 0, capacity, 1, 1, 9) for capacity in CAPACITIES]
    text = rows("Sa, PGA, Record, Drift\nrecord,im,censored,LS,0.1,0.2,Sa", lines)
    assert numbers(fitted(text)) == lognormal(np.log(CAPACITIES))


def test_a_quoted_column_of_capacities(fitted):
    text = "".join(f'"{cell}"\n' for cell in ["Collapse Sa (g)", *CAPACITIES])
    assert numbers(fitted(text)) == lognormal(np.log(CAPACITIES))


def test_capacities_that_were_not_reached(fitted):
    expected = lognormal(stats.CensoredData(np.log([0.5, 0.8, 1.1]), right=np.log([2.0])))
    for text, options in (
        ("GM,Collapse Sa\na,0.5\nb,0.8\nc,1.1\nd,>2.0\n", {}),
        ("GM,Sa,Collapsed\na,0.5,yes\nb,0.8,yes\nc,1.1,yes\nd,2.0,no\n", {"read_as": "capacities"}),
    ):
        curve = fitted(text, **options)
        assert (curve.median, curve.beta) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("header", ["Record,Sa (g),Max drift", "GM,PGA [g],MIDR", "Name,IM,whatever"])
def test_ida_points_in_any_order(fitted, header):
    points = [(f"r{n}", im, 0.02 * im / capacity) for n, capacity in enumerate(CAPACITIES) for im in (0, 0.5, 1, 2, 3)]
    for order in (points, points[::-1], sorted(points, key=lambda point: point[1])):
        assert numbers(fitted(rows(header, order), limit=0.02)) == lognormal(np.log(CAPACITIES))


def test_ida_curves_that_weave_collapse_or_stop_short(fitted):
    text = (
        "Record,Sa,Drift\n"
        "weaves,0.5,0.01\n,1.0,0.03\n,1.5,0.015\n,2.0,0.05\n"
        "negative,1.0,-0.01\nnegative,1.4,-0.03\n"
        "collapses,0.5,0.005\ncollapses,0.9,collapse\n"
        "stops,1.0,0.004\nstops,1.6,0.01\n"
    )
    data = stats.CensoredData(np.log([0.75, 1.2]), right=np.log([1.6]), interval=np.log([[0.5, 0.9]]))
    curve = fitted(text, limit=0.02)
    assert (curve.median, curve.beta) == pytest.approx(lognormal(data), rel=1e-3)
    assert "censored at their highest run: 1" in curve.note


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (rows("Sa (g),Max drift", [(im, drift) for im, _, drift in RUNS]), {}),
        (rows("Sa,GM,Drift", RUNS), {"read_as": "stripes"}),
        (rows("Sa,GM,Drift", [(im, f"{name} at {im}", drift) for im, name, drift in RUNS]), {}),
        (rows("Stripe,Sa,GM,Drift", [(LEVELS.index(run[0]), *run) for run in RUNS]), {}),
        (rows("Sa,a,b,c,d,e,f,g,h,Mean", [(im, *row, 9) for im, row in zip(LEVELS, DRIFTS, strict=True)]), {}),
        (rows("Sa,1,2,3,4,5,6,7,8", np.column_stack([LEVELS, DRIFTS])), {}),
        (rows("Sa," + ",".join(f"Drift GM{n}" for n in range(8)), np.column_stack([LEVELS, DRIFTS])), {}),
        (rows("Record,0.2,0.5,0.8,1.1,1.4", [(f"r{n}", *row) for n, row in enumerate(DRIFTS.T)]), {}),
        (rows("Sa=0.2g,Sa=0.5g,Sa=0.8g,Sa=1.1g,Sa=1.4g", DRIFTS.T), {}),
        (rows("Sa,Drift (%)", [(im, 100 * drift) for im, _, drift in RUNS]), {"limit": 2}),
        (rows("Sa,Drift (%)", [(im, 100 * drift) for im, _, drift in RUNS]), {"limit": "2%"}),
        (rows("Sa,Drift", [(im, f"{100 * drift}%") for im, _, drift in RUNS]), {}),
        (rows("PGA,Sa,Drift,PFA", [(1, im, drift, 1) for im, _, drift in RUNS]), {"im": "sa", "demand": "drift"}),
        (rows("Sa,Collapsed", [(im, drift >= 0.02) for im, _, drift in RUNS]), {"limit": None}),
    ],
)
def test_stripes_in_each_form(fitted, text, options):
    assert numbers(fitted(text, **{"limit": 0.02} | options)) == STRIPES


def test_a_run_with_no_answer_is_neither_a_collapse_nor_a_survival(fitted):
    cells = DRIFTS.astype(object)
    cells[1, 0], cells[2, 1], cells[2, 2] = "", "NaN", "Collapse"
    exceeded = DRIFTS >= 0.02
    exceeded[1, 0] = exceeded[2, 1] = exceeded[2, 2] = True
    im, known = np.repeat(LEVELS, 8), ~np.isin(np.arange(40), [8, 17])
    curve = fitted(rows("Sa,a,b,c,d,e,f,g,h", np.column_stack([LEVELS, cells])), limit=0.02)
    assert numbers(curve) == probit(im[known], exceeded.ravel()[known])
    assert f"2 of 40. Taken as collapses, they give a median of {probit(im, exceeded.ravel())[0]:.3g}" in curve.note


def test_a_campaigns_own_runs(fitted):
    status = ["ok"] * 38 + ["collapsed", "nonconverged"]
    table = pd.DataFrame(RUNS, columns=["im", "record", "drift"]).assign(case="", scale=2.0, status=status, roof=1.0)
    table.loc[38:, "drift"] = 0.001
    expected = probit(table["im"][:39], [*(table["drift"][:38] >= 0.02), True])
    assert numbers(fitted(table.to_csv(index=False), limit=0.02, demand="drift", read_as="stripes")) == expected


def test_one_run_a_record_is_a_cloud(fitted):
    im = np.geomspace(0.1, 2, 8)
    drift = im * DRIFTS[2]
    text = rows("GM,Sa,Drift", zip("abcdefgh", im, drift, strict=True))
    curve = fit_cloud(im, drift, 0.02)
    assert numbers(fitted(text, limit=0.02)) == (curve.median, curve.beta)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("PGA,Sa,Runs,Collapses\n1,1,5,2\n", {}, "two ways, since 'PGA' and 'Sa' could each be the intensity.*--im"),
        ("Sa(0.2),Sa(1.0),Drift\n1,1,0.1\n", {"limit": 1}, "two ways.*--im"),
        ("GM,Sa,Drift,PFA\na,1,0.1,2\n", {"limit": 1}, "two ways, since 'Drift' and 'PFA'.*--demand"),
        ("Sa,Drift 1,Drift 2\n1,0.1,0.2\n", {"limit": 1}, "two ways.*--demand.*--as stripes"),
        ("Sa,0.3,0.6\n1,0.1,0.2\n", {"limit": 1}, "two ways, since both the headers"),
        ("im,runs,failures,censored\n1,5,2,0\n", {}, "two ways, by 'failures' and 'censored'"),
        ("GM,Sa,Collapsed\na,0.5,1\nb,0.8,0\nc,0.9,1\n", {}, "two ways.*--as capacities"),
        ("Sa,Drift (%)\n1,2.5\n", {"limit": 0.02}, "two ways.*Write 2% or 0.02%"),
        ("GM,Sa,Drift\na,1,0.1\n", {}, "--limit 0.02"),
        ("GM,Sa,Drift\na,1,0.1\n", {"limit": -1}, "give a positive number"),
        ("GM,Sa,Drift\na,1,big\n", {"limit": 1}, "line 2: Drift is 'big'"),
        ("GM,Sa,Drift\na,1,0.1\n", {"limit": 1, "demand": "roof"}, "must name one of its columns"),
        ("GM,Sa,Drift\na,1,0.1\na,1,0.2\na,2,0.3\n", {"limit": 1}, "'a' has two demands at 1"),
        ("GM,Collapse Sa\na,1\nb,2\nMean,1.5\n", {}, "line 4: the row 'Mean' sums up"),
        ("Collapse Sa\n1\n2\n", {"limit": 1}, "--limit needs a column of demands"),
        ("Sa,No. of collapses\n1,3\n2,12\n", {}, "Add a column runs"),
        ("Sa,P(collapse)\n1,0.3\n", {}, "Add a column runs"),
    ],
)
def test_doubtful_tables_are_refused(fitted, text, options, message):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        fitted(text, **options)


def test_the_command_takes_several_limits_and_an_encoding(tmp_path):
    text = rows("case,Sa,Drift", [("集集", im, drift) for im, _, drift in RUNS])
    (tmp_path / "t.csv").write_bytes(text.encode("gbk"))
    curves = command_json("fit", tmp_path / "t.csv", "--limit", "0.01", "--limit", "2%", "--encoding", "gbk")["curves"]
    assert [curve["limit_state"] for curve in curves] == ["集集, Drift >= 0.01", "集集, Drift >= 0.02"]
    assert (curves[1]["median"], curves[1]["beta"]) == pytest.approx(STRIPES, rel=1e-4)
    assert "use one of ida" in command("fit", tmp_path / "t.csv", "--as", "msa", code=2).stderr


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are absent")
@pytest.mark.parametrize(
    ("name", "limit", "expected"),
    [
        ("capacities", None, (0.8887, 0.3948)),
        ("ida_points", 0.02, (0.8887, 0.3948)),
        ("stripes_wide", 0.02, (0.7581, 0.4264)),
    ],
)
def test_the_shared_tables(name, limit, expected):
    (curve,) = fit_table(CASES / f"{name}.csv", limit=limit).values()
    assert (curve.median, curve.beta) == pytest.approx(expected, abs=1e-4)
