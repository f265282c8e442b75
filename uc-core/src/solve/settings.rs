//! Every tuning constant of the search. Those of the decomposition itself are in `uc-decompose`.

/// The phases on the decomposition.
pub mod decomposition {
    /// The decomposition works to no finer gap than this; the rest is the solver's.
    pub const FINEST_GAP: f64 = 1e-4;
    /// The first bound is worked out to this share of the gap.
    pub const ROOT_TOLERANCE: f64 = 0.05;
    /// If the first schedule does not prove the gap, the bound is worked out further, to this share of the gap.
    pub const SECOND_BOUND_TOLERANCE: f64 = 0.01;
    /// Maximum number of passes for that second bound.
    pub const SECOND_BOUND_PASSES: usize = 100;
    /// With at least this many steps for each block that has decisions, the blocks are few.
    pub const STEPS_PER_BLOCK: usize = 2;
    /// If after this many passes their mix is still further than that share from the bound, the linear program is quicker.
    pub const SLOW_START: (usize, f64) = (32, 0.003);
    /// The share of the remaining time that the first bound may take.
    pub const ROOT_TIME: f64 = 0.4;
    /// The share of the remaining time that cutting planes may take.
    pub const CUTTING_TIME: f64 = 0.3;
    /// The share of the remaining time that the first dive may take.
    pub const DIVE_TIME: f64 = 0.9;
    /// Likewise for a sketch, whose dispatch is slow.
    pub const SKETCH_TIME: f64 = 0.7;
    /// Likewise for a second sketch, which mends the first.
    pub const SECOND_SKETCH_TIME: f64 = 0.5;
    /// The share of the remaining time that the second bound may take.
    pub const SECOND_BOUND_TIME: f64 = 0.1;
    /// The share of the remaining time that reduced-cost fixing may take.
    pub const FIXING_TIME: f64 = 0.3;
    /// Branching is left to the solver once this many times the work so far has closed little of the gap.
    pub const PATIENCE: f64 = 1.5;
    /// A tree is weak if it has raised the bound by less than this share of what that lacks.
    pub const WEAK_BRANCHING: f64 = 0.05;
    /// The passes after which a weak tree makes way for windows, where those suit the model.
    pub const SHORT_TRIAL: usize = 300;
    /// Likewise for the solver, on a small model.
    pub const LONG_TRIAL: usize = 2000;
    /// The patience for a gap so fine that the solver must prove it anyway.
    pub const PATIENCE_AT_FINE_GAP: f64 = 0.15;
    /// Patience grows by one for this many flow limits, since each slows the solver more than it does the decomposition.
    pub const LIMITS_PER_PATIENCE: f64 = 50.0;
    /// With more flow limits than this, a first bound and schedule are worked out to about that gap.
    pub const MANY_LIMITS: usize = 500;
    pub const EARLY_GAP: f64 = 0.005;
    /// A horizon is long from this many steps on.
    pub const LONG_HORIZON: usize = 60;
    /// With more linking rows than this for each step of each scenario, it gets a sketch whatever the gap.
    pub const MANY_ROWS_PER_STEP: usize = 20;
    /// The bound before a sketch is worked out to this share of the cost.
    pub const ROUGH_TOLERANCE: f64 = 0.002;
    /// If the many limits are more than this for each step of each scenario, the grid is congested, and all dives hurry.
    pub const LIMITS_OF_CONGESTED_STEP: usize = 10;
    /// If the supply in doubt is worth less than this many times the gap, or no flow limit binds, cutting planes wait
    /// until a dive has fallen short.
    pub const LITTLE_IN_DOUBT: f64 = 8.0;
    /// Below this gap, the first dive is cautious. A wider one is mostly asked of a few large units, where one too many is expensive.
    pub const WIDE_GAP: f64 = 0.005;
    /// The shares by which prices may be off in a dispatch that leaves out the outputs that they rule out.
    pub const NARROW_MARGIN: f64 = 0.03;
    pub const WIDE_MARGIN: f64 = 0.2;
    /// With more products than this for each unit, reserves are narrowed too: they would be most of the linear program.
    pub const MANY_RESERVES: usize = 2;
    /// A dispatch may cost this share of the gap more than its dive expected, before a wider margin is tried.
    pub const DISPATCH_SLACK: f64 = 0.05;
    /// If the solver must price more than this share of the blocks, one linear program of the whole is quicker.
    pub const MOST_SOLVER_BLOCKS: f64 = 0.5;
    /// The tolerance of a bound that is only reported, and its most passes.
    pub const ROUGH_BOUND: (f64, usize) = (0.001, 50);
    /// It is not reported if it is further than this share from the mix's cost.
    pub const USELESS_BOUND: f64 = 0.02;
    /// With more blocks than this for the solver, the first schedule does not wait for them.
    pub const FEW_SOLVER_BLOCKS: usize = 4;
    /// The gap to which the unedited model is solved for that schedule's commitment.
    pub const UNEDITED_MODEL_GAP: f64 = 0.01;
}

