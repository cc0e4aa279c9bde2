import itertools
import json
import multiprocessing
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tourlab
from conftest import command, nearest_neighbour, wait_until

POINTS = np.random.default_rng(1).random((8, 2))


def length(distances, route):
    return distances[route, np.roll(route, -1)].sum()


def optimum(distances):
    return min(
        length(distances, [0, *rest]) for rest in itertools.permutations(range(1, len(distances)))
    )


@pytest.mark.parametrize(
    ("words", "keywords"),
    [
        ("uniform:30 --seed 3 --end any", {"seed": 3, "end": "any"}),
        (
            "uniform:30 --heuristic ga --set population=12 --adapt",
            {"heuristic": "ga", "population": 12, "adapt": True},
        ),
        ("vrptw:20 --vehicles 9 --threads 1", {"vehicles": 9, "threads": 1}),
    ],
)
def test_it_gives_what_the_command_does(words, keywords):
    solution = tourlab.solve(words.split()[0], **keywords)
    assert solution.to_dict() == json.loads(
        command("solve", *words.split(), "--json", "--plot", "a.svg")
    )
    assert solution._repr_svg_() == Path("a.svg").read_text()


def test_the_rows_of_points_and_of_a_matrix_are_ids_from_zero():
    between = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
    directed = np.random.default_rng(2).integers(1, 99, (8, 8))
    for given, distances in [
        (POINTS, between),
        (POINTS.tolist(), between),
        (between, between),
        (directed.T, directed.T),
    ]:
        solution = tourlab.solve(given)
        assert sorted(solution.route) == list(range(8))
        assert solution.length == pytest.approx(length(distances, solution.route), rel=1e-6)
        assert solution.length == pytest.approx(optimum(distances), rel=1e-6)
    assert tourlab.solve(POINTS, depot=3, end=5).route[::7] == [3, 5]


def test_infinity_is_a_missing_leg():
    ring = np.full((5, 5), np.inf)
    ring[[0, 2, 4, 1, 3], [2, 4, 1, 3, 0]] = 1.5
    assert (tourlab.solve(ring).route, tourlab.solve(ring).length) == ([0, 2, 4, 1, 3], 7.5)


def test_a_frame_has_the_ids_of_its_column_or_else_of_its_index():
    frame = pd.DataFrame(POINTS, columns=["x", "y"])
    assert tourlab.solve(frame).route == tourlab.solve(POINTS).route
    assert sorted(tourlab.solve(frame.iloc[3:]).route) == [3, 4, 5, 6, 7]
    assert sorted(tourlab.solve(frame.assign(id=list("abcdefgh"))).route) == list("abcdefgh")
    assert sorted(
        tourlab.solve(frame.set_axis(list("abcdefgh")).rename_axis("stop")).route
    ) == list("abcdefgh")
    labels = ["p", "q", "r"]
    assert (
        tourlab.solve(pd.DataFrame([[0, 1, 9], [9, 0, 1], [1, 9, 0]], labels, labels)).route
        == labels
    )


def test_a_frame_with_a_fleet_gives_a_plan_that_can_be_saved():
    stops = pd.DataFrame(POINTS, columns=["x", "y"]).assign(demand=[0, 1, 1, 1, 1, 1, 1, 9])
    vans = pd.DataFrame({"name": ["red", "blue"], "capacity": [3, 3]})
    with pytest.warns(tourlab.TourlabWarning, match="leaves out 1 of 7") as warnings:
        plan = tourlab.solve(stops, fleet=vans)
    assert warnings[0].filename == __file__
    assert {route["vehicle"] for route in plan.routes} == {"red", "blue"}
    assert [left["id"] for left in plan.unserved] == [7]
    plan.save("plan.csv")
    assert "red" in Path("plan.csv").read_text()
    legs = np.full((8, 8), 2.0) - 2 * np.eye(8)
    assert tourlab.solve(POINTS, vehicles=1, distances=legs).length == 16


@pytest.mark.parametrize(
    ("instance", "keywords", "words"),
    [
        ("absent.tsp", {}, "absent.tsp"),
        ("uniform:9", {"kick": 1}, "did you mean `kicks`"),
        ("uniform:9", {"time_limit": -1}, "give a time above 0"),
        ("uniform:9", {"kicks": object()}, "`kicks` cannot be"),
        ([[0, 1], [2, np.nan], [3, 3]], {}, "row 1, column 1 holds NaN"),
        (np.ones((4, 4)) * [1, np.nan, 1, 1], {}, "row 0, column 1 holds NaN"),
        (np.ones((5, 4)), {}, "5 rows and 4 columns"),
        (np.ones((0, 2)), {}, "0 rows"),
        ([1, 2, 3], {}, "shape"),
        ([[1, 2], [3]], {}, "is no instance"),
    ],
)
def test_bad_input_is_an_exception_with_its_cure(instance, keywords, words):
    with pytest.raises(tourlab.InputError, match=words):
        tourlab.solve(instance, **keywords)


def test_a_function_solves_with_its_parameters():
    own = tourlab.solve("uniform:30", nearest_neighbour)
    assert own.route == tourlab.solve("uniform:30", "nearest_neighbour").route
    assert tourlab.solve("uniform:30", nearest_neighbour, noise=5.0).length > own.length
    assert tourlab.solve(
        POINTS, lambda problem, seed, end: np.roll(range(8), end), end=2
    ).route == list(range(8))


def test_other_threads_run_while_it_solves():
    def wait_for_the_main_thread(problem, seed):
        Path("solving").touch()
        wait_until(Path("seen").exists)
        return range(problem.nodes)

    thread = threading.Thread(target=tourlab.solve, args=(POINTS, wait_for_the_main_thread, 100))
    thread.start()
    wait_until(Path("solving").exists)
    assert thread.is_alive()
    Path("seen").touch()
    thread.join()


def test_a_fork_solves_after_its_parent_has():
    expected = tourlab.solve(POINTS).route
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(tourlab.solve, [POINTS]).get(60).route == expected


@pytest.mark.parametrize(
    "call",
    [
        "solve('uniform:500', time_limit='1h', progress=True)",
        "run('e.toml', progress=True)",
    ],
)
def test_ctrl_c_ends_long_work_that_shows_a_bar_and_python_goes_on(start, call):
    keys = "heuristics.lk.kind = 'lk'\nbenchmark.time_limit = '1h'"
    Path("e.toml").write_text(f"name = 'e'\ninstances = 'uniform:99'\n{keys}")
    script = f"import tourlab\ntry: tourlab.{call}\nexcept KeyboardInterrupt: print(tourlab.solve('uniform:5').cities)"
    python = start(sys.executable, "-c", script, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert python.stderr.read(1)
    python.send_signal(signal.SIGINT)
    assert python.communicate(timeout=60)[0] == "5\n"
