//! Every tuning constant. They decide how fast a bound or a dive is, and never whether a bound is valid.

/// The method of multipliers.
pub mod multiplier {
    /// A row's first penalty, as a multiple of the slope of its supply curve.
    pub const PENALTY: f64 = 3.0;
    /// A row's compliance counts as at least this share of its group's, so that its first penalty stays finite.
    pub const LEAST_COMPLIANCE: f64 = 1e-4;
    /// A row with terms has this many times the compliance of their sizes: such rows overlap, and would overshoot together.
    pub const TERM_COMPLIANCE: f64 = 2.0;
    /// A row with no slack has its price capped at this many times its price scale, in case it cannot be met.
    pub const HARD: f64 = 1e7;
    /// A deficit worth less than this share of one group's turnover is negligible.
    pub const NEGLIGIBLE: f64 = 1.2e-6;
    /// The weight of the latest mix in the running mean.
    pub const MEAN_WEIGHT: f64 = 0.15;
    /// A move within this share of the last one shows that the deficit did not answer.
    pub const UNANSWERED: f64 = 0.05;
    /// A deficit under this share of a negligible one is rounding.
    pub const NOISE: f64 = 0.02;
    /// A move above this share of the last one shows that the deficit persists.
    pub const PERSISTENT: f64 = 0.7;
    /// The factors on the penalty after a deficit that did not answer, that persists, and that answered.
    pub const PENALTY_CHANGE: [f64; 3] = [2.5, 1.3, 0.6];
    /// The most that a penalty grows above its first value.
    pub const MOST_GROWTH: f64 = 1e6;
    /// The moves without an answer after which a price counts as climbing.
    pub const CLIMBING_AFTER: u32 = 2;
    /// A strict goal allows a deficit of this many negligible ones.
    pub const STRICT_DEFICIT: f64 = 3.0;
}

/// The restricted master problem.
pub mod master {
    /// How often each block answers the others between two passes.
    pub const SWEEPS: usize = 8;
    /// Every so many sweeps and passes take in the blocks that have had nothing to add.
    pub const FULL_EVERY: usize = 4;
    /// The pairwise steps of one block in one sweep.
    pub const MOST_PAIRS: usize = 4;
    /// A step is shortened until its slope at the end is above minus this share of that at the start.
    pub const OVERSHOOT: f64 = 0.5;
    /// Maximum number of backtracking steps in one line search.
    pub const MOST_BACKTRACKS: usize = 20;
    /// A column is dropped after this many passes with no weight.
    pub const MOST_IDLE: usize = 5;
    /// A block with one column, and no new one for this many passes, is left out of partial passes.
    pub const SETTLED_AFTER: usize = 3;
    /// A new column must improve on the known ones by this share of their reduced cost.
    pub const LEAST_IMPROVEMENT: f64 = 1e-9;
    /// A column's point is found again below a cutoff that is this share of its cost above it.
    pub const REPLAY_MARGIN: f64 = 1e-6;
    /// What rounding can leave in a bound, as a share of the size of its terms.
    pub const ROUNDING: f64 = 1e-12;
    /// A block is compared with at most this many that look like it, in the search for identical ones.
    pub const MOST_COMPARISONS: usize = 32;
    /// A smaller weight is what rounding left when a merged block was dealt out.
    pub const LEAST_WEIGHT: f64 = 1e-12;
    /// The passes towards a first bound, which lazy rows may extend up to three times.
    pub const MOST_PASSES: usize = 300;
    /// Unmet rows may be worth this many times the tolerance at the end.
    pub const UNMET: f64 = 5.0;
    /// A thread takes blocks with at least this many ports in all, and there must be four times as many for a second.
    pub const PORTS_PER_THREAD: usize = 1500;
}

/// Columns that stand alone.
pub mod interval {
    /// A reduced cost within this share of its terms counts as zero, as it does for a solver at 1e-7.
    pub const DUAL_TOLERANCE: f64 = 1e-9;
    /// The sweeps that may go to giving each unbounded column's reduced cost its safe sign.
    pub const MOST_REPAIRS: usize = 40;
    /// Those steps go this much too far, so that columns that share rows do not undo each other for ever.
    pub const OVERRELAXATION: f64 = 1.3;
    /// One that rests at a bound sits the partial passes out if its reduced cost is above this share of its cost.
    pub const MARGINAL: f64 = 0.05;
    /// Up to this many, all take part in every pass.
    pub const FEW: usize = 1000;
    /// A value of this many times its scale shows that the model is unbounded.
    pub const RUNAWAY: f64 = 1e12;
    /// How many rows away from a block or a port the scale of a column is still inferred.
    pub const SCALE_DEPTH: usize = 4;
    /// A column is a slack if some row would charge this many times what its move is worth in another.
    pub const SLACK_WORTH: f64 = 5.0;
}

