//! The grid as a graph: its islands, and the parts into which contingencies split them.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexSet;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::GridData;

/// The lines that one contingency takes out of service.
#[derive(Clone, Debug)]
pub struct Outage {
    /// The contingency.
    pub contingency: usize,
    /// Those whose flow moves to other lines. They split no island.
    pub lines: Vec<usize>,
    /// How the rest split the grid, if there are any.
    pub split: Option<Split>,
}

/// How an outage splits the grid.
#[derive(Clone, Debug)]
pub struct Split {
    /// The lost lines that would just keep the grid whole. Once each part balances they carry nothing, so the flows
    /// are those of a grid that still has them.
    pub bridges: Vec<usize>,
    /// The buses of each part of the islands that are split, in order.
    pub parts: Vec<Vec<usize>>,
}

/// The grid with some of its lines in service.
#[derive(Clone, Debug)]
pub struct Topology {
    /// Each line's source and target bus.
    pub ends: Vec<(usize, usize)>,
    /// Each island's buses, in order. The first is its slack.
    pub islands: Vec<Vec<usize>>,
    /// By bus, its island.
    pub island_of: Vec<usize>,
    /// The distinct outages that split no island, those of one line first.
    pub outages: Vec<Outage>,
    /// The contingencies after which the grid must rebalance: those that change injections, or split an island.
    pub rebalancing_outages: Vec<Outage>,
    /// By line, what it has in this topology: zero if it is out of service.
    pub susceptance: Vec<f64>,
}

impl Topology {
    /// With every line in service.
    pub fn of(data: &GridData) -> Self {
        Self::without(data, &[])
    }

    /// The distinct topologies, and by step the position of its own. Both are empty if no line is ever out of service.
    pub fn by_step(data: &GridData) -> (Vec<Self>, Vec<usize>) {
        let planned: Vec<_> = data.lines.iter().enumerate().filter(|(_, line)| !line.is_out.is_empty()).collect();
        let mut distinct = IndexSet::new();
        let out_at =
            |t: usize| planned.iter().filter(|(_, line)| line.is_out[t]).map(|numbered| numbered.0).collect::<Vec<_>>();
        let positions =
            (0..data.steps).filter(|_| !planned.is_empty()).map(|t| distinct.insert_full(out_at(t)).0).collect();
        (distinct.iter().map(|out| Self::without(data, out)).collect(), positions)
    }

    fn without(data: &GridData, out_of_service: &[usize]) -> Self {
        let ends: Vec<_> = data.lines.iter().map(|line| line.ends).collect();
        let mut susceptance: Vec<f64> = data.lines.iter().map(|line| line.susceptance).collect();
        out_of_service.iter().for_each(|&line| susceptance[line] = 0.0);
        let conducts = |line: &usize| susceptance[*line] != 0.0 && ends[*line].0 != ends[*line].1;
        let mut forest = SpanningForest::grow(data.buses.len(), &ends, (0..ends.len()).filter(conducts).collect());
        if data.is_copper_plate {
            forest.islands = vec![(0..data.buses.len()).collect()];
            forest.island_of.fill(0);
        }

        let (mut outages, mut rebalancing_outages, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (contingency, lost) in data.contingencies.iter().enumerate() {
            let mut lines: Vec<usize> = lost.lines.iter().copied().filter(conducts).collect();
            lines.sort_unstable();
            let split = forest.may_be_cut_by(&lines).then(|| {
                let kept = (0..ends.len()).filter(|line| conducts(line) && lines.binary_search(line).is_err());
                SpanningForest::grow(data.buses.len(), &ends, kept.collect()).split_by(&lines, &ends)
            });
            let split = split.filter(|split| !split.bridges.is_empty());
            lines.retain(|line| split.as_ref().is_none_or(|split| !split.bridges.contains(line)));
            if split.is_some() || lost.changes_injections {
                rebalancing_outages.push(Outage { contingency, lines, split });
            } else if !lost.lines.is_empty() && seen.insert(lines.clone()) {
                outages.push(Outage { contingency, lines, split });
            }
        }
        outages.sort_by_key(|outage| outage.lines.len() != 1);
        Self { ends, islands: forest.islands, island_of: forest.island_of, outages, rebalancing_outages, susceptance }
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

    /// The groups of buses that must each rebalance after an outage that also changes the injections at these buses: the parts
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
