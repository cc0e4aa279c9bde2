//! Bad files: each is refused on its line, and none is read as one tour.

use crate::common::*;

#[test]
fn errors_are_reported_on_their_line() {
    for (text, from, to, line, words) in [
        (CVRP, "3 6\n", "3 11\n", 15, "stop 3 cannot be served: its demand of 11"),
        (CVRP, "3 6\n", "3 NaN\n", 15, "not a finite number"),
        (CVRP, "3 6\n", "3 -6\n", 15, "negative demand"),
        (CVRP, "3 6\n", "2 6\n", 15, "stop 2 comes a second time"),
        (CVRP, "3 6\n", "9 6\n", 15, "not the number of a stop"),
        (CVRP, "3 6\n", "3\n", 15, "1 values where 2"),
        (CVRP, "3 6\n", "", 12, "none for stop 3"),
        (CVRP, "1 0\n2 4", "1 5\n2 4", 13, "is a depot, and has a demand"),
        (CVRP, ": 5", ": 6", 3, "DIMENSION is 6"),
        (CVRP, ": 5", ": 99999999999", 3, "limit"),
        (CVRP, ": 10", ": 10 20", 5, "2 values where 1"),
        (CVRP, ": 10", ": 10\nVEHICLES: 4000000000", 6, "limit"),
        (CVRP, ": 10", ": 10\nVEHICLES_MAX_RELOADS: 2", 6, "`VEHICLES_MAX_RELOADS` is a key"),
        (CVRP, ": 10", ": 10\nRELEASE_TIME 2", 6, "`RELEASE_TIME` is a key"),
        (CVRP, ": 10", ": 10\nSCALE: 100", 6, "SCALE"),
        (CVRP, ": CVRP", ": VRPB", 2, "`VRPB` is a TYPE"),
        (CVRP, ": CVRP", ": VRPTW", 2, "needs a TIME_WINDOW_SECTION"),
        (CVRP, "EOF", "BACKHAUL_SECTION\n1 0\nEOF", 21, "`BACKHAUL_SECTION` is a section"),
        (CVRP, "EOF", "FIXED_EDGES_SECTION\n2 3\nEOF", 21, "`FIXED_EDGES_SECTION` is a section"),
        (CVRP, "DEPOT_SECTION\n1\n-1\nEOF\n", "", 17, "ends before"),
        (MIXED, "4 50 60", "4 60 50", 29, "stop 4 has a window that closes at 50"),
        (MIXED, "5 0 30", "5 0 3", 30, "stop 5 cannot be served: its window"),
        (MIXED, "8 2 6", "8 -2 6", 12, "negative distance"),
        (MIXED, "VEHICLES: 3", "VEHICLES: 4", 31, "VEHICLES is 4"),
        (MIXED, "VEHICLES_MAX_DURATION", "DISTANCE", 5, "together with windows"),
        (MIXED, "3 2\n", "3 4\n", 38, "not a depot"),
        (MIXED, "VEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2\n", "", 4, "where each vehicle is"),
        (PDPTW, "10 0 3", "10 0 0", 15, "stop 2 is a pickup with no delivery"),
        (SOLOMON, "  2         10\n", "", 9, "number of vehicles"),
        (SOLOMON, "    3     -3", "    2     -3", 13, "stop 2 comes a second time"),
        (SOLOMON, "90    10\n", "9", 14, "6 values where 7"),
        (SOLOMON, "20     90", "190    195", 14, "after its shift"),
        (CORDEAU, "6 1 4", "1 1 4", 1, "(PVRP)"),
        (CORDEAU, "6 1 4", "6 1 5", 1, "has 6 rows"),
        (CORDEAU, "6 1 4", "6 1 4000000000", 1, "limit"),
        (CORDEAU, "1 2   0  50", "1 0 50", 4, "10 values where 11"),
        (LI_LIM, "4 -5 9 -7 20 90 10 3 0\n", "", 5, "the delivery of stop 3 is stop 4"),
        (LI_LIM, "-7", "-6", 5, "of -6"),
        (LI_LIM, "10 3 0", "10 1 0", 5, "does not name it"),
        (SARTORI, "SIZE: 5", "SIZE: 6", 3, "NODES has 5 rows"),
        (SARTORI, "8 9 12 6 0\nEOF\n", "", 17, "row 5 of the matrix"),
        (SARTORI, "NODES", "BREAKS: 1\nNODES", 7, "not a key"),
        (TSPTW, "20 90\n", "", 1, "4 windows"),
        (TSPTW, "11 5 1 9 12\n", "", 6, "2 values where 5"),
        (TSPTW, "5\n", "500000\n", 1, "limit"),
    ] {
        let error = load(&changed(text, from, to), "").expect_err(to);
        assert!(error.line == Some(line) && error.cause.contains(words), "{to}: {error}");
    }
}

#[test]
fn a_capacity_without_demands_is_refused() {
    let error = load(include_str!("../inputs/capacitated.vrp"), "").unwrap_err();
    assert!(error.cause.contains("`CVRP` is a TYPE that needs a DEMAND_SECTION"), "{error}");
}

#[test]
fn what_no_count_can_show_gets_a_warning() {
    let lost_row = changed(SOLOMON, "    3     -3", "    5     -3");
    assert!(load(&lost_row, "").unwrap().warnings[0].contains("no stop 3"));
    let cut = &SOLOMON[..SOLOMON.len() - 2];
    assert!(load(cut, "").unwrap().warnings[0].contains("cut short"));
}

/// The text cut at each of `cuts`, and with each of its first lines lost, doubled or spoiled.
pub fn damaged(text: &str, cuts: impl Iterator<Item = usize>) -> Vec<String> {
    let mut all = Vec::from_iter(cuts.map(|end| text[..end].to_owned()));
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    for (at, line) in lines.iter().enumerate().take(14) {
        let short = line.trim_end().rsplit_once([' ', '\t']).map_or("", |(start, _)| start);
        for spoiled in [String::new(), line.repeat(2), format!("{short}\n"), format!("{short} x\n")]
        {
            all.push([&lines[..at].concat(), &*spoiled, &lines[at + 1..].concat()].concat());
        }
    }
    all
}

/// A text that is cut before these marks has nothing yet that only a fleet's file has.
#[test]
fn no_damage_leaves_a_tour() {
    let mut tours = Vec::new();
    for (text, mark) in [
        (SOLOMON, "FOUR"),
        (CORDEAU, "60 10"),
        (LI_LIM, "200 0 0 0"),
        (SARTORI, "NAME"),
        (TSPTW, "0 200"),
    ] {
        let start = text.find(mark).unwrap() + mark.len();
        let all = damaged(text, start..text.len()).into_iter();
        tours.extend(
            all.filter(|text| load(text, "").is_ok_and(|loaded| loaded.instance.fleet().is_none())),
        );
    }
    assert!(tours.is_empty(), "{}", tours.join("\n----\n"));
}