/// Binary columns that a recogniser does not know.
pub mod cases {
    /// With more of them than this in a block, their rows are priced.
    pub const MOST_BINARIES: usize = 400;
    /// Likewise if they have more choices than this, since each takes a call of the oracle.
    pub const MOST_CASES: usize = 200;
    /// Likewise if listing those takes more nodes than this.
    pub const MOST_NODES: usize = 1000;
}

/// Lazy rows.
pub mod lazy {
    /// One is dropped after this many passes with no price.
    pub const MOST_IDLE: usize = 10;
    /// A dive looks for them once its passes have taken this many times the work of a search.
    pub const WORK_RATIO: usize = 60;
    /// The work of one pass over a block, for each of its ports.
    pub const WORK_PER_PORT: usize = 5;
    /// After a search that found fewer than one for every two groups, the next waits this many times as long.
    pub const BACK_OFF: usize = 4;
    /// The passes from a cold start at which every row is tried, as it is at the end. Without the later ones, prices
    /// would be worked out finely while rows that change them much are still missing.
    pub const THOROUGH_AT: [usize; 3] = [super::master::FULL_EVERY, 48, 128];
    /// The halvings that find a shared slack.
    pub const BISECTIONS: usize = 50;
}

/// Cutting planes.
pub mod cutting {
    /// The most rounds of them.
    pub const MOST_ROUNDS: usize = 15;
    /// A round that raises the bound by less than this many times its tolerance is the last.
    pub const LEAST_RISE: f64 = 0.5;
    /// One must be broken by this many negligible deficits, and by that share of the largest undecided term.
    pub const LEAST_VIOLATION: f64 = 10.0;
    /// See [`LEAST_VIOLATION`].
    pub const LEAST_DEPTH: f64 = 0.01;
    /// A term under this share of the largest undecided one is taken to have no decision.
    pub const LEAST_SIZE: f64 = 0.05;
    /// The undecided terms whose sizes are tried as the divisor.
    pub const MOST_DIVISORS: usize = 6;
    /// A right-hand side this near a multiple of the divisor leaves nothing to round.
    pub const LEAST_FRACTION: f64 = 1e-3;
    /// An oracle's range is widened by this share, for rounding errors.
    pub const RANGE_MARGIN: f64 = 1e-9;
}

/// Dives.
pub mod dive {
    /// A share nearer than this to 0 or 1 is whole.
    pub const WHOLE: f64 = 1e-4;
    /// The share from which a decision leans to 1. It is below a half, as one supplier too many costs less than one too few.
    pub const THRESHOLD: f64 = 0.3;
    /// Likewise for a cautious dive.
    pub const CAUTIOUS_THRESHOLD: f64 = 0.05;
    /// Likewise for the sketches of a long horizon, one to a thread.
    pub const SKETCH_THRESHOLDS: [f64; 3] = [0.15, 0.03, 0.3];
    /// A sketch rounds up all that is left once that is worth less than this share of the scale, counted up to the second figure.
    pub const SKETCH_NEGLIGIBLE: (f64, f64) = (0.3, 0.01);
    /// The part of the scale that one decision may cost without a look at the alternative.
    pub const BOLDNESS: f64 = 0.3;
    /// The first batch is one in this many of the undecided blocks, and a failed batch shrinks by as much.
    pub const BATCH_DIVISOR: usize = 3;
    /// The master answers after every so many blocks of a batch, so that the next ones can lean the other way.
    pub const ANSWER_EVERY: usize = 8;
    /// A block that can meet a row of its own does so at this many times the row's price scale.
    pub const OWN_ROW_PRICE: f64 = 1e3;
    /// A plunge may cost from this share of the scale to that.
    pub const PLUNGE_ROOM: (f64, f64) = (0.02, 0.3);
    /// It is tried once the supply in doubt is worth less than this many times as much.
    pub const PLUNGE_STAKE: f64 = 30.0;
    /// After one fails, the next waits until that has shrunk this many times.
    pub const PLUNGE_BACK_OFF: f64 = 3.0;
    /// A node's tolerance as a share of the scale, and its most passes.
    pub const NODE: (f64, usize) = (0.15, 40);
    /// Likewise for a leaf, which must meet its rows.
    pub const LEAF: (f64, usize) = (0.03, 24);
    /// A leaf that is still short asks for this many negligible deficits more, and then for that many.
    pub const PADDINGS: [f64; 2] = [20.0, 60.0];
    /// One that the solver found short asks for this many.
    pub const LAST_PADDING: f64 = 100.0;
    /// The passes of a node when the dive hurries, or the deadline is near.
    pub const HURRIED_PASSES: usize = 8;
    /// The nodes after which a dive hurries.
    pub const CAREFUL_NODES: usize = 25;
    /// It then rounds this share of the undecided blocks at a time, this often, before it holds everything.
    pub const HURRIED_SHARE: f64 = 0.4;
    /// See [`HURRIED_SHARE`].
    pub const HURRIED_ROUNDS: usize = 16;
    /// How often it then rounds up what a row still lacks, before it turns careful again.
    pub const MOST_ROUNDINGS_UP: usize = 4;
    /// The scale grows to this share of a node's gap, with the gap counted up to the second figure.
    pub const SCALE_FROM_GAP: (f64, f64) = (0.5, 0.01);
    /// The nodes of one dive, for each decision of a block and in all, after which it rounds what is left.
    pub const MOST_NODES: (usize, usize) = (4, 2000);
}

