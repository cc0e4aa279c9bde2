//! The registry of the kinds of heuristic, and [`Spec`]: a kind with validated parameters.
//!
//! A kind's name and its changed parameters go into every seed, so released names and defaults must
//! never change.

use std::{fmt, sync::Arc};

use schemars::{JsonSchema, Schema, SchemaGenerator, generate::SchemaSettings};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;
use tourlab_problem::fleet::Fleet;
use tourlab_problem::inventory::Inventory;
use tourlab_problem::{Instance, Remainder};

use crate::external::External;
use crate::meter::{BestSoFar, Observer};
use crate::tour::{self, fixed_paths::FixedPaths};
use crate::{FleetHeuristic, Heuristic, InventoryHeuristic, ParameterError, Program, fleet};

/// Raise a kind's version whenever its tour, its plan or its count of work changes for some seed.
const KINDS: &[Kind] = &[
    shared_kind::<tour::ga::Ga>("ga", 1),
    universal_kind::<tour::exact::Exact>("exact", 1),
    universal_kind::<External>("external", 2),
    kind::<tour::eax::Eax>("eax", 3),
    kind::<tour::nearest_neighbour::NearestNeighbour>("nearest_neighbour", 1),
    kind::<tour::greedy::Greedy>("greedy", 1),
    universal_kind::<tour::insertion::Insertion>("insertion", 1),
    kind::<tour::christofides::Christofides>("christofides", 2),
    kind::<tour::two_opt::TwoOpt>("two_opt", 2),
    kind::<tour::annealing::Annealing>("annealing", 2),
    kind::<tour::tabu::Tabu>("tabu", 2),
    kind::<tour::vns::Vns>("vns", 2),
    kind::<tour::ant_colony::AntColony>("ant_colony", 2),
    kind::<tour::lk::Lk>("lk", 3),
    fleet_kind::<fleet::savings::Savings>("savings", 1),
    fleet_kind::<fleet::alns::Alns>("alns", 1),
    planning_kind::<fleet::ruin_recreate::RuinRecreate>("ruin_recreate", 1),
    shared_kind::<tour::grasp::Grasp>("grasp", 1),
    kind::<tour::branch_and_cut::BranchAndCut>("branch_and_cut", 2),
];

/// The most memory that one solve may need. It turns a mistyped population into an error instead of
/// an exhausted machine.
const MAX_MEMORY: u64 = 16 << 30;

/// A heuristic's parameters by name.
pub type Parameters = serde_json::Map<String, Value>;

/// A heuristic, and all its parameters with the defaults filled in.
struct Built {
    solvers: Solvers,
    parameters: Parameters,
}

/// One heuristic, as each kind of problem sees it. It has at least one of the first two.
#[derive(Clone, Default)]
struct Solvers {
    tour: Option<Arc<dyn Heuristic>>,
    fleet: Option<Arc<dyn FleetHeuristic>>,
    inventory: Option<Arc<dyn InventoryHeuristic>>,
}

impl Solvers {
    fn shared<H: Heuristic + FleetHeuristic + 'static>(heuristic: Arc<H>) -> Self {
        Self { tour: Some(heuristic.clone()), fleet: Some(heuristic), inventory: None }
    }

    fn planning<H: FleetHeuristic + InventoryHeuristic + 'static>(heuristic: Arc<H>) -> Self {
        Self { tour: None, fleet: Some(heuristic.clone()), inventory: Some(heuristic) }
    }

    fn universal<H: Heuristic + FleetHeuristic + InventoryHeuristic + 'static>(
        heuristic: Arc<H>,
    ) -> Self {
        Self { tour: Some(heuristic.clone()), ..Self::planning(heuristic) }
    }

    /// Asks the heuristic for tours, or if there is none, that for fleets.
    fn ask<T>(
        &self,
        tour: impl FnOnce(&dyn Heuristic) -> T,
        fleet: impl FnOnce(&dyn FleetHeuristic) -> T,
    ) -> T {
        match &self.tour {
            Some(heuristic) => tour(&**heuristic),
            None => fleet(self.fleet.as_deref().expect("a kind solves something")),
        }
    }
}

