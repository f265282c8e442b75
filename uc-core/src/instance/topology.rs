//! The grid as a graph: its islands, and the contingencies that leave them whole.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexSet;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::keys::*;
use super::{Scenario, positions};
use crate::components::contingencies::AFFECTED_LINES;
use crate::diagnostic::Findings;

/// The lines that one contingency takes out of service.
#[derive(Clone, Debug)]
pub(crate) struct Outage {
    pub contingency: usize,
    pub lines: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Topology {
    /// Each line's source and target bus.
    pub ends: Vec<(usize, usize)>,
    /// Each island's buses, in order. The first is its slack.
    pub islands: Vec<Vec<usize>>,
    pub island_of: Vec<usize>,
    /// The distinct outages that split no island, those of one line first.
    pub outages: Vec<Outage>,
    /// The contingencies that split one.
    pub splitting: Vec<usize>,
    /// The contingencies that lose generators. One whose lines would split an island has none here.
    pub losses: Vec<Outage>,
    /// By line, what it has in this topology: zero if it is out of service.
    pub susceptance: Vec<f64>,
}

impl Topology {
    /// With every line in service.
    pub fn of(scenario: &Scenario) -> Self {
        Self::without(scenario, &[])
    }

    /// The distinct topologies, and by step the position of its own. Both are empty if no line is ever out of service.
    pub fn by_step(scenario: &Scenario) -> (Vec<Self>, Vec<usize>) {
        let planned: Vec<_> =
            scenario.lines.iter().enumerate().filter(|(_, line)| line.in_service != true.into()).collect();
        let mut distinct = IndexSet::new();
        let out_at =
            |t: usize| planned.iter().filter(|(_, line)| !line.in_service[t]).map(|own| own.0).collect::<Vec<_>>();
        let positions =
            (0..scenario.steps).filter(|_| !planned.is_empty()).map(|t| distinct.insert_full(out_at(t)).0).collect();
        (distinct.iter().map(|out| Self::without(scenario, out)).collect(), positions)
    }

    /// Those that some step has.
    fn in_use(scenario: &Scenario) -> Vec<Self> {
        Some(Self::by_step(scenario).0).filter(|all| !all.is_empty()).unwrap_or_else(|| vec![Self::of(scenario)])
    }

    fn without(scenario: &Scenario, out_of_service: &[usize]) -> Self {
        let (bus, line) = (positions(&scenario.buses), positions(&scenario.lines));
        let ends: Vec<_> = scenario.lines.iter().map(|line| (bus[&*line.source], bus[&*line.target])).collect();
        let mut susceptance: Vec<f64> = scenario.lines.iter().map(|line| line.susceptance).collect();
        out_of_service.iter().for_each(|&line| susceptance[line] = 0.0);
        let conducts = |line: &usize| susceptance[*line] != 0.0 && ends[*line].0 != ends[*line].1;
        let mut forest = SpanningForest::grow(scenario.buses.len(), &ends, (0..ends.len()).filter(conducts).collect());
        let island_count = forest.islands.len();
        if !scenario.lists().iter().any(|list| list.kind().is_transmission && list.len() > 0) {
            forest.islands = vec![(0..scenario.buses.len()).collect()];
            forest.island_of.fill(0);
        }

        let (mut outages, mut splitting, mut losses, mut seen) = (Vec::new(), Vec::new(), Vec::new(), HashSet::new());
        for (contingency, lost) in scenario.contingencies.iter().enumerate() {
            let mut lines: Vec<usize> = lost.lines.iter().map(|name| line[&**name]).filter(conducts).collect();
            lines.sort_unstable();
            let splits = forest.may_be_cut_by(&lines) && {
                let kept = (0..ends.len()).filter(|line| conducts(line) && lines.binary_search(line).is_err());
                lines.len() <= SURE
                    || SpanningForest::grow(scenario.buses.len(), &ends, kept.collect()).islands.len() > island_count
            };
            splitting.extend(splits.then_some(contingency));
            if lost.loses_units() && !scenario.skips_generator_outages {
                losses.push(Outage { contingency, lines: if splits { Vec::new() } else { lines } });
            } else if !splits && !lost.lines.is_empty() && seen.insert(lines.clone()) {
                outages.push(Outage { contingency, lines });
            }
        }
        outages.sort_by_key(|outage| outage.lines.len() != 1);
        Self { ends, islands: forest.islands, island_of: forest.island_of, outages, splitting, losses, susceptance }
    }
}

/// Up to this many lines, labels mistake an outage for a cut with a chance below 2⁻⁹⁶. Larger ones are tried out.
const SURE: usize = 32;

/// Finds cuts by cycle space sampling (Pritchard and Thurimella, 2011). Each line off the forest gets a random label,
/// and each line on it the exclusive or of those whose cycles run through it. Every cycle crosses a cut an even
/// number of times, so a cut's labels cancel.
struct SpanningForest {
    islands: Vec<Vec<usize>>,
    island_of: Vec<usize>,
    labels: Vec<u128>,
}

impl SpanningForest {
    fn grow(buses: usize, ends: &[(usize, usize)], lines: Vec<usize>) -> Self {
        let mut neighbours = vec![Vec::new(); buses];
        for &line in &lines {
            let (source, target) = ends[line];
            neighbours[source].push((target, line));
            neighbours[target].push((source, line));
        }
        let (mut islands, mut island_of, mut branches) = (Vec::new(), vec![usize::MAX; buses], Vec::new());
        let mut is_branch = vec![false; ends.len()];
        for root in 0..buses {
            if island_of[root] != usize::MAX {
                continue;
            }
            island_of[root] = islands.len();
            let (mut island, mut unexplored) = (Vec::new(), vec![root]);
            while let Some(parent) = unexplored.pop() {
                island.push(parent);
                for &(bus, line) in &neighbours[parent] {
                    if std::mem::replace(&mut island_of[bus], islands.len()) == usize::MAX {
                        is_branch[line] = true;
                        branches.push((parent, line, bus));
                        unexplored.push(bus);
                    }
                }
            }
            island.sort_unstable();
            islands.push(island);
        }

        let (mut labels, mut leaving, mut rng) =
            (vec![0; ends.len()], vec![0_u128; buses], ChaCha8Rng::seed_from_u64(0));
        for line in lines.into_iter().filter(|&line| !is_branch[line]) {
            labels[line] = rng.random();
            leaving[ends[line].0] ^= labels[line];
            leaving[ends[line].1] ^= labels[line];
        }
        for (parent, line, bus) in branches.into_iter().rev() {
            labels[line] = leaving[bus];
            leaving[parent] ^= labels[line];
        }
        Self { islands, island_of, labels }
    }

