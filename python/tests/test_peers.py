"""Each peer against `exact`, on whole instances and on remainders."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tourlab
from conftest import command
from tourlab import peers

# Settings under which a result does not depend on the machine's speed.
COUNTED = {
    "pyvrp": {"iterations": 300},
    "hgs": {"iterations": 200},
    "ortools": {"solution_limit": 150},
    "lkh": {"runs": 1},
    "fast_tsp": {},
}

RANDOM = np.random.default_rng(3)
DIRECTED = RANDOM.integers(-20, 900, (9, 9))
STREETS = np.where(RANDOM.random((9, 9)) < 0.3, np.inf, RANDOM.random((9, 9)))
STREETS = np.maximum(STREETS, STREETS.T)
STREETS[range(9), np.roll(range(9), 1)] = STREETS[np.roll(range(9), 1), range(9)] = 0.9
STOPS = pd.DataFrame(RANDOM.random((8, 2)) * 10, columns=["x", "y"]).assign(
    demand=[0, 2, 3, 1, 2, 2, 1, 3]
)
SHIPMENTS = STOPS.assign(
    id=range(8), demand=[0, 2, 3, 2, 3, 2, 1, 3], pickup=["", "", "", 1, 2, "", "", ""]
)
VANS = pd.DataFrame(
    {"name": ["a", "b"], "capacity": [9, 7], "end": [0, "any"], "fixed_cost": [1.5, 0]}
)

TOURS = {"points": "uniform:9", "open": {"path": "uniform:9:2", "end": "any"}, "streets": STREETS}
FLEETS = {
    "loads": {"path": STOPS, "capacity": 6},
    "windows": "vrptw:7",
    "mixed": {"path": STOPS, "fleet": VANS},
    "shipments": {"path": SHIPMENTS, "capacity": 6, "vehicles": 2},
}


def assert_optimal(name, instances):
    heuristics = {
        "peer": {"solver": name, "parameters": COUNTED[name], "time_limit": 20},
        "exact": {"kind": "exact"},
    }
    experiment = {
        "name": "e",
        "instances": instances,
        "periods": 4,
        "solutions": 2,
        "heuristics": heuristics,
    }
    experiment |= {"consistency": {"trials": 1, "variants": "plain"}}
    results = tourlab.run(experiment, solvers={name: getattr(peers, name)})
    lengths = (
        results.view("routes")
        .query("variant == 'plain'")
        .pivot_table("length", "instance", "heuristic")
    )
    assert len(lengths) == len(instances) and np.allclose(lengths.peer, lengths.exact, rtol=1e-4)
    probes = results.view("probes").query("heuristic == 'peer'")
    assert set(probes.period) == {1, 2, 3}
    assert np.allclose(probes.found_length.astype(float), probes.planned_length, rtol=1e-4)
    assert results.view("program_versions").version[0] == getattr(peers, name).version


@pytest.mark.filterwarnings("ignore::tourlab.TourlabWarning")
@pytest.mark.parametrize("name", peers.__all__)
def test_small_tours_and_their_remainders_are_optimal(name):
    assert_optimal(name, TOURS | ({} if name in ("hgs", "fast_tsp") else {"directed": DIRECTED}))


@pytest.mark.parametrize("name", ["pyvrp", "ortools"])
def test_small_fleets_and_fleets_under_way_are_optimal(name):
    assert_optimal(name, FLEETS)


def test_hgs_plans_a_whole_cvrp():
    found = tourlab.solve(STOPS, peers.hgs, capacity=6, iterations=200)
    assert found.length == pytest.approx(tourlab.solve(STOPS, "exact", capacity=6).length)


@pytest.mark.filterwarnings("ignore::tourlab.TourlabWarning")
@pytest.mark.parametrize(
    ("name", "instance", "keywords", "words"),
    [
        ("lkh", "cvrp:9", {}, "a fleet's problem"),
        ("lkh", "uniform:9", {"tour_file": "x"}, "only numbers"),
        ("fast_tsp", DIRECTED, {}, "an asymmetric instance"),
        ("hgs", "vrptw:9", {}, "time windows"),
        ("hgs", "cvrp:9", {"adapt": True, "solutions": 1, "iterations": 50}, "under way"),
        ("ortools", "cvrp:9", {"metaheuristic": "magic"}, "tabu_search"),
    ],
)
def test_what_a_peer_cannot_express_is_refused(name, instance, keywords, words):
    with pytest.raises(tourlab.Error, match=words):
        tourlab.solve(instance, getattr(peers, name), **keywords)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("pyvrp", {"iterations": 1}),
        ("hgs", {"iterations": 1}),
        ("ortools", {"solution_limit": 1}),
        ("lkh", {"runs": 1, "max_trials": 1, "subgradient": False}),
    ],
)
def test_a_seed_repeats_and_another_differs(name, parameters):
    instance = np.random.default_rng(1).integers(0, 30, (150, 2))
    routes = [
        tourlab.solve(instance, getattr(peers, name), seed=seed, **parameters).route
        for seed in (1, 1, 2)
    ]
    assert routes[0] == routes[1] != routes[2]


@pytest.mark.parametrize("name", peers.__all__)
def test_each_is_a_server_for_the_command_and_stops_at_its_time_limit(name):
    server = f"peer={sys.executable} -m tourlab.peers {name}"
    words = [
        "--heuristic",
        "external",
        "--set",
        "solver=peer",
        "--set",
        "time_limit=0.3",
        "--server",
        server,
    ]
    found = json.loads(command("solve", "uniform:40", "--json", *words))
    assert found["length"] < 1.1 * tourlab.solve("uniform:40").length
    assert not list(Path().iterdir())
