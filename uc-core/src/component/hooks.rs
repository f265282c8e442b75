//! What a built-in kind may do beyond [`Component`](super::Component). The hooks of every built-in kind run, in the
//! order of the registry, whether or not it has entries.

use std::ops::Range;

use uc_decompose::BlockLayout;

use super::{Audit, Builder, List, NestedOutput, Slot};
use crate::diagnostic::Findings;
use crate::format::{Context, Entry, Node};
use crate::solve::{Extractor, Multipliers};
use crate::{Diagnostic, Model, Result, Scenario, Schedule, UcModel, Var};

/// Where a window lies.
pub(crate) struct Window<'a> {
    pub whole: &'a Scenario,
    pub steps: Range<usize>,
    /// The schedule of the steps that earlier windows have settled, if there are any.
    pub so_far: Option<&'a Schedule>,
}

type WriteOwn = for<'a> fn(&'a Scenario, usize, &str, bool) -> Option<Node<'a>>;
type Extract = fn(&Extractor<'_>, &mut Schedule) -> Result<f64>;
type IntegerDecisions = fn(&UcModel, usize, &Schedule) -> Vec<(Var, f64)>;

#[derive(Clone, Copy)]
pub(crate) struct Hooks {
    /// The field of [`Scenario`] that holds its entries, if one does.
    pub list: Option<Slot<Scenario, dyn List>>,
    pub nested_tables: &'static [NestedOutput],

    /// Reads the keys that have a shape of their own, into its last entry.
    pub read_own: fn(&mut Scenario, &mut Entry<'_>, Context),
    /// The value of such a key, for the entry at a position; the flag says whether the format is 0.5.
    pub write_own: WriteOwn,
    /// Whether its entries use what format 0.4 lacks. A kind with no `list` always does.
    pub needs_05: fn(&Scenario) -> bool,
    /// Changes sound data, with a warning. A second pass changes nothing.
    pub repair: fn(&mut Scenario, &mut Findings),
    /// The demands on single entries that no schedule can meet.
    pub contradictions: fn(&Scenario) -> Vec<Diagnostic>,

    /// About how many terms a step of its rows has, beyond a few for each entry.
    pub terms: fn(&Scenario) -> f64,
    /// Whether it scales its own costs by the probability, and `extract` returns them.
    pub keeps_own_costs: bool,
    /// Adds the rows that sum over every kind's contributions.
    pub close: fn(&mut Model, &mut Builder<'_>),
    /// The blocks that have a dynamic program.
    pub blocks: fn(&UcModel) -> Vec<BlockLayout>,

    /// Fills the tables that are no plain values of the model.
    pub extract: Extract,
    /// Fills the tables that follow from the others, and from the prices if there are any.
    pub derive: fn(&Scenario, &mut Schedule),
    /// The values at which LMPs hold the integer variables of one scenario that are in no table.
    pub integer_decisions: IntegerDecisions,
    pub write_prices: fn(&Scenario, &Multipliers, &mut Schedule),
    /// Checks what depends on every kind's contributions.
    pub validate_last: fn(&mut Audit<'_>),

    /// Cuts what its fields do not, before the scenario is cut to these steps.
    pub slice: fn(&mut Scenario, &Range<usize>),
    /// Adapts a window of a rolling horizon to the rest of that.
    pub look_ahead: fn(&mut Scenario, &Window<'_>),
    /// Places a real-time market, by its first step, in the day-ahead.
    pub in_market: fn(&mut Scenario, &Scenario, usize),
    /// How many steps a window must share with the one before, since they depend on its own.
    pub overlap: fn(&Scenario) -> usize,
    /// Whether a first window can be infeasible though the whole horizon is not.
    pub narrows_windows: fn(&Scenario) -> bool,
}

impl Hooks {
    pub const NONE: Self = Self {
        list: None,
        nested_tables: &[],
        read_own: |_, _, _| {},
        write_own: |_, _, _, _| None,
        needs_05: |_| false,
        repair: |_, _| {},
        contradictions: |_| Vec::new(),
        terms: |_| 0.0,
        keeps_own_costs: false,
        close: |_, _| {},
        blocks: |_| Vec::new(),
        extract: |_, _| Ok(0.0),
        derive: |_, _| {},
        integer_decisions: |_, _, _| Vec::new(),
        write_prices: |_, _, _| {},
        validate_last: |_| {},
        slice: |_, _| {},
        look_ahead: |_, _| {},
        in_market: |_, _, _| {},
        overlap: |_| 0,
        narrows_windows: |_| false,
    };
}

/// The slot of a list that a field of [`Scenario`] holds.
macro_rules! list_in {
    ($field:ident) => {
        Some($crate::component::Slot { get: |own| &own.$field, get_mut: |own| &mut own.$field })
    };
}
pub(crate) use list_in;