    /// Whether the labels of some of these lines cancel, by Gaussian elimination.
    fn may_be_cut_by(&self, lines: &[usize]) -> bool {
        let mut basis: Vec<u128> = Vec::new();
        lines.iter().any(|&line| {
            let rest = basis.iter().fold(self.labels[line], |rest, &earlier| rest.min(rest ^ earlier));
            basis.push(rest);
            rest == 0
        })
    }
}

pub(super) fn skipped_contingencies(scenario: &Scenario) -> impl Iterator<Item = &str> {
    let topologies = if scenario.contingencies.is_empty() { Vec::new() } else { Topology::in_use(scenario) };
    let splitting = splitting_any(&topologies);
    let all = scenario.contingencies.iter().enumerate();
    let skipped = all
        .filter(move |(nth, lost)| scenario.skips_generator_outages && lost.loses_units() || splitting.contains(nth));
    skipped.map(|(_, lost)| &*lost.name)
}

fn splitting_any(topologies: &[Topology]) -> BTreeSet<usize> {
    topologies.iter().flat_map(|topology| &topology.splitting).copied().collect()
}

pub(super) fn warn_of_skipped_parts(scenario: &Scenario, findings: &mut Findings) {
    let topology = Topology::of(scenario);
    // Islands that other transmission joins are meant to be islands.
    let joined = match topology.islands.len() {
        1 => HashSet::new(),
        _ => scenario.buses_of(|kind| kind.is_transmission && kind.section != LINES).into_iter().collect(),
    };
    let is_joined = |island: &&Vec<usize>| island.iter().any(|&bus| joined.contains(&scenario.buses[bus].name));
    for island in topology.islands.iter().skip(1).filter(|island| !is_joined(island)) {
        let message = format!("no line joins it to the first bus; its island has {} bus(es)", island.len());
        findings.warn(&[BUSES, &scenario.buses[island[0]].name], message, "the island balances by itself");
    }
    for contingency in
        topology.splitting.iter().copied().chain(splitting_any(&Topology::by_step(scenario).0)).collect::<BTreeSet<_>>()
    {
        let lost = &scenario.contingencies[contingency];
        let message = match topology.splitting.binary_search(&contingency) {
            Ok(_) => "this outage splits the grid",
            Err(_) => "this outage splits the grid while other lines are out of service",
        };
        let repair = match topology.splitting.binary_search(&contingency) {
            _ if lost.loses_units() && !scenario.skips_generator_outages => "only the contingency's generators count",
            Ok(_) => "the contingency is skipped",
            Err(_) => "the contingency is skipped at those steps",
        };
        findings.warn(&[CONTINGENCIES, &lost.name, AFFECTED_LINES], message, repair);
    }
}