/// The search of neighbourhoods.
pub mod neighbourhoods {
    /// A status that is this near its share in the relaxation agrees with it.
    pub const AGREEMENT: f64 = 1e-4;
    /// Neighbourhood search ends after this many failures in a row.
    pub const MOST_FAILURES: usize = 2;
    /// A neighbourhood has failed if it leaves at least this share of the gap.
    pub const FAILURE_SHARE: f64 = 0.95;
    /// About how many units a neighbourhood frees.
    pub const UNITS: usize = 25;
}

/// Windows of time.
pub mod windows {
    /// The steps that a window of the first schedule keeps, and how many further ones it looks at.
    pub const FIRST: (usize, usize) = (12, 6);
    /// The steps to either side of a window that are free to answer it, and whose decisions are whole too.
    pub const MARGIN: usize = 2;
    /// The steps of the first windows that improve a schedule.
    pub const SHORT: usize = 8;
    /// Those windows free each status that is within this many steps of one in dispute.
    pub const REACH: usize = 1;
    /// Each round's windows are this many times as long as the last one's.
    pub const GROWTH: usize = 3;
    /// A sweep or a round has failed if it leaves at least this share of the gap.
    pub const FAILURE_SHARE: f64 = 0.93;
    /// The windows stop growing after this many failures in a row.
    pub const MOST_FAILURES: usize = 2;
    /// The solver is too slow on a window with more columns than this.
    pub const MOST_COLUMNS: usize = 6000;
    /// All windows together may leave this share of the gap to prove, or that share of the open gap if that is more.
    pub const TOLERANCE: (f64, f64) = (0.3, 0.03);
    /// The most nodes of a window that looks for a schedule.
    pub const NODES: u32 = 100;
    /// Likewise for a bound, most of which comes from the solver's cutting planes.
    pub const BOUND_NODES: u32 = 10;
    /// A window's bound is high enough at this many times its share of what the proof lacks. Others fall short of theirs.
    pub const ENOUGH_RISE: f64 = 2.0;
    /// The share of the remaining time that a bound may take.
    pub const BOUND_TIME: f64 = 0.8;
    /// The first schedule is made in chains of windows, side by side. Each end of a chain costs a little, so one has at least
    /// the first number of windows, and is split beyond the threads only if it keeps the second.
    pub const CHAIN: (usize, usize) = (3, 12);
    /// The first pass is late if it lacks this many times the time that its pace needs. Its windows' gaps then grow by
    /// the second number at each turn, up to the third.
    pub const HASTE: (f64, f64, f64) = (1.2, 4.0, 256.0);
    /// A window that mends a commitment may leave this many times its share of the gap: there are few of them.
    pub const MENDING_HASTE: f64 = 8.0;
    /// A window that has no whole point is doubled at most this often.
    pub const MOST_WIDENINGS: usize = 3;
    /// A dive first tries rounding up from this share.
    pub const ROUND_UP_FROM: f64 = 0.3;
    /// It rounds up together the shares from this one up that are at least that many steps apart.
    pub const BATCH: (f64, usize) = (0.5, 2);
    /// After a batch that cost too much, it rounds this many shares one by one.
    pub const BATCH_BACK_OFF: usize = 3;
}

