//! Proofs that no route exists, from missing legs or from fixed edges that contradict each other.
//!
//! Each proof is quick, and names a stop. Finding none does not show that there is a route: that
//! question is as hard as the TSP itself.

use crate::model::{City, Instance, Node, Problem, Remainder};

/// How a message calls a city.
type Namer<'a> = &'a dyn Fn(City) -> String;

impl Instance {
    /// Why it has no route at all, if that is quickly proved. `name` says how to call a city.
    pub fn why_no_route(&self, name: impl Fn(City) -> String) -> Option<String> {
        if let Some(inventory) = self.inventory() {
            let (stop, why) = inventory.obstacle()?;
            return Some(format!("customer {} cannot be supplied, as {why}", name(stop)));
        }
        if let Some(fleet) = self.fleet() {
            let obstacle = fleet.obstacles().into_iter().next()?;
            return Some(format!(
                "stop {} cannot be served, as {}",
                name(obstacle.stop),
                obstacle.cause
            ));
        }
        conflict_of_fixed_edges(self, &name).or_else(|| {
            self.missing_leg_cost()?;
            Remainder::whole(self).problem(self).why_no_route(name)
        })
    }
}

impl Problem<'_> {
    /// Why every tour uses a missing leg, if that is quickly proved. `name` says how to call a city.
    pub fn why_no_route(&self, name: impl Fn(City) -> String) -> Option<String> {
        self.instance().missing_leg_cost()?;
        let legs = Legs { problem: *self, name: &name };
        if self.len() == 1 {
            let [from, to] = [Way::Out, Way::In].map(|way| legs.name(0, way));
            return self.is_missing(0, 0).then(|| format!("no leg leads from {from} to {to}"));
        }
        let either_way =
            |proof: &dyn Fn(Way) -> Option<String>| proof(Way::In).or_else(|| proof(Way::Out));
        either_way(&|way| legs.dead_end(way))
            .or_else(|| legs.single_neighbour())
            .or_else(|| either_way(&|way| legs.shared_only_neighbour(way)))
            .or_else(|| either_way(&|way| legs.out_of_reach(way)))
            .or_else(|| legs.cut_vertex())
    }
}

/// Which of a node's legs are meant: those that leave it, or those that enter it.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Out,
    In,
}

/// The legs of a problem that are not missing.
struct Legs<'a> {
    problem: Problem<'a>,
    name: Namer<'a>,
}

