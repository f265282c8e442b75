//! Gathers what the rows and bounds say of each level, under each transition, and draws the conclusions.

use uc_decompose::BlockView;

use super::columns::ThermalColumns;
use super::forms::{Form, Subject};
use super::rules::{Band, ByTransition, Level, RuleBook, Rules, Transition};
use super::status::Status;
use crate::oracles::convex::TOUCH;

/// One scenario's, at one step.
#[derive(Clone)]
struct Table {
    /// By [`Level`].
    bands: [ByTransition<Band>; 5],
    /// By level, the most by which it can be above the attainable output.
    leads: [ByTransition<f64>; 5],
    /// Its part of the segments.
    segments: std::ops::Range<usize>,
    is_defined: bool,
    has_footroom: bool,
    /// If some spinning product has a cap of its own, the most headroom. Known once closed.
    capped_headroom: Option<f64>,
}

#[derive(Clone, Copy)]
struct Segment {
    least: f64,
    caps: ByTransition<f64>,
    /// How much it holds above its least, and the output at which it begins to be used. Known once closed.
    width: f64,
    begins_at: f64,
}

pub(super) struct Limits {
    steps: usize,
    /// By scenario, then step.
    tables: Vec<Table>,
    segments: Vec<Segment>,
    /// Each row that limits a segment, with that segment.
    segment_rows: Vec<(usize, usize)>,
    /// Each row that limits the rise of the headroom, with its table.
    ramp_rows: Vec<(usize, usize)>,
}

fn is_near(first: f64, second: f64) -> bool {
    first == second || (first - second).abs() <= TOUCH
}

impl Limits {
    pub fn from_bounds(block: &BlockView<'_>, columns: &ThermalColumns) -> Result<Self, String> {
        let steps = columns.steps;
        let mut limits = Self {
            steps,
            tables: Vec::with_capacity(columns.outputs.len() * steps),
            segments: Vec::new(),
            segment_rows: Vec::new(),
            ramp_rows: Vec::new(),
        };
        let not_negative = |position: usize| match block.bounds(position) {
            (lower, _) if lower < 0.0 => Err(format!("{} may be negative", block.column_name(position))),
            bounds => Ok(bounds),
        };
        for (scenario, output) in columns.outputs.iter().enumerate() {
            let count = columns.segment_count(scenario);
            for t in 0..steps {
                let first = limits.segments.len();
                for position in output.segments.start + t * count..output.segments.start + (t + 1) * count {
                    let (least, most) = not_negative(position)?;
                    limits.segments.push(Segment { least, caps: ByTransition([most; 6]), width: 0.0, begins_at: 0.0 });
                }
                output
                    .reserves
                    .iter()
                    .chain(&output.down_reserves)
                    .try_for_each(|first| not_negative(first + t).map(drop))?;
                let between = |(floor, cap): (f64, f64)| Band { floor, cap, ..Band::FREE };
                let mut bands =
                    [between(block.bounds(output.prod_above + t)), Band::FREE, Band::FREE, Band::FREE, Band::FREE];
                if let Some([attainable, up, down]) = output.flexiramp {
                    bands[Level::Attainable as usize] = between(block.bounds(attainable + t));
                    if let Some((up, down)) =
                        t.checked_sub(1).map(|from| (block.bounds(up + from), block.bounds(down + from)))
                    {
                        bands[Level::Up as usize] = Band { rise: up.1, fall: -up.0, ..Band::FREE };
                        bands[Level::Down as usize] = Band { rise: -down.0, fall: down.1, ..Band::FREE };
                    }
                }
                let (bands, leads) = (bands.map(|band| ByTransition([band; 6])), [ByTransition([f64::INFINITY; 6]); 5]);
                limits.tables.push(Table {
                    bands,
                    leads,
                    segments: first..limits.segments.len(),
                    is_defined: false,
                    has_footroom: false,
                    capped_headroom: None,
                });
            }
        }
        Ok(limits)
    }

    pub fn define(&mut self, scenario: usize, t: usize) {
        self.tables[scenario * self.steps + t].is_defined = true;
    }

    pub fn limit_footroom(&mut self, scenario: usize, t: usize) {
        self.tables[scenario * self.steps + t].has_footroom = true;
    }

    pub fn band(&self, scenario: usize, t: usize, level: Level, transition: Transition) -> &Band {
        &self.tables[scenario * self.steps + t].bands[level as usize][transition]
    }