struct Kind {
    name: &'static str,
    version: u32,
    build: fn(Parameters) -> serde_json::Result<Built>,
    schema: fn(&mut SchemaGenerator) -> Schema,
}

/// A struct whose fields are a kind's parameters.
trait Configurable: JsonSchema + Serialize + DeserializeOwned + 'static {}

impl<H: JsonSchema + Serialize + DeserializeOwned + 'static> Configurable for H {}

/// A kind for tours.
const fn kind<H: Heuristic + Configurable>(name: &'static str, version: u32) -> Kind {
    let build =
        |given| build(given, |tour: Arc<H>| Solvers { tour: Some(tour), ..Solvers::default() });
    Kind { name, version, build, schema: H::json_schema }
}

/// A kind for fleets.
const fn fleet_kind<H: FleetHeuristic + Configurable>(name: &'static str, version: u32) -> Kind {
    let build =
        |given| build(given, |fleet: Arc<H>| Solvers { fleet: Some(fleet), ..Solvers::default() });
    Kind { name, version, build, schema: H::json_schema }
}

/// A kind for both.
const fn shared_kind<H>(name: &'static str, version: u32) -> Kind
where
    H: Heuristic + FleetHeuristic + Configurable,
{
    Kind {
        name,
        version,
        build: |given| build(given, Solvers::shared::<H>),
        schema: H::json_schema,
    }
}

/// A kind for fleets and inventory routing.
const fn planning_kind<H>(name: &'static str, version: u32) -> Kind
where
    H: FleetHeuristic + InventoryHeuristic + Configurable,
{
    let build = |given| build(given, Solvers::planning::<H>);
    Kind { name, version, build, schema: H::json_schema }
}

/// A kind for every problem.
const fn universal_kind<H>(name: &'static str, version: u32) -> Kind
where
    H: Heuristic + FleetHeuristic + InventoryHeuristic + Configurable,
{
    let build = |given| build(given, Solvers::universal::<H>);
    Kind { name, version, build, schema: H::json_schema }
}

fn build<H: Configurable>(
    given: Parameters,
    solvers: fn(Arc<H>) -> Solvers,
) -> serde_json::Result<Built> {
    let heuristic: H = serde_json::from_value(Value::Object(given))?;
    let parameters = serde_json::from_value(serde_json::to_value(&heuristic)?)?;
    Ok(Built { solvers: solvers(Arc::new(heuristic)), parameters })
}

/// Every kind, with the version of its results.
pub fn kinds() -> impl Iterator<Item = (&'static str, u32)> {
    KINDS.iter().map(|kind| (kind.name, kind.version))
}

/// Every kind, with a JSON Schema (draft 7) of its parameters that refers to no other.
pub fn parameter_schemas() -> impl Iterator<Item = (&'static str, Value)> {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut generator = settings.into_generator();
    KINDS.iter().map(move |kind| (kind.name, (kind.schema)(&mut generator).to_value()))
}

/// A kind of heuristic with checked parameters.
#[derive(Clone)]
pub struct Spec {
    kind: &'static Kind,
    parameters: Arc<Parameters>,
    solvers: Solvers,
    pub(crate) observer: Option<Observer>,
}

impl Spec {
    /// Checks a kind and its parameters. Those left out take their defaults. A key such as
    /// `parameters.cooling` sets one entry of a table.
    pub fn new(kind: &str, given: Parameters) -> Result<Self, ParameterError> {
        let given = nested(given);
        let Some(kind) = KINDS.iter().find(|known| known.name == kind) else {
            let known: Vec<&str> = kinds().map(|(name, _)| name).collect();
            let cause = format!("there is no heuristic of kind `{kind}`");
            return Err(ParameterError::unknown_name("kind", cause, kind, &known));
        };
        let defaults = kind.defaults();
        for (key, value) in &given {
            if !defaults.contains_key(key) {
                let known: Vec<&str> = defaults.keys().map(String::as_str).collect();
                let cause = format!("`{}` has no parameter `{key}`", kind.name);
                return Err(ParameterError::unknown_name(key, cause, key, &known));
            }
            // Each key is parsed alone, because serde's errors do not name the key.
            (kind.build)(Parameters::from_iter([(key.clone(), value.clone())]))
                .map_err(|error| ParameterError::invalid_value(key, value, &error))?;
        }
        let Built { solvers, parameters } =
            (kind.build)(given).expect("each parameter passed alone");
        solvers.ask(|tour| tour.validate(), |fleet| fleet.validate())?;
        Ok(Self { kind, parameters: Arc::new(parameters), solvers, observer: None })
    }

    /// The kind's name.
    pub fn kind(&self) -> &'static str {
        self.kind.name
    }

    /// The version of the kind's results.
    pub fn version(&self) -> u32 {
        self.kind.version
    }

    /// Every parameter, defaults included.
    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// What seeds derive from: the kind, and the parameters that differ from their defaults, by
    /// name. A parameter that a later release adds therefore changes no seed.
    pub fn identity(&self) -> String {
        let defaults = self.kind.defaults();
        let changed = self.parameters.iter().filter(|&(key, value)| defaults[key] != *value);
        let mut words: Vec<String> =
            changed.map(|(key, value)| format!(" {key}={value}")).collect();
        words.sort();
        format!("{}{}", self.kind.name, words.concat())
    }

    /// Whether a long run is just one ordinary solve.
    pub fn ends_by_itself(&self) -> bool {
        self.solvers.ask(|tour| tour.ends_by_itself(), |fleet| fleet.ends_by_itself())
    }

    /// Whether the seed makes no difference to its tours and plans.
    pub fn is_deterministic(&self) -> bool {
        self.solvers.ask(|tour| tour.is_deterministic(), |fleet| fleet.is_deterministic())
    }

    /// Whether its solves prove a lower bound, which a study's solution must meet.
    pub fn gives_bound(&self) -> bool {
        self.solvers.ask(|tour| tour.gives_bound(), |_| false)
    }

    /// The name of the program that it needs, if it is `external`.
    pub fn solver(&self) -> Option<&str> {
        Some(self.solvers.tour.as_ref()?.external()?.solver())
    }

    /// Gives an `external` heuristic its program. Any other stays as it is.
    pub fn set_program(&mut self, program: Arc<dyn Program>) {
        if let Some(external) = self.solvers.tour.as_ref().and_then(|tour| tour.external()) {
            self.solvers = Solvers::universal(Arc::new(external.with_program(program)));
        }
    }

    /// Has [`Self::solve_alone`] call `observer` with its best solution so far, thousands of times a
    /// second and from any of its threads. A construction never does.
    pub fn set_observer(&mut self, observer: impl Fn(BestSoFar) + Send + Sync + 'static) {
        self.observer = Some(Arc::new(observer));
    }

    /// Refuses an instance that this heuristic cannot solve, with the reason and what to do
    /// instead.
    pub fn admit(&self, instance: &Instance) -> Result<(), String> {
        if let Some(fleet) = instance.fleet() {
            return self.for_fleet(fleet).map(drop);
        }
        if let Some(inventory) = instance.inventory() {
            return self.for_inventory(inventory).map(drop);
        }
        let heuristic = self.for_tours()?;
        if !instance.fixed_edges().is_empty() {
            FixedPaths::of(Remainder::whole(instance).problem(instance))?;
            if !heuristic.keeps_fixed_edges() {
                return Err(format!(
                    "it has a FIXED_EDGES_SECTION, which `{}` does not honour; use a kind that \
                     does: {}",
                    self.kind.name,
                    kinds_that(|kind| kind.tour.is_some_and(|tour| tour.keeps_fixed_edges()))
                ));
            }
        }
        heuristic.admit(instance)?;
        check_memory(heuristic.memory(instance.cities() as u64), "lk")
    }

    /// The heuristic for tours, or why there is none.
    pub(crate) fn for_tours(&self) -> Result<&dyn Heuristic, String> {
        self.solvers.tour.as_deref().ok_or_else(|| {
            format!(
                "it is a tour with no vehicles, and `{}` plans only fleets; use a kind for tours: {}",
                self.kind.name,
                kinds_that(|kind| kind.tour.is_some())
            )
        })
    }

    /// The heuristic for this inventory routing, or why there is none.
    pub(crate) fn for_inventory(
        &self,
        inventory: &Inventory,
    ) -> Result<&dyn InventoryHeuristic, String> {
        let heuristic = self.solvers.inventory.as_deref().ok_or_else(|| {
            format!(
                "it is an instance of inventory routing, which `{}` does not solve; use a kind that does: {}",
                self.kind.name,
                kinds_that(|kind| kind.inventory.is_some())
            )
        })?;
        heuristic.admit(inventory).map(|()| heuristic)
    }

    /// The heuristic for this fleet, or why there is none.
    pub(crate) fn for_fleet(&self, fleet: &Fleet) -> Result<&dyn FleetHeuristic, String> {
        let name = self.kind.name;
        let customers = fleet.customers().len();
        let cause = match self.solvers.fleet.as_deref() {
            None => format!("it is a fleet's instance, and `{name}` finds only tours"),
            Some(heuristic) if customers > heuristic.max_customers() => format!(
                "it has {customers} customers, and `{name}` takes at most {}",
                heuristic.max_customers()
            ),
            Some(heuristic) => {
                let memory = self.solvers.tour.as_ref().map(|tour| tour.memory(customers as u64));
                check_memory(memory.unwrap_or(0), "ruin_recreate")?;
                return heuristic.admit(fleet).map(|()| heuristic);
            }
        };
        let able =
            kinds_that(|kind| kind.fleet.is_some_and(|other| customers <= other.max_customers()));
        Err(format!("{cause}; use a kind that solves it: {able}"))
    }
}

/// Gathers dotted keys into their tables.
fn nested(flat: Parameters) -> Parameters {
    let mut nested = Parameters::new();
    for (key, value) in flat {
        let Some((table, entry)) = key.split_once('.') else {
            nested.insert(key, value);
            continue;
        };
        if let Value::Object(table) = nested.entry(table).or_insert(Parameters::new().into()) {
            table.insert(entry.into(), value);
        }
    }
    nested
}

/// Refuses a solve that needs too many bytes, and names a kind that needs few.
fn check_memory(bytes: u64, instead: &str) -> Result<(), String> {
    match bytes {
        ..=MAX_MEMORY => Ok(()),
        _ => Err(format!(
            "one solve would take about {} GiB, and the limit is {}; lower the parameter that \
             sets its size, such as `population`, or use `{instead}`",
            bytes.div_ceil(1 << 30),
            MAX_MEMORY >> 30
        )),
    }
}

/// The names of the kinds that pass a test with their defaults, as a list for a message.
fn kinds_that(suits: impl Fn(Solvers) -> bool) -> String {
    let able = KINDS.iter().filter(|kind| suits(kind.with_defaults().solvers));
    Vec::from_iter(able.map(|kind| kind.name)).join(", ")
}

impl Kind {
    fn defaults(&self) -> Parameters {
        self.with_defaults().parameters
    }

    fn with_defaults(&self) -> Built {
        (self.build)(Parameters::new()).expect("every parameter has a default")
    }
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        self.kind.name == other.kind.name && self.parameters == other.parameters
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.identity())
    }
}