impl Legs<'_> {
    fn nodes(&self) -> std::ops::Range<Node> {
        0..self.problem.len() as Node
    }

    fn has(&self, node: Node, way: Way, other: Node) -> bool {
        let (from, to) = if way == Way::Out { (node, other) } else { (other, node) };
        from != to && !self.problem.is_missing(from, to)
    }

    /// The city that a node is left or entered as.
    fn city(&self, node: Node, way: Way) -> Option<City> {
        if way == Way::Out { self.problem.left_as(node) } else { self.problem.entered_as(node) }
    }

    fn name(&self, node: Node, way: Way) -> String {
        let anywhere = if way == Way::Out { "the start" } else { "the end" };
        self.city(node, way).map_or(anywhere.into(), self.name)
    }

    fn neighbours(&self, node: Node, way: Way) -> impl Iterator<Item = Node> {
        self.nodes().filter(move |&other| self.has(node, way, other))
    }

    fn only_neighbour(&self, node: Node, way: Way) -> Option<Node> {
        let mut neighbours = self.neighbours(node, way);
        neighbours.next().filter(|_| neighbours.next().is_none())
    }

    /// A node that cannot be left, or cannot be entered.
    fn dead_end(&self, way: Way) -> Option<String> {
        let node = self.nodes().find(|&node| self.neighbours(node, way).next().is_none())?;
        let preposition = if way == Way::Out { "from" } else { "to" };
        Some(format!("no usable leg leads {preposition} {}", self.name(node, way)))
    }

    /// A city that can be entered only from the one city that it can be left for.
    fn single_neighbour(&self) -> Option<String> {
        let is_one_city = |node| {
            self.city(node, Way::In).is_some_and(|city| Some(city) == self.city(node, Way::Out))
        };
        let only = |node, way| self.only_neighbour(node, way).filter(|&other| is_one_city(other));
        self.nodes().filter(|&node| self.problem.len() > 2 && is_one_city(node)).find_map(|node| {
            let other = only(node, Way::Out).filter(|&other| only(node, Way::In) == Some(other))?;
            let [city, other] = [node, other].map(|node| self.name(node, Way::In));
            Some(format!("{city} has legs only to and from {other}, which would be visited twice"))
        })
    }

    /// Two nodes whose only leg one way is with the same third.
    fn shared_only_neighbour(&self, way: Way) -> Option<String> {
        let mut claimed_by = vec![None; self.problem.len()];
        let (rival, node, only) = self.nodes().find_map(|node| {
            let only = self.only_neighbour(node, way)?;
            Some((claimed_by[only as usize].replace(node)?, node, only))
        })?;
        let other_way = if way == Way::Out { Way::In } else { Way::Out };
        let both = format!("{} and {}", self.name(rival, way), self.name(node, way));
        Some(match (way, self.city(only, other_way).map(self.name)) {
            (Way::Out, Some(only)) => format!("from both {both} the only way on is to {only}"),
            (Way::In, Some(only)) => format!("both {both} can be entered only from {only}"),
            (Way::Out, None) => format!("no leg leads on from {both}, and only one can be last"),
            (Way::In, None) => format!("no leg leads to {both}, and only one can be first"),
        })
    }

    /// A node that no chain of legs joins to the start, or to the end.
    fn out_of_reach(&self, way: Way) -> Option<String> {
        let mut reached = vec![false; self.problem.len()];
        reached[0] = true;
        let mut frontier = vec![0];
        while let Some(node) = frontier.pop() {
            for other in self.nodes() {
                if !reached[other as usize] && self.has(node, way, other) {
                    reached[other as usize] = true;
                    frontier.push(other);
                }
            }
        }
        let apart = self.nodes().find(|&node| !reached[node as usize])?;
        let (from, to) = if way == Way::Out { (0, apart) } else { (apart, 0) };
        let [from, to] = [self.name(from, Way::Out), self.name(to, Way::In)];
        Some(format!("no chain of legs leads from {from} to {to}"))
    }

    /// A node without which the others fall apart, so that a tour would pass it twice. This is the
    /// depth-first search for a cut vertex, with the legs taken in both directions.
    fn cut_vertex(&self) -> Option<String> {
        let are_joined = |a, b| self.has(a, Way::Out, b) || self.has(a, Way::In, b);
        let mut depths = vec![None; self.problem.len()];
        depths[0] = Some(0);
        // For each node on the path: the nodes yet to try, and the least depth that its subtree
        // has a leg to.
        let mut path = vec![(0, self.nodes(), 0)];
        loop {
            let depth = path.len() - 1;
            let (node, untried, least_depth) = &mut path[depth];
            if let Some(other) = untried.find(|&other| are_joined(*node, other)) {
                match depths[other as usize] {
                    Some(other_depth) => *least_depth = other_depth.min(*least_depth),
                    None => {
                        depths[other as usize] = Some(depth + 1);
                        path.push((other, self.nodes(), depth + 1));
                    }
                }
                continue;
            }
            let (child, _, child_least) = path.pop()?;
            let (parent, _, parent_least) = path.last_mut()?;
            let child = self.name(child, Way::In);
            if *parent == 0 {
                let apart = self.nodes().find(|&node| depths[node as usize].is_none())?;
                let apart = self.name(apart, Way::In);
                return Some(format!(
                    "no chain of legs through the stops to visit joins {child} and {apart}"
                ));
            }
            if child_least + 1 >= depth {
                let parent = self.name(*parent, Way::In);
                return Some(format!(
                    "the way to {child} and the way on both lead through {parent}"
                ));
            }
            *parent_least = child_least.min(*parent_least);
        }
    }
}

/// Fixed edges fit into a route if they form paths that keep to its ends, or one whole round trip.
fn conflict_of_fixed_edges(instance: &Instance, name: Namer) -> Option<String> {
    if instance.fixed_edges().is_empty() {
        return None;
    }
    let symmetric = instance.is_symmetric();
    let edges = instance.fixed_edges().iter().filter(|(a, b)| a != b);
    let turned = |&(a, b): &(City, City)| if symmetric && b < a { (b, a) } else { (a, b) };
    let mut edges: Vec<(City, City)> = edges.map(turned).collect();
    edges.sort();
    edges.dedup();

    let cities = instance.cities();
    // How many more fixed edges may leave and enter each city.
    let mut room = vec![[1_i32, 1]; cities];
    let open_ends =
        [instance.end(), instance.start()].map(|end| end.filter(|_| !instance.is_round_trip()));
    for (side, city) in open_ends.into_iter().enumerate() {
        city.inspect(|city| room[city.index()][side] = 0);
    }
    // At each end of a path of fixed edges: its other end, and how many cities it has.
    let mut paths: Vec<(City, usize)> = (0..cities as u32).map(|city| (City(city), 1)).collect();
    for (a, b) in edges {
        if instance.is_missing(a, b) {
            return Some(format!(
                "the fixed edge from {} to {} is a missing leg",
                name(a),
                name(b)
            ));
        }
        for (side, city) in [a, b].into_iter().enumerate() {
            let room = &mut room[city.index()];
            room[side] -= 1;
            let left = if symmetric { room[0] + room[1] } else { room[side] };
            if left < 0 {
                return Some(format!(
                    "{} has more fixed edges than a route has legs there",
                    name(city)
                ));
            }
        }
        let (first, before) = paths[a.index()];
        let (last, after) = paths[b.index()];
        if first == b {
            let is_whole_tour = instance.is_round_trip() && before == cities;
            if is_whole_tour {
                continue;
            }
            return Some(format!("the fixed edges form a loop through {}", name(a)));
        }
        let length = before + after;
        if length < cities && [first, last].iter().all(|&city| open_ends.contains(&Some(city))) {
            let [first, last] = [first, last].map(name);
            return Some(format!("the fixed edges join its ends, {first} and {last}, too soon"));
        }
        paths[first.index()] = (last, length);
        paths[last.index()] = (first, length);
    }
    None
}
