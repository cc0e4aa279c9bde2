import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
import tourlab
from conftest import COMMAND, ROOT, command, nearest_neighbour, wait_until

EXPERIMENT = {
    "name": "it's",
    "instances": ["uniform:20", "clustered:25"],
    "periods": 3,
    "solutions": 3,
    "heuristics": {
        "mine": {"kind": "external", "solver": "mine", "parameters": {"noise": [0.0, 0.3]}}
    },
    "consistency": {"trials": 2},
    "adaptation": {"runs": 3},
    "benchmark": {"runs": 3, "time_limit": "50ms"},
}


def benchmark(instances, function):
    return {
        "name": "b",
        "instances": instances,
        "heuristics": {"mine": function},
        "benchmark": {"runs": 2, "time_limit": 60},
    }


def rows(results, view):
    frame = results.view(view).drop(columns="cpu_seconds", errors="ignore")
    return frame.sort_values(list(frame.columns), ignore_index=True)


def test_a_function_gives_the_same_rows_here_and_on_a_cluster(start):
    here = tourlab.run(EXPERIMENT, "here.db", {"mine": nearest_neighbour})
    plain = here.view("con_h").query("variant == 'plain'").set_index("heuristic").con
    assert plain["mine[noise=0.0]"] == 1 and plain["mine[noise=0.3]"] < 1

    imports = (
        f"import sys; sys.path.append({str(Path(__file__).parent)!r}); import conftest, tourlab"
    )
    Path("mine.py").write_text(f"{imports}\ntourlab.serve(conftest.nearest_neighbour)")
    coordinator = start(COMMAND, "coordinator")
    start(COMMAND, "worker", "--server", f"mine={sys.executable} mine.py")
    wait_until(Path("tourlab-access.toml").exists)
    client = tourlab.connect()
    assert client.submit(EXPERIMENT) == "it's"
    there = client.wait()
    for view in ["con_h", "probes", "improvement", "routes", "benchmark_runs", "benchmark_trace"]:
        assert len(here.view(view)) > 0
        pd.testing.assert_frame_equal(rows(here, view), rows(there, view))
    assert list(there.view("program_versions").version) == list(
        here.view("program_versions").version
    )
    assert client.status()["experiments"][0]["state"] == "done"
    assert client.query("SELECT 1 AS a, 'x' AS a").values.tolist() == [[1, "x"]]
    assert "A benchmark of 2 heuristics" in str(there.report())

    waits = EXPERIMENT | {"name": "waits", "heuristics": {"other": {"solver": "absent"}}}
    with pytest.raises(tourlab.InputError, match="whole number"):
        client.submit(waits, priority=1.5)
    client.submit(waits, priority=-2)
    assert client.status("waits")["experiments"][0]["priority"] == -2
    client.cancel("waits")
    with pytest.raises(tourlab.IncompleteError, match="was cancelled"):
        client.wait()
    coordinator.send_signal(signal.SIGINT)
    assert coordinator.wait() == 0
    with pytest.raises(tourlab.Error, match="no coordinator answers"):
        tourlab.connect()


def test_results_are_those_of_one_experiment_and_a_database_has_all():
    command("init")
    text = re.sub(
        r"(?m)^(population|generations|runs|solutions) = \d+",
        r"\1 = 4",
        Path("experiment.toml").read_text(),
    )
    Path("experiment.toml").write_text(text)
    first = tourlab.run(Path("experiment.toml"))
    second = tourlab.run(EXPERIMENT, solvers={"mine": nearest_neighbour})
    assert len(tourlab.open().view("con_h")) == len(first.view("con_h")) + len(second.view("con_h"))
    assert list(first.view("benchmark_runs").columns)[4:7] == ["instance", "run", "length"]
    second.report("report.html")
    assert Path("report.html").read_text() == command("report", "it's", "--format", "html")
    lock = threading.Lock()
    for wrong, words in [
        (lambda: tourlab.open("absent.db"), "absent.db"),
        (lambda: first.view("con"), "con_h"),
        (lambda: first.query("DELETE FROM step"), "read"),
        (lambda: tourlab.run(EXPERIMENT | {"period": 2}), "^the experiment: unknown key `period`"),
        (lambda: tourlab.run(EXPERIMENT), "`mine` has no command"),
        (
            lambda: tourlab.run(EXPERIMENT, solvers={"mine": lambda *_: lock}),
            "cannot be sent",
        ),
    ]:
        with pytest.raises(tourlab.InputError, match=words):
            wrong()


def test_arrays_are_instances_and_the_function_sees_their_numbers():
    matrix = np.random.default_rng(1).integers(1, 99, (300, 300)) / 4
    np.fill_diagonal(matrix, 0)

    def check(problem, seed):
        assert np.array_equal(problem.distances, matrix) and problem.points is None
        problem.report(np.arange(300)[::-1])
        return range(300)

    runs = tourlab.run(benchmark({"roads": matrix}, check)).view("benchmark_runs")
    assert set(runs.instance) == {"roads"}
    assert set(runs.length) == {matrix[range(300), np.roll(range(300), -1)].sum()}


