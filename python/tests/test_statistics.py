"""A benchmark's report, worked out again from its views with pandas and SciPy."""

import itertools

import numpy as np
import pytest
import tourlab
from scipy import stats

WORK = 300_000


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    experiment = {
        "name": "b",
        "instances": [f"uniform:{30 + 5 * number}:{number}" for number in range(12)],
        "heuristics": {kind: {"kind": kind} for kind in ["lk", "annealing", "tabu", "two_opt"]},
        "benchmark": {"runs": 5, "work": WORK},
    }
    return tourlab.run(experiment, tmp_path_factory.mktemp("results") / "b.db")


@pytest.fixture(scope="module")
def report(results):
    return results.report().to_dict()["benchmark"]


@pytest.fixture(scope="module")
def means(results, report):
    runs = results.view("benchmark_runs")
    gaps = runs.assign(gap=100 * (runs.length / runs.best_known - 1))
    assert np.allclose(gaps.gap, gaps.gap_percent)
    lengths = runs.pivot_table("length", "instance", "heuristic")
    known = runs.groupby("instance").best_known.first()
    labels = [one["heuristic"] for one in report["heuristics"]]
    return (100 * lengths.sub(known, axis=0)).div(known, axis=0)[labels]


def test_gaps_and_profiles(report, means):
    ratios = (100 + means).div((100 + means).min(axis=1), axis=0)
    names = [one["instance"]["name"] for one in report["instances"]]
    for one in report["heuristics"]:
        assert one["overall"]["mean_gap"]["value"] == pytest.approx(means[one["heuristic"]].mean())
        excesses = 100 * (ratios[one["heuristic"]][names] - 1)
        assert [result["excess"] for result in one["instances"]] == pytest.approx(
            list(excesses), abs=1e-9
        )


def test_ranks_and_their_critical_difference(report, means):
    ranking = report["ranking"]
    assert ranking["mean_ranks"] == pytest.approx(list(means.rank(axis=1).mean()))
    assert ranking["chi_squared"] == pytest.approx(
        stats.friedmanchisquare(*means.values.T).statistic
    )
    studentized = stats.studentized_range.ppf(0.95, 4, np.inf)
    assert ranking["critical_difference"] == pytest.approx(studentized * np.sqrt(4 * 5 / 12 / 12))


def test_pairs(report, means):
    pairs = sorted(report["pairs"], key=lambda pair: pair["p"])
    assert len(pairs) == 6 and pairs[0]["differ"]
    for pair in pairs:
        differences = means.iloc[:, pair["worse"]] - means.iloc[:, pair["better"]]
        assert pair["gap_difference"] == pytest.approx(differences.mean())
        assert pair["p"] == pytest.approx(stats.wilcoxon(differences).pvalue)
    adjusted = itertools.accumulate(
        (min(1, (6 - rank) * pair["p"]) for rank, pair in enumerate(pairs)), max
    )
    assert [pair["p_holm"] for pair in pairs] == pytest.approx(list(adjusted))


def test_curves_and_the_primal_integral(results, report):
    known = results.view("benchmark_instances").set_index("instance").best_known
    trace = results.view("benchmark_trace").join(known, on="instance")
    trace["gap"] = 100 * (trace.length / trace.best_known - 1)
    for one in report["heuristics"]:
        own = trace[trace.heuristic == one["heuristic"]]
        integrals = []
        for _, run in own.groupby(["instance", "run"]):
            moments = np.clip([0, *run.work, WORK], 0, WORK)
            integrals.append(
                100 * np.diff(moments) @ [1, *(1 - run.best_known / run.length)] / WORK
            )
        assert one["overall"]["primal_integral"] == pytest.approx(np.mean(integrals))

        index = 38
        so_far = (
            own[own.work <= report["moments"][index] * WORK].groupby(["run", "instance"]).gap.min()
        )
        by_run = so_far.groupby("run").mean()
        band = {"median": by_run.median(), "low": by_run.min(), "high": by_run.max()}
        assert len(so_far) == 60 and one["convergence"][index] == pytest.approx(band)
        assert one["targets"][2]["reached"][index] == pytest.approx((so_far <= 1).mean())
