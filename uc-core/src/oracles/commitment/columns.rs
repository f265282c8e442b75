//! Where a unit's variables are, and what each of its columns stands for.

use std::ops::Range;

use uc_decompose::BlockView;

/// The first column of each family, which has one for each step.
pub(crate) struct ThermalColumns {
    pub steps: usize,
    pub is_on: usize,
    pub switch_on: usize,
    pub switch_off: usize,
    /// By scenario.
    pub outputs: Vec<OutputColumns>,
}

pub(crate) struct OutputColumns {
    pub prod_above: usize,
    /// By step, then segment.
    pub segments: Range<usize>,
    /// By spinning product.
    pub reserves: Vec<usize>,
    /// By downward product.
    pub down_reserves: Vec<usize>,
    /// The attainable output, and then up and down, which have no last step.
    pub flexiramp: Option<[usize; 3]>,
    /// By step, the pieces of its quadratic cost. It is empty if there is none.
    pub tangents: Vec<Vec<usize>>,
}

impl OutputColumns {
    pub(super) fn tangents_at(&self, t: usize) -> &[usize] {
        self.tangents.get(t).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    IsOn,
    SwitchOn,
    SwitchOff,
    Output,
    Segment,
    Reserve,
    DownReserve,
    Attainable,
    Up,
    Down,
    Tangent,
    /// One that joined the block, such as a start-up category.
    Extra,
    /// One of those that has turned out to be [a change of output](super::changes).
    Change,
}

impl Role {
    pub fn is_status(self) -> bool {
        matches!(self, Self::IsOn | Self::SwitchOn | Self::SwitchOff)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub role: Role,
    pub scenario: u32,
    /// For flexiramp, the step that it ramps into.
    pub step: u32,
    pub segment: u32,
}

impl ThermalColumns {
    pub fn ranges(&self) -> Vec<Range<usize>> {
        let tangents = self.outputs.iter().flat_map(|output| output.tangents.iter().flatten());
        self.families().map(|(_, _, range)| range).chain(tangents.map(|&column| column..column + 1)).collect()
    }

    pub(super) fn segment_count(&self, scenario: usize) -> usize {
        self.outputs[scenario].segments.len() / self.steps
    }

    fn families(&self) -> impl Iterator<Item = (Role, usize, Range<usize>)> {
        let whole = |first: usize| first..first + self.steps;
        let statuses = [(Role::IsOn, self.is_on), (Role::SwitchOn, self.switch_on), (Role::SwitchOff, self.switch_off)];
        let outputs = self.outputs.iter().enumerate().flat_map(move |(scenario, columns)| {
            let flexiramp = columns.flexiramp.into_iter().flat_map(move |[attainable, up, down]| {
                [
                    (Role::Attainable, whole(attainable)),
                    (Role::Up, up..up + self.steps - 1),
                    (Role::Down, down..down + self.steps - 1),
                ]
            });
            let reserves = columns.reserves.iter().map(move |&first| (Role::Reserve, whole(first)));
            let reserves =
                reserves.chain(columns.down_reserves.iter().map(move |&first| (Role::DownReserve, whole(first))));
            let always = [(Role::Output, whole(columns.prod_above)), (Role::Segment, columns.segments.clone())];
            always.into_iter().chain(reserves).chain(flexiramp).map(move |(role, range)| (role, scenario, range))
        });
        statuses.into_iter().map(move |(role, first)| (role, 0, whole(first))).chain(outputs)
    }

    /// The same, as positions in the block. An empty family must start at some column of the unit.
    pub(super) fn by_position(&self, block: &BlockView<'_>) -> Self {
        let output = |output_columns: &OutputColumns| OutputColumns {
            prod_above: block.position(output_columns.prod_above),
            segments: block.position(output_columns.segments.start)
                ..block.position(output_columns.segments.start) + output_columns.segments.len(),
            reserves: output_columns.reserves.iter().map(|&first| block.position(first)).collect(),
            down_reserves: output_columns.down_reserves.iter().map(|&first| block.position(first)).collect(),
            flexiramp: output_columns.flexiramp.map(|firsts| firsts.map(|first| block.position(first))),
            tangents: output_columns
                .tangents
                .iter()
                .map(|step| step.iter().map(|&column| block.position(column)).collect())
                .collect(),
        };
        let [is_on, switch_on, switch_off] =
            [self.is_on, self.switch_on, self.switch_off].map(|first| block.position(first));
        Self { steps: self.steps, is_on, switch_on, switch_off, outputs: self.outputs.iter().map(output).collect() }
    }

    /// By position.
    pub(super) fn symbols(&self, count: usize) -> Vec<Symbol> {
        let mut symbols = vec![Symbol { role: Role::Extra, scenario: 0, step: 0, segment: 0 }; count];
        for (role, scenario, range) in self.families().filter(|family| !family.2.is_empty()) {
            let per_step = if role == Role::Segment { self.segment_count(scenario) } else { 1 };
            let first_step = u32::from(matches!(role, Role::Up | Role::Down));
            for (step, of_step) in (first_step..).zip(symbols[range].chunks_mut(per_step)) {
                (0..)
                    .zip(of_step)
                    .for_each(|(segment, symbol)| *symbol = Symbol { role, scenario: scenario as u32, step, segment });
            }
        }
        for (scenario, output) in (0..).zip(&self.outputs) {
            for (step, pieces) in (0..).zip(&output.tangents) {
                pieces
                    .iter()
                    .for_each(|&piece| symbols[piece] = Symbol { role: Role::Tangent, scenario, step, segment: 0 });
            }
        }
        symbols
    }
}