    /// What a segment holds at this output, if the cheapest fill first.
    pub fn usage(&self, scenario: usize, t: usize, segment: usize, output: f64) -> f64 {
        self.segments[self.tables[scenario * self.steps + t].segments.start + segment].usage(output)
    }

    /// Takes what the row says with its distant statuses at their loosest. Returns whether that is all it says.
    pub fn absorb(&mut self, form: &Form, status: &mut Status) -> bool {
        let (table, mut is_absorbed) = (&mut self.tables[form.scenario * self.steps + form.step], true);
        for side in form.sides() {
            let Some(subject) = form.subject(side.0) else {
                is_absorbed = false;
                continue;
            };
            let (rooms, is_exact) = form.room(side, status);
            is_absorbed &= is_exact;
            let lower = |limit: &mut f64, room: f64| *limit = if room < *limit { room } else { *limit };
            let mut each_band = |level: Level, change: &dyn Fn(&mut Band, f64)| {
                table.bands[level as usize].0.iter_mut().zip(rooms.0).for_each(|(band, room)| change(band, room));
            };
            self.ramp_rows.extend(
                (subject == Subject::Rise(Level::Headroom))
                    .then_some((form.row, form.scenario * self.steps + form.step)),
            );
            match subject {
                Subject::Cap(level) => each_band(level, &|band, room| lower(&mut band.cap, room)),
                Subject::Rise(level) => each_band(level, &|band, room| lower(&mut band.rise, room)),
                Subject::Fall(level) => each_band(level, &|band, room| lower(&mut band.fall, room)),
                Subject::Floor(level) => each_band(level, &|band, room| band.floor = band.floor.max(-room)),
                Subject::Lead(level) => {
                    table.leads[level as usize].0.iter_mut().zip(rooms.0).for_each(|(lead, room)| lower(lead, room))
                }
                Subject::Segment(nth) => {
                    let segment = table.segments.start + nth;
                    self.segments[segment].caps.0.iter_mut().zip(rooms.0).for_each(|(cap, room)| lower(cap, room));
                    self.segment_rows.push((form.row, segment));
                }
                Subject::Nothing => {
                    status.allowed[form.step].0.iter_mut().zip(rooms.0).for_each(|(is, room)| *is &= room >= -1e-6)
                }
            }
        }
        is_absorbed
    }

    /// Passes limits down from one level to another, and rules out the transitions that leave no output. Returns the
    /// reserves whose own bounds are not implied.
    pub fn close(
        &mut self,
        block: &BlockView<'_>,
        columns: &ThermalColumns,
        status: &mut Status,
    ) -> Result<Vec<usize>, String> {
        let mut priced_bounds = Vec::new();
        for (nth, table) in self.tables.iter_mut().enumerate() {
            let (of_scenario, t) = (&columns.outputs[nth / self.steps], nth % self.steps);
            let fault =
                |what: &str| Err(format!("no row keeps {} {what}", block.column_name(of_scenario.prod_above + t)));
            if !table.is_defined && !table.segments.is_empty() {
                return fault("equal to the sum of its segments");
            }
            let segments = &mut self.segments[table.segments.clone()];
            let most_reserve: f64 = of_scenario.reserves.iter().map(|first| block.bounds(first + t).1).sum();
            let (mut headroom, mut holds_while_off) = (0.0_f64, false);
            for transition in Transition::ALL {
                let output = table.close(transition, segments, most_reserve, of_scenario.flexiramp.is_some());
                let (floor, cap) = if transition.is_on() {
                    (output.floor, output.cap)
                } else {
                    (output.floor.max(0.0), output.cap.min(0.0))
                };
                let has_room = floor <= cap + TOUCH
                    && segments.iter().all(|segment| segment.least <= segment.caps[transition] + TOUCH);
                status.allowed[t][transition] &= has_room;
                if !status.allowed[t][transition] {
                    continue;
                }
                let has_flexiramp =
                    |level: &&Level| of_scenario.flexiramp.is_some() && (t > 0 || **level == Level::Attainable);
                let mut flexiramp =
                    Level::FLEXIRAMP.iter().filter(has_flexiramp).map(|&level| table.bands[level as usize][transition]);
                let reach = table.bands[Level::Headroom as usize][transition].cap;
                if !transition.is_on() && (output.cap > TOUCH || output.floor < -TOUCH) {
                    return fault("at zero while the unit is off");
                } else if !table.is_defined && transition.is_on() && (output.cap > TOUCH || output.floor < -TOUCH) {
                    return fault("equal to the sum of its segments");
                } else if reach.is_infinite()
                    || flexiramp.any(|band| band.lowest(0.0).is_infinite() || band.highest(0.0).is_infinite())
                {
                    return fault("and its reserves finite");
                }
                headroom = headroom.max(reach - floor);
                holds_while_off |= !transition.is_on() && reach > TOUCH;
                segments.iter_mut().for_each(|segment| {
                    segment.width = segment.width.max(segment.caps[transition].min(cap) - segment.least)
                });
            }
            let first = of_scenario.segments.start + t * segments.len();
            set_fill_order(segments, |k| block.cost(first + k));
            let caps = |position: &usize| (f64::MIN_POSITIVE..headroom - TOUCH).contains(&block.bounds(*position).1);
            let [spinning, downward] = [&of_scenario.reserves, &of_scenario.down_reserves]
                .map(|firsts| firsts.iter().map(move |first| first + t));
            table.capped_headroom =
                (!holds_while_off && spinning.clone().any(|position| caps(&position))).then_some(headroom);
            let has_floor = |position: &usize| block.bounds(*position).0 > 0.0;
            priced_bounds.extend(spinning.filter(|position| has_floor(position) || holds_while_off && caps(position)));
            priced_bounds.extend(downward.filter(has_floor));
            if !of_scenario.down_reserves.is_empty() && !table.has_footroom {
                return fault("above its downward reserve");
            }
        }
        Ok(priced_bounds)
    }