/// Linear programs with many more columns than rows.
pub mod sifting {
    /// A dispatch with more outputs of profiled units than this, on a grid, takes its first guess from the decomposition.
    pub const MANY_OUTPUTS: usize = 5000;
    /// The decomposition's bound for that guess is worked out to this share of the cost.
    pub const GUESS_TOLERANCE: f64 = 3e-4;
    /// A variable is fixed at its bound if an error of this share in the prices would leave it there.
    pub const PRICE_MARGIN: f64 = 0.1;
    /// After this many rounds, nothing is held.
    pub const MOST_ROUNDS: usize = 8;
    /// A reduced cost may have the wrong sign by this share of the cost, as it may for a solver.
    pub const DUAL_TOLERANCE: f64 = 1e-8;
    /// A reduced cost within this share of having the wrong sign releases its variable too.
    pub const NEAR: f64 = 0.02;
    /// A guess this near a bound means that bound.
    pub const AT_BOUND: f64 = 1e-7;
}

/// Screening for the master problem.
pub mod screening {
    /// The most limits that one screening adds to a step.
    pub const LIMITS_PER_STEP: usize = 15;
    /// The mix is only approximate, so smaller overloads, in MW, are left to the solver's dispatch.
    pub const SLIGHT_OVERLOAD: f64 = 0.01;
    /// Every outage is tried once the master has done this many times the work of that.
    pub const ALL_OUTAGES_RATIO: usize = 6;
    /// The outages noted for each line: the runners-up are the likeliest to cause its next overload.
    pub const RUNNERS_UP: usize = 3;
}

/// The linear relaxation, and the solver's small problems.
pub mod general {
    /// A model with no more variables than this is quick to prove, so its search never settles for a fallback gap.
    pub const FEW_VARIABLES: usize = 2000;
    /// With quadratic costs, a search aims at this share of the gap, and leaves the rest to the error of their tangents.
    pub const GAP_BESIDE_TANGENTS: f64 = 0.9;
    /// The most rounds of capacity cuts on the relaxation.
    pub const CUT_ROUNDS: usize = 4;
    /// Capacity cuts come from the flow limits that have less room than this share.
    pub const NEAR_LIMIT: f64 = 0.5;
    /// A capacity cut must be violated by this share of its size.
    pub const LEAST_CUT_DEPTH: f64 = 0.01;
    /// The solver's schedules are screened as they come if they are within this share of the bound.
    pub const WORTH_SCREENING: f64 = 0.05;
    /// The solver's search ends when only this share is left of the memory that was free at the first check.
    pub const LEAST_FREE_MEMORY: f64 = 0.15;
    /// The time between two checks of the free memory.
    pub const MEMORY_CHECKS: std::time::Duration = std::time::Duration::from_secs(1);
    /// A small problem that needs more nodes than this is not worth finishing.
    pub const SMALL_PROBLEM_NODES: u32 = 300;
    /// A small problem is solved to this share of the gap.
    pub const SMALL_PROBLEM_GAP: f64 = 0.1;
}

/// The second solve that removes small penalties.
pub mod small_penalties {
    /// A smaller slack, in MW, is a solver's rounding.
    pub const NOISE: f64 = 1e-4;
    /// How many times higher the penalties are made.
    pub const FACTOR: f64 = 100.0;
    /// A status is free within this many steps, beyond the unit's minimum times, of one that pays a penalty.
    pub const NEARBY_STEPS: usize = 2;
    /// The second solve may take as long as the first did, or this many seconds if that is longer.
    pub const LEAST_SECONDS: u64 = 10;
}
