//! Bounds what the loss of one line can add to another's flow, so that repeated screenings need few solves.

use ndarray::ArrayView2;

use super::Grid;
use super::factorization::LANES;
use super::shares::{in_shares, largest};
use crate::Outage;
use crate::Result;

/// A lost line's flow is covered up to this many times its present size, plus a part of the mean line's.
const GROWTH: f64 = 1.25;
const PART_OF_MEAN: f64 = 0.25;

/// The loss of one line.
#[derive(Clone, Copy)]
pub(super) struct Loss {
    pub contingency: usize,
    pub line: usize,
    /// See [`Grid::gain`].
    pub gain: f64,
    /// The most MW, at any step, of the transfer that mimics it.
    pub transfer: f64,
}

/// A bound on what outages add to each flow, for [`Screening::within`](super::Screening::within). It holds for any flows: an outage that has outgrown it is screened in full.
pub struct Reach {
    /// By contingency, the largest loss that is covered.
    covered: Vec<Option<Loss>>,
    /// By line, the most MW that a covered loss adds to it.
    most_added: Vec<f64>,
}

impl Reach {
    /// For flows like these. It takes as long as one screening.
    pub fn new(grid: &Grid, flows: ArrayView2<'_, f64>, threads: usize) -> Result<Self> {
        let (ends, watched) = (&grid.topology.ends, grid.lines_with(|line| &line.emergency_limit));
        let sizes: Vec<f64> = flows.outer_iter().map(largest).collect();
        let margin = PART_OF_MEAN * sizes.iter().sum::<f64>() / sizes.len() as f64;
        let is_wanted = |outage: &&Outage| outage.lines.len() == 1 && !watched.is_empty();
        let single: Vec<&Outage> = grid.topology.outages.iter().filter(is_wanted).collect();
        let survey = |outages: &[&Outage]| {
            let (mut block, mut losses) = (grid.factorization.block(), Vec::new());
            let mut widest = vec![[0.0; LANES]; watched.len()];
            for outages in outages.chunks(LANES) {
                grid.send_across(outages.iter().map(|outage| outage.lines[0]), &mut block);
                let (mut lost, mut transfers) = ([usize::MAX; LANES], [0.0; LANES]);
                for (lane, outage) in outages.iter().enumerate() {
                    let (line, gain) = (outage.lines[0], grid.gain(outage, &block, lane)?);
                    (lost[lane], transfers[lane]) = (line, gain.abs() * (GROWTH * sizes[line] + margin));
                    losses.push(Loss { contingency: outage.contingency, line, gain, transfer: transfers[lane] });
                }
                pulp::Arch::new().dispatch(
                    #[inline(always)]
                    || {
                        for (&line, widest) in watched.iter().zip(&mut widest) {
                            let across = block.across(ends[line]);
                            for lane in 0..LANES {
                                let angle = if lost[lane] == line { 0.0 } else { across[lane].abs() * transfers[lane] };
                                // Unlike `max`, this becomes one vector instruction.
                                widest[lane] = if angle > widest[lane] { angle } else { widest[lane] };
                            }
                        }
                    },
                );
            }
            Ok((losses, widest))
        };

        let mut reach = Self { covered: vec![None; grid.data.contingencies.len()], most_added: vec![0.0; ends.len()] };
        for (losses, widest) in in_shares(&single, threads, survey)? {
            losses.into_iter().for_each(|loss| reach.covered[loss.contingency] = Some(loss));
            for (&line, angles) in watched.iter().zip(&widest) {
                reach.most_added[line] =
                    reach.most_added[line].max(grid.topology.susceptance[line].abs() * largest(angles));
            }
        }
        Ok(reach)
    }

    pub(super) fn most_added(&self, line: usize) -> f64 {
        self.most_added[line]
    }