    /// Products with caps of their own are [tiers](super::tiers), which know nothing of the last output.
    pub fn ramps_of_capped_reserve(&self) -> impl Iterator<Item = usize> {
        let binds = |table: &Table| {
            [Transition::Run, Transition::RunLast].into_iter().any(|transition| {
                let band = table.bands[Level::Headroom as usize][transition];
                table.capped_headroom.is_some() && band.rise + TOUCH < band.cap
            })
        };
        self.ramp_rows.iter().filter(move |(_, table)| binds(&self.tables[*table])).map(|row| row.0)
    }

    /// The program keeps only the sum of the segments' limits, which is enough if they spare the cheapest.
    pub fn rows_out_of_fill_order(&self, status: &Status) -> Vec<usize> {
        let mut is_broken = vec![false; self.segments.len()];
        for (nth, table) in self.tables.iter().enumerate() {
            for transition in Transition::ALL
                .into_iter()
                .filter(|&candidate| candidate.is_on() && status.is_possible(nth % self.steps, candidate))
            {
                let cap = table.bands[Level::Output as usize][transition].cap;
                for k in table.segments.clone() {
                    is_broken[k] |= self.segments[k].usage(cap) > self.segments[k].caps[transition] + TOUCH;
                }
            }
        }
        self.segment_rows.iter().filter(|(_, segment)| is_broken[*segment]).map(|(row, _)| *row).collect()
    }

    pub fn into_rules(self, block: &BlockView<'_>, columns: &ThermalColumns, status: &mut Status) -> RuleBook {
        let scenarios = columns.outputs.len();
        let mut book = RuleBook { distinct: Vec::new(), positions: vec![0; self.tables.len()], scenarios };
        for t in 0..self.steps.saturating_sub(1) {
            let is_asked =
                |base: Transition| status.allowed[t + 1][Transition::Stop] && (base.was_on() || status.may_be_brief(t));
            status.last_differs[t] = Transition::ON
                .into_iter()
                .any(|(base, last)| is_asked(base) && status.allowed[t][base] != status.allowed[t][last]);
        }
        for (nth, mut table) in self.tables.into_iter().enumerate() {
            let (scenario, t) = (nth / self.steps, nth % self.steps);
            let of_scenario = &columns.outputs[scenario];
            let (last_cap, last_differs) = table.compare_last_steps(t, status);
            let segments =
                self.segments[table.segments].iter().enumerate().map(|(k, piece)| (k, piece.least, piece.width));
            let capacity = segments.clone().map(|(_, least, width)| least + width).sum();
            let with_caps = |firsts: &[usize], most: f64| {
                let caps = firsts.iter().map(|first| (*first, block.bounds(first + t).1.min(most)));
                caps.filter(|cap| cap.1 > 0.0).collect::<Vec<_>>()
            };
            let offers =
                |r: &usize| table.capped_headroom.is_none() && block.bounds(of_scenario.reserves[*r] + t).1 > 0.0;
            let rules = Rules {
                capped: with_caps(&of_scenario.reserves, table.capped_headroom.unwrap_or(0.0)),
                downward: with_caps(&of_scenario.down_reserves, capacity),
                output: table.bands[Level::Output as usize],
                headroom: table.bands[Level::Headroom as usize],
                flexiramp: of_scenario
                    .flexiramp
                    .map(|_| Box::new(Level::FLEXIRAMP.map(|level| table.bands[level as usize]))),
                capacity,
                segments: segments.filter(|&(_, least, width)| least + width > 0.0).collect(),
                products: (0..of_scenario.reserves.len()).filter(offers).collect(),
                last_cap,
                last_differs,
            };
            if book.distinct.last() != Some(&rules) {
                book.distinct.push(rules);
            }
            book.positions[t * scenarios + scenario] = book.distinct.len() as u32 - 1;
        }
        book.distinct.shrink_to_fit();
        book
    }
}

