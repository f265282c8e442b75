//! The grid as a graph: its islands, and the contingencies that leave them whole.

use std::collections::HashSet;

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
}

impl Topology {
    pub fn of(scenario: &Scenario) -> Self {
        let (bus, line) = (positions(&scenario.buses), positions(&scenario.lines));
        let ends: Vec<_> = scenario.lines.iter().map(|line| (bus[&*line.source], bus[&*line.target])).collect();
        let conducts = |line: &usize| scenario.lines[*line].susceptance != 0.0 && ends[*line].0 != ends[*line].1;
        let mut forest = SpanningForest::grow(scenario.buses.len(), &ends, (0..ends.len()).filter(conducts).collect());
        let island_count = forest.islands.len();
        if !scenario.lists().iter().any(|list| list.kind().is_transmission && list.len() > 0) {
            forest.islands = vec![(0..scenario.buses.len()).collect()];
            forest.island_of.fill(0);
        }

        let (mut outages, mut splitting, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (contingency, lost) in scenario.contingencies.iter().enumerate() {
            let mut lines: Vec<usize> = lost.lines.iter().map(|name| line[&**name]).filter(conducts).collect();
            lines.sort_unstable();
            let splits = forest.may_be_cut_by(&lines) && {
                let kept = (0..ends.len()).filter(|line| conducts(line) && lines.binary_search(line).is_err());
                lines.len() <= SURE
                    || SpanningForest::grow(scenario.buses.len(), &ends, kept.collect()).islands.len() > island_count
            };
            if splits {
                splitting.push(contingency);
            } else if !lost.lines.is_empty() && seen.insert(lines.clone()) {
                outages.push(Outage { contingency, lines });
            }
        }
        outages.sort_by_key(|outage| outage.lines.len() != 1);
        Self { ends, islands: forest.islands, island_of: forest.island_of, outages, splitting }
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
    let splitting = if scenario.contingencies.is_empty() { Vec::new() } else { Topology::of(scenario).splitting };
    let all = scenario.contingencies.iter().enumerate();
    let skipped = all.filter(move |(nth, lost)| !lost.generators.is_empty() || splitting.binary_search(nth).is_ok());
    skipped.map(|(_, lost)| &*lost.name)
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
    for &contingency in &topology.splitting {
        let place = [CONTINGENCIES, &scenario.contingencies[contingency].name, AFFECTED_LINES];
        findings.warn(&place, "this outage splits the grid", "the contingency is skipped");
    }
}
