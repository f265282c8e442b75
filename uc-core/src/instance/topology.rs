//! The grid as a graph: its islands, and the contingencies that leave them whole.

use std::collections::HashSet;

use petgraph::unionfind::UnionFind;

use super::keys::*;
use super::{Scenario, positions};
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
        let mut forest = SpanningForest::grow(scenario.buses.len(), &ends, (0..ends.len()).filter(conducts));
        if ends.is_empty() {
            forest.islands = vec![(0..scenario.buses.len()).collect()];
            forest.island_of.fill(0);
        }

        let (mut outages, mut splitting, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (contingency, lost) in scenario.contingencies.iter().enumerate() {
            let mut lines: Vec<usize> = lost.lines.iter().map(|name| line[&**name]).filter(conducts).collect();
            lines.sort_unstable();
            let splits = lines.iter().any(|&line| forest.is_bridge[line])
                || lines.len() > 1 && {
                    let mut joined = UnionFind::new(scenario.buses.len());
                    for line in (0..ends.len()).filter(conducts).filter(|line| lines.binary_search(line).is_err()) {
                        joined.union(ends[line].0, ends[line].1);
                    }
                    lines.iter().any(|&line| !joined.equiv(ends[line].0, ends[line].1))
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

/// Tarjan's search for bridges, without recursion. Parallel lines count as a cycle.
struct SpanningForest {
    islands: Vec<Vec<usize>>,
    island_of: Vec<usize>,
    is_bridge: Vec<bool>,
}

impl SpanningForest {
    fn grow(buses: usize, ends: &[(usize, usize)], lines: impl Iterator<Item = usize>) -> Self {
        let mut unexplored = vec![Vec::new(); buses];
        for line in lines {
            let (source, target) = ends[line];
            unexplored[source].push((target, line));
            unexplored[target].push((source, line));
        }
        let mut forest = Self { islands: Vec::new(), island_of: vec![0; buses], is_bridge: vec![false; ends.len()] };
        // Each bus's depth in the search, and the least depth that its subtree reaches by another line.
        let (mut depth, mut reach) = (vec![None; buses], vec![0; buses]);
        for root in 0..buses {
            if depth[root].is_some() {
                continue;
            }
            depth[root] = Some(0);
            let (mut island, mut path) = (vec![root], vec![(root, None)]);
            while let Some(&(bus, entered_by)) = path.last() {
                match unexplored[bus].pop() {
                    Some((_, line)) if Some(line) == entered_by => {}
                    Some((next, line)) => match depth[next] {
                        Some(seen) => reach[bus] = seen.min(reach[bus]),
                        None => {
                            (depth[next], reach[next]) = (Some(path.len()), path.len());
                            island.push(next);
                            path.push((next, Some(line)));
                        }
                    },
                    None => {
                        path.pop();
                        if let (Some(&(parent, _)), Some(line)) = (path.last(), entered_by) {
                            forest.is_bridge[line] = reach[bus] >= path.len();
                            reach[parent] = reach[parent].min(reach[bus]);
                        }
                    }
                }
            }
            island.sort_unstable();
            island.iter().for_each(|&bus| forest.island_of[bus] = forest.islands.len());
            forest.islands.push(island);
        }
        forest
    }
}

pub(super) fn warn_of_skipped_parts(scenario: &Scenario, findings: &mut Findings) {
    let topology = Topology::of(scenario);
    for island in topology.islands.iter().skip(1) {
        let message = format!("no line joins it to the first bus; its island has {} bus(es)", island.len());
        findings.warn(&[BUSES, &scenario.buses[island[0]].name], message, "the island balances by itself");
    }
    for line in &scenario.lines {
        if line.susceptance == 0.0 {
            findings.warn(&[LINES, &line.name, SUSCEPTANCE], "it is 0", "the line carries nothing");
        } else if line.source == line.target {
            findings.warn(&[LINES, &line.name, TARGET_BUS], "it is also the source", "the line carries nothing");
        }
    }
    for &contingency in &topology.splitting {
        let place = [CONTINGENCIES, &scenario.contingencies[contingency].name, AFFECTED_LINES];
        findings.warn(&place, "this outage splits the grid", "the contingency is skipped");
    }
    for contingency in scenario.contingencies.iter().filter(|contingency| !contingency.generators.is_empty()) {
        let place = [CONTINGENCIES, &contingency.name, AFFECTED_GENERATORS];
        findings.warn(&place, "the loss of a generator is not modelled", "only the contingency's lines count");
    }
}