/// Dives that revise an earlier one.
pub mod revise {
    /// Their scale is this share of the gap, with the gap counted up to the second figure.
    pub const SCALE_FROM_GAP: (f64, f64) = (0.1, 0.02);
    /// They must gain this share of the scale.
    pub const LEAST_GAIN: f64 = 0.02;
    /// Each draws its threshold and its boldness from these.
    pub const THRESHOLDS: [f64; 4] = [0.01, 0.1, 0.3, 0.5];
    /// See [`THRESHOLDS`].
    pub const BOLDNESSES: [f64; 3] = [0.1, 0.6, 6.0];
    /// By up to what share the order of the blocks is disturbed.
    pub const NOISE: f64 = 0.9;
    /// The chance that one hurries from the start.
    pub const HURRIED: f64 = 0.3;
    /// A share this near a leaf's decision agrees with it.
    pub const AGREEMENT: f64 = 0.1;
    /// The odds of releasing everything, a window of every block, and a few whole blocks.
    pub const ODDS: [u32; 3] = [1, 3, 3];
    /// How far a window reaches to either side.
    pub const REACH: std::ops::RangeInclusive<usize> = 1..=6;
    /// How many whole blocks are released.
    pub const BLOCKS: std::ops::RangeInclusive<usize> = 2..=9;
}

/// Branch and price.
pub mod tree {
    /// Blocks are alike if their sizes are within this factor.
    pub const LIKE_SIZES: f64 = 1.35;
    /// A count nearer than this to a whole number is whole.
    pub const WHOLE_COUNT: f64 = 0.01;
    /// A gain per unit is worked out from a distance of at least this.
    pub const LEAST_DISTANCE: f64 = 0.05;
    /// A count that has been tried this often is chosen with no more trials.
    pub const RELIABLE: f64 = 2.0;
    /// Until it has been tried, a count of n blocks is expected to gain 1 + this × ln n times as much as one block.
    pub const CLASS_OPTIMISM: f64 = 0.5;
    /// Of the counts with one value that are at most this many decisions apart, one is tried.
    pub const TWIN_REACH: usize = 8;
    /// The most counts that are tried at the root, and far below it. Each level tries one fewer.
    pub const MOST_TRIALS: (usize, usize) = (10, 3);
    /// The memory for open nodes.
    pub const MOST_BYTES: usize = 200 << 20;
    /// A step takes nodes until it has this many trials for each thread.
    pub const TRIALS_PER_THREAD: usize = 2;
    /// A node's tolerance as a share of the gap, and its most passes.
    pub const NODE: (f64, usize) = (0.05, 60);
    /// A gain under this share of the gap is too small to tell.
    pub const NOISE: f64 = 0.05;
}

/// Branching and diving in turn.
pub mod closing {
    /// By [`Turn`](crate::Turn), its share of the work.
    pub const SHARES: [f64; 4] = [1.0, 0.3, 0.7, 0.15];
    /// Likewise, the work that it is charged with at the start. A revision comes first, as it often is enough.
    pub const FIRST_CHARGES: [f64; 4] = [1.0, 0.0, 2.0, 1500.0];
    /// A turn that finds a better leaf is charged with this share of its work.
    pub const SUCCESS_CHARGE: f64 = 0.25;
    /// It counts as progress when the gap beyond the one to prove shrinks by this share.
    pub const PROGRESS: f64 = 0.02;
    /// The work so far counts as at least this many passes.
    pub const LEAST_PASSES: usize = 2500;
    /// It counts as this many once branching cannot prove the gap.
    pub const REVISING_PASSES: usize = 300;
    /// The share of the gap by which a node must undercut the best point; the rest is room for rounding.
    pub const CUTOFF_REACH: f64 = 0.999;
}

/// The exact master problem.
pub mod exact {
    /// Prices are changed by this share to find the points that tie at the optimal ones.
    pub const PLAN_MARGIN: f64 = 1e-6;
    /// The share of the cost by which the bound may fall short.
    pub const TOLERANCE: f64 = 1e-9;
    /// The tolerance to which the method of multipliers finds the first prices.
    pub const WARM_START: f64 = 1e-6;
    /// The first half-width of the box around the prices, as a share of each row's price scale.
    pub const BOX: f64 = 1e-3;
    /// By how much it widens when it binds.
    pub const BOX_GROWTH: f64 = 4.0;
    /// What a solver leaves in a variable by rounding.
    pub const NOISE: f64 = 1e-6;
}