impl Segment {
    fn usage(&self, output: f64) -> f64 {
        self.least + (output - self.begins_at).min(self.width).max(0.0)
    }
}

fn set_fill_order(segments: &mut [Segment], cost: impl Fn(usize) -> f64) {
    let mut order: Vec<usize> = (0..segments.len()).collect();
    order.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    let mut output: f64 = segments.iter().map(|segment| segment.least).sum();
    for k in order {
        segments[k].begins_at = output;
        output += segments[k].width;
    }
}

impl Table {
    /// Returns the output's band.
    fn close(&mut self, transition: Transition, segments: &[Segment], most_reserve: f64, has_flexiramp: bool) -> Band {
        let levels = if has_flexiramp { 0..5 } else { 0..2 };
        for bands in self.bands[levels.clone()].iter_mut().filter(|_| !transition.was_on()) {
            let band = bands[transition];
            bands[transition] = Band { floor: band.lowest(0.0), cap: band.highest(0.0), ..Band::FREE };
        }
        let attainable = self.bands[Level::Attainable as usize][transition];
        for level in levels.filter(|_| has_flexiramp) {
            self.bands[level][transition].keep_under(&attainable, self.leads[level][transition]);
        }
        let [output, headroom, ..] = self.bands.each_mut().map(|bands| &mut bands[transition]);
        output.keep_under(headroom, 0.0);
        if self.is_defined {
            output.floor = output.floor.max(segments.iter().map(|segment| segment.least).sum());
            output.cap = output.cap.min(segments.iter().map(|segment| segment.caps[transition]).sum());
        }
        headroom.cap = headroom.cap.min(output.cap + most_reserve);
        *output
    }

    /// Returns the output's cap before a stop, and what else differs then. Where a transition cannot come before a
    /// stop, its limits then become its usual ones, so that more steps are alike.
    fn compare_last_steps(&mut self, t: usize, status: &Status) -> (f64, [bool; 3]) {
        let possible = || Transition::ON.into_iter().filter(|&(_, last)| status.is_possible(t, last));
        let caps = possible().map(|(_, last)| self.bands[Level::Output as usize][last].cap);
        let last_cap = caps.reduce(f64::max).unwrap_or(f64::INFINITY);
        let differs = |level: Level| {
            possible().any(|(base, last)| {
                let (usual, last) = (self.bands[level as usize][base], self.bands[level as usize][last]);
                let cap = if level == Level::Output { usual.cap.min(last_cap) } else { usual.cap };
                let pairs =
                    [(cap, last.cap), (usual.floor, last.floor), (usual.rise, last.rise), (usual.fall, last.fall)];
                // A level that is looser before a stop must be told apart too, or the usual limit would cut it off.
                pairs.into_iter().any(|(first, second)| !is_near(first, second))
            })
        };
        let last_differs =
            [differs(Level::Output), differs(Level::Headroom), Level::FLEXIRAMP.into_iter().any(differs)];
        for (base, last) in Transition::ON.into_iter().filter(|&(_, last)| !status.is_possible(t, last)) {
            self.bands.iter_mut().for_each(|bands| bands[last] = bands[base]);
        }
        (last_cap, last_differs)
    }
}
