//! The grid as a graph: its islands, and the parts into which contingencies split them.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexSet;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::keys::*;
use super::{Scenario, positions};
use crate::diagnostic::Findings;

/// The lines that one contingency takes out of service.
#[derive(Clone, Debug)]
pub(crate) struct Outage {
    pub contingency: usize,
    /// Those whose flow moves to other lines. They split no island.
    pub lines: Vec<usize>,
    /// How the rest split the grid, if there are any.
    pub split: Option<Split>,
}

#[derive(Clone, Debug)]
pub(crate) struct Split {
    /// The lost lines that would just keep the grid whole. Once each part balances they carry nothing, so the flows
    /// are those of a grid that still has them.
    pub bridges: Vec<usize>,
    /// The buses of each part of the islands that are split, in order.
    pub parts: Vec<Vec<usize>>,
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
    /// The contingencies after which the grid must rebalance: those that lose generators, or split an island.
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

    fn without(scenario: &Scenario, out_of_service: &[usize]) -> Self {
        let (bus, line) = (positions(&scenario.buses), positions(&scenario.lines));
        let ends: Vec<_> = scenario.lines.iter().map(|line| (bus[&*line.source], bus[&*line.target])).collect();
        let mut susceptance: Vec<f64> = scenario.lines.iter().map(|line| line.susceptance).collect();
        out_of_service.iter().for_each(|&line| susceptance[line] = 0.0);
        let conducts = |line: &usize| susceptance[*line] != 0.0 && ends[*line].0 != ends[*line].1;
        let mut forest = SpanningForest::grow(scenario.buses.len(), &ends, (0..ends.len()).filter(conducts).collect());
        if !scenario.lists().iter().any(|list| list.kind().is_transmission && list.len() > 0) {
            forest.islands = vec![(0..scenario.buses.len()).collect()];
            forest.island_of.fill(0);
        }

        let (mut outages, mut losses, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (contingency, lost) in scenario.contingencies.iter().enumerate() {
            let mut lines: Vec<usize> = lost.lines.iter().map(|name| line[&**name]).filter(conducts).collect();
            lines.sort_unstable();
            let split = forest.may_be_cut_by(&lines).then(|| {
                let kept = (0..ends.len()).filter(|line| conducts(line) && lines.binary_search(line).is_err());
                SpanningForest::grow(scenario.buses.len(), &ends, kept.collect()).split_by(&lines, &ends)
            });
            let split = split.filter(|split| !split.bridges.is_empty());
            lines.retain(|line| split.as_ref().is_none_or(|split| !split.bridges.contains(line)));
            if split.is_some() || lost.loses_units() && !scenario.skips_generator_outages {
                losses.push(Outage { contingency, lines, split });
            } else if !lost.lines.is_empty() && seen.insert(lines.clone()) {
                outages.push(Outage { contingency, lines, split });
            }
        }
        outages.sort_by_key(|outage| outage.lines.len() != 1);
        Self { ends, islands: forest.islands, island_of: forest.island_of, outages, losses, susceptance }
    }

    /// The buses of each group of islands that these pairs of buses join.
    pub fn joined_by(&self, pairs: &[(usize, usize)]) -> Vec<Vec<usize>> {
        let ends: Vec<_> = pairs.iter().map(|&(a, b)| (self.island_of[a], self.island_of[b])).collect();
        let groups = SpanningForest::grow(self.islands.len(), &ends, (0..ends.len()).collect()).islands;
        groups.iter().map(|group| group.iter().flat_map(|&island| &self.islands[island]).copied().collect()).collect()
    }

    /// By line, whether its loss alone splits an island.
    pub fn radial_lines(&self) -> Vec<bool> {
        let conducts = |line: &usize| self.susceptance[*line] != 0.0 && self.ends[*line].0 != self.ends[*line].1;
        let forest =
            SpanningForest::grow(self.island_of.len(), &self.ends, (0..self.ends.len()).filter(conducts).collect());
        (0..self.ends.len()).map(|line| conducts(&line) && forest.may_be_cut_by(&[line])).collect()
    }

    /// The groups of buses that must each rebalance after an outage that also loses the units at these buses: the parts
    /// of a split island, and then every other island in which it loses something. Each says whether it is such a part.
    pub fn areas<'a>(&'a self, outage: &'a Outage, lost_at: impl Iterator<Item = usize>) -> Vec<(&'a [usize], bool)> {
        let parts = outage.split.iter().flat_map(|split| &split.parts);
        let mut islands: BTreeSet<usize> =
            lost_at.chain(outage.lines.iter().map(|&line| self.ends[line].0)).map(|bus| self.island_of[bus]).collect();
        parts.clone().for_each(|part| _ = islands.remove(&self.island_of[part[0]]));
        parts
            .map(|part| (&part[..], true))
            .chain(islands.into_iter().map(|island| (&self.islands[island][..], false)))
            .collect()
    }
}

/// Finds cuts by cycle space sampling (Pritchard and Thurimella, 2011). Each line off the forest gets a random label,
/// and each line on it the exclusive or of those whose cycles run through it. Every cycle crosses a cut an even
/// number of times, so a cut's labels cancel. Those of n other lines do with a chance of 2ⁿ⁻¹²⁸.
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

    /// For the forest of a grid without these lines, how they split that grid.
    fn split_by(&self, lost: &[usize], ends: &[(usize, usize)]) -> Split {
        let (mut group, mut bridges, mut parts): (Vec<usize>, _, _) =
            ((0..self.islands.len()).collect(), Vec::new(), BTreeSet::new());
        for &line in lost {
            let (source, target) = (self.island_of[ends[line].0], self.island_of[ends[line].1]);
            let (kept, merged) = (group[source], group[target]);
            if kept != merged {
                group.iter_mut().filter(|group| **group == merged).for_each(|group| *group = kept);
                bridges.push(line);
                parts.extend([source, target]);
            }
        }
        Split { bridges, parts: parts.into_iter().map(|part| self.islands[part].clone()).collect() }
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

pub(super) fn warn_of_islands(scenario: &Scenario, findings: &mut Findings) {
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
}