def test_every_thread_gets_a_process_and_none_is_left():
    def meet(problem, seed):
        Path(f"{os.getpid()}.pid").touch()
        wait_until(lambda: len(list(Path().glob("*.pid"))) == 2)
        return range(problem.nodes)

    tourlab.run(benchmark("uniform:9", meet), threads=2)
    for file in Path().glob("*.pid"):
        with pytest.raises(ProcessLookupError):
            os.kill(int(file.stem), 0)


def test_a_functions_exception_comes_back_with_its_type_and_its_traceback():
    class OwnError(KeyError):
        pass

    def faulty(problem, seed):
        if problem.nodes == 9:
            raise OwnError("my own words")
        return range(problem.nodes)

    with pytest.raises(OwnError) as caught:
        tourlab.run(benchmark(["uniform:8", "uniform:9"], faulty))
    assert isinstance(caught.value, tourlab.IncompleteError)
    assert 'in faulty\n    raise OwnError("my own words")' in str(caught.value)
    assert len(caught.value.results.view("benchmark_runs")) == 2
    with pytest.raises(ZeroDivisionError, match="in <lambda>"):
        tourlab.solve("uniform:9", lambda problem, seed: 1 / 0)
    with pytest.raises(tourlab.Error, match="null is no list of nodes"):
        tourlab.solve("uniform:9", lambda problem, seed: None)


def test_a_fleets_function_plans_remainders_from_their_parts():
    def first_fit(problem, seed):
        routes = [[] for _ in problem.vehicles]
        for customer in sorted(problem.customers, key=lambda customer: customer.closes):
            fits = (
                route
                for route, vehicle in zip(routes, problem.vehicles)
                if is_feasible(problem, vehicle, [*route, customer])
            )
            next(fits, []).append(customer)
        return [[customer.node for customer in route] for route in routes]

    def is_feasible(problem, vehicle, customers):
        node, time = vehicle.start, vehicle.earliest
        for customer in customers:
            time = max(time + problem.durations[node, customer.node], customer.opens)
            if time > customer.closes + 1e-9:
                return False
            node, time = customer.node, time + customer.service
        has_room = all(sum(customer.demand for customer in customers) <= vehicle.stock)
        return has_room and time + problem.durations[node, vehicle.end] <= vehicle.latest + 1e-9

    results = tourlab.run(
        EXPERIMENT | {"instances": ["vrptw:20", "cvrp:20"], "heuristics": {"mine": first_fit}}
    )
    assert results.view("probes").found_length.notna().sum() > 10
    with pytest.raises(tourlab.Error, match="an invalid plan: .*load"):
        tourlab.solve(
            "cvrp:20", lambda problem, seed: [[customer.node for customer in problem.customers]]
        )


def test_a_notebook_defines_a_function_and_shows_routes_reports_and_tracebacks():
    cells = [
        "import tourlab\ndef mine(problem, seed):\n    return range(problem.nodes // (problem.nodes - 9) * 0 + problem.nodes)",
        "tourlab.solve('uniform:8', mine)",
        "tourlab.run({'name': 'n', 'instances': 'uniform:8', 'heuristics': {'mine': mine}, 'adaptation': {'runs': 2}})",
        "tourlab.solve('uniform:9', mine)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, allow_errors=True).execute()
    _, route, report, error = (
        cell.outputs[-1] if cell.outputs else None for cell in notebook.cells
    )
    assert route["data"]["image/svg+xml"].startswith("<svg")
    assert "Does adaptation shorten routes?" in report["data"]["text/html"]
    assert error["ename"] == "ZeroDivisionError" and "problem.nodes - 9" in error["evalue"]


def python_blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_tutorials_script_runs():
    [script] = python_blocks("tutorial.md")
    assert len([line for line in script.splitlines() if line]) <= 15
    Path("mine.py").write_text(script)
    printed = subprocess.check_output([sys.executable, "mine.py"], text=True)
    assert "mine[noise=0.2]" in printed and "pyvrp" in printed
    assert Path("mine.html").read_text().count("<svg") > 4


def test_the_server_of_the_protocols_page_needs_no_package():
    Path("server.py").write_text(python_blocks("reference/servers.md")[0])
    results = tourlab.run(
        EXPERIMENT | {"heuristics": {"mine": {"solver": "plain"}}},
        solvers={"plain": f"{sys.executable} -S server.py"},
    )
    assert set(results.view("con_h").con) == {1}


def test_a_function_plans_deliveries_by_day():
    def every_day(problem, seed):
        routes = [[] for _ in range(problem.vehicles)]
        for one in sorted(problem.customers, key=lambda one: -one.use):
            min(routes, key=lambda route: sum(q for _, q in route)).append((one.node, one.use))
        assert problem.distances[0, 1] == round(np.hypot(*(problem.points[0] - problem.points[1])))
        return [routes] * problem.days

    results = tourlab.run(EXPERIMENT | {"instances": "irp:8", "heuristics": {"mine": every_day}})
    assert set(results.view("deliveries").day) == set(range(1, 7))
    assert set(results.view("con_h").con) == {1}
    best = tourlab.solve("irp:8")
    assert best.length < results.view("plans").cost.min() and "day 6" in best.svg()
    with pytest.raises(tourlab.Error, match="day 1: customer 1 gets 999"):
        tourlab.solve("irp:8", lambda problem, seed: [[[(1, 999)]]])
    with pytest.raises(tourlab.Error, match="cannot solve inventory"):
        tourlab.solve("irp:3", tourlab.peers.pyvrp)