    /// Removes the outages that it covers under these flows, and returns them.
    pub(super) fn take_covered(&self, outages: &mut Vec<&Outage>, flows: ArrayView2<'_, f64>) -> Vec<Loss> {
        let mut losses = Vec::new();
        outages.retain(|outage| {
            let loss = self.covered[outage.contingency].and_then(|most| {
                let transfer = most.gain.abs() * largest(flows.row(most.line));
                (transfer <= most.transfer).then_some(Loss { transfer, ..most })
            });
            losses.extend(loss);
            loss.is_none()
        });
        losses
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::dc::Screening;
    use crate::{Branch, Contingency, GridData, Limit};

    /// A square of 6 by 6 buses, which may lose any line, or one pair of them.
    fn mesh() -> GridData {
        let to_neighbours =
            |bus: usize| [(bus % 6 < 5, bus + 1), (bus < 30, bus + 6)].map(|(exists, to)| exists.then_some((bus, to)));
        let line = |(nth, ends): (usize, (usize, usize))| Branch {
            ends,
            susceptance: if nth == 20 { -0.7 } else { 5.0 + (nth % 7) as f64 },
            phase_shift: 0.0,
            normal_limit: Limit([f64::INFINITY].into()),
            emergency_limit: Limit([150.0 + 100.0 * (nth % 9) as f64].into()),
            is_out: Vec::new(),
        };
        let lines: Vec<Branch> = (0..36).flat_map(to_neighbours).flatten().enumerate().map(line).collect();
        let lost = (0..lines.len()).map(|line| vec![line]).chain([vec![5, 30]]);
        let contingencies =
            lost.map(|lines| Contingency { name: String::new(), lines, changes_injections: false }).collect();
        GridData { steps: 24, buses: vec![String::new(); 36], lines, contingencies, is_copper_plate: false }
    }

    #[test]
    fn screening_finds_the_same_overloads_however_far_flows_have_moved() {
        let grid = Grid::new(mesh()).unwrap();
        let (shape, outages) = ((grid.bus_count(), grid.data.steps), &grid.topology.outages);
        let (mut found, mut covered, mut outgrown, mut spared) = (0, 0, 0, 0);
        for seed in 0..40 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let mut flows =
                |size: f64| grid.flows(Array2::from_shape_fn(shape, |_| rng.random_range(-size..size)).view()).unwrap();
            let before = flows(30.0 + 3.0 * seed as f64);
            let after = &before + flows([1.0, 30.0, 100.0, 300.0][seed as usize % 4]);
            let allowed = flows(10.0).abs();
            let reach = Reach::new(&grid, before.view(), 2).unwrap();

            let screening = Screening::default().overflow(allowed.view()).per_line(3);
            let [plain, quick] =
                [screening, screening.within(Some(&reach))].map(|how| grid.overloads(after.view(), how).unwrap());
            assert_eq!(plain.len(), quick.len(), "seed {seed}");
            for (a, b) in plain.iter().zip(&quick) {
                assert!((a.line, a.step) == (b.line, b.step) && (a.flow - b.flow).abs() < 1e-7, "{a:?} is not {b:?}");
                // Outages of lines in series tie, so the one named need only cause this flow.
                if b.contingency != a.contingency {
                    let named = b.contingency.into_iter().collect();
                    let alone = Screening::default().overflow(allowed.view()).per_line(3).only(&named);
                    assert!(grid.overloads(after.view(), alone).unwrap().iter().any(|c| {
                        (c.line, c.step, c.contingency) == (b.line, b.step, b.contingency)
                            && (c.flow - b.flow).abs() < 1e-7
                    }));
                }
            }

            let mut rest = outages.iter().collect();
            covered += reach.take_covered(&mut rest, after.view()).len();
            outgrown += rest.iter().filter(|outage| outage.lines.len() == 1).count();
            found += quick.iter().filter(|overload| overload.contingency.is_some()).count();
            let lines = grid.data.lines.iter().enumerate();
            spared += lines
                .filter(|(nth, line)| largest(after.row(*nth)) + reach.most_added(*nth) < line.emergency_limit.at(0))
                .count();
        }
        assert!(
            [found, covered, outgrown, spared].iter().all(|&count| count > 100),
            "{found} {covered} {outgrown} {spared}"
        );
    }
}
