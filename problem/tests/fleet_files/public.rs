//! The public sets, in the folder `TOURLAB_FLEETS_DIR`. Its `expected.csv` has the columns
//! `file,kind,format,customers,rounding,objective,best_known,best_vehicles,solution_file,checked_cost`.

use std::path::PathBuf;
use std::{env, fs};

use tourlab_problem::{InputError, Length, Loaded, Source, best_known, best_known_cost};

use crate::common::{load, options, read_plan, written};
use crate::damage::damaged;

fn folder() -> PathBuf {
    env::var_os("TOURLAB_FLEETS_DIR").unwrap().into()
}

fn rows() -> Vec<[String; 10]> {
    let table = fs::read_to_string(folder().join("expected.csv")).unwrap();
    let fields = |row: &str| Vec::from_iter(row.split(',').map(String::from)).try_into().unwrap();
    table.lines().skip(1).map(fields).collect()
}

fn open(file: &str, given: &str) -> Result<Loaded, InputError> {
    Source::new(file, &folder()).load_with_options(&options(given))
}

#[test]
#[ignore = "needs the public sets of fleets in TOURLAB_FLEETS_DIR"]
fn the_solutions_of_the_public_fleets_have_their_costs() {
    let mut checked = 0;
    for [file, kind, _, customers, rounding, _, best, vehicles, solution, cost] in rows() {
        if kind == "irp" {
            continue;
        }
        let given = match &*rounding {
            "round" => "rounding=nearest",
            "trunc1" => "rounding=tenths",
            "round3" => "rounding=thousandths",
            "exact" => "rounding=exact",
            _ => "",
        };
        let mut loaded = open(&file, given).unwrap();
        assert_eq!(loaded.warnings, [""; 0], "{file}");
        let itinerary = loaded.take_itinerary();
        let fleet = loaded.instance.fleet().unwrap();
        assert_eq!(fleet.customers().len().to_string(), customers, "{file}");
        let plan = itinerary.read_plan(&folder().join(solution), &loaded.instance, &file).unwrap();
        let verdict = fleet.check(&plan);
        let is_near = |found: Length, wanted: f64, factor: f64| {
            (found.0 as f64 / factor - wanted).abs() < 6e-5
        };
        let factor = fleet.units().cost.factor();
        assert!(is_near(verdict.length(), cost.parse().unwrap(), factor), "{file}: {verdict:?}");
        assert_eq!(
            fleet.check(&read_plan(&loaded, &written(&loaded, &plan)).unwrap()),
            verdict,
            "{file}"
        );

        let best: f64 = best.parse().unwrap();
        let Ok(vehicles) = vehicles.parse::<f64>() else {
            assert!(
                is_near(best_known_cost(&loaded.instance).expect(&file), best, factor),
                "{file}"
            );
            checked += 1;
            continue;
        };
        assert!(
            best_known(&loaded.instance).unwrap().options.starts_with("--vehicle-cost 1"),
            "{file}"
        );
        let dear = open(&file, "vehicle_cost=1000000").unwrap().instance;
        let found = best_known_cost(&dear).expect(&file);
        assert!(is_near(found, vehicles * 1e6 + best, dear.scale().factor()), "{file}");
        checked += 1;
    }
    assert_eq!(checked, 425);
}

#[test]
#[ignore = "needs the public sets of fleets in TOURLAB_FLEETS_DIR"]
fn public_fleets_are_known_by_content_and_compare_only_on_their_own_terms() {
    let text = fs::read_to_string(folder().join("solomon/R101.txt")).unwrap();
    let mut lines = Vec::from_iter(text.lines().filter(|line| !line.trim().is_empty()));
    lines[0] = "Another name";
    lines[7..].reverse();
    let shuffled = lines.join("\n");
    for (given, advice) in [
        ("", ""),
        ("rounding=exact", "--rounding tenths"),
        ("vehicles=30 capacity=300", "--capacity 200 --vehicles 25"),
        ("vehicle_cost=1000 end=any", "--vehicle-cost 0 no --end"),
    ] {
        let known = best_known(&load(&shuffled, given).unwrap().instance).unwrap();
        assert_eq!((known.name, &*known.options), ("solomon/R101", advice));
        assert_eq!(known.cost, advice.is_empty().then_some(Length(16_377)));
    }
    let other = load(&shuffled.replacen(" 161 ", " 160 ", 1), "").unwrap();
    assert_eq!(best_known(&other.instance), None);
    assert_eq!(
        best_known_cost(&open("lilim/lc101.txt", "vehicle_cost=100").unwrap().instance),
        None
    );
}

#[test]
#[ignore = "needs the public sets of fleets in TOURLAB_FLEETS_DIR"]
fn damaged_public_fleets_are_no_tours() {
    for (file, start) in [
        ("solomon/C101.txt", 0),
        ("cordeau/p01", 16),
        ("cordeau/p21", 20),
        ("cordeau_tw/pr01", 18),
        ("lilim/lc101.txt", 34),
        ("tsptw_dumas/n20w20.001.txt", 1_400),
    ] {
        let text = fs::read_to_string(folder().join(file)).unwrap();
        for text in damaged(&text, (start..text.len()).filter(|end| *end < 400 || end % 37 == 0)) {
            let is_tour = load(&text, "").is_ok_and(|loaded| loaded.instance.fleet().is_none());
            assert!(!is_tour, "{file}, {} bytes:\n{text:.400}", text.len());
        }
    }
}
