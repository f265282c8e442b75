//! What the dynamic program knows of one step.

/// The status before and at a step. A run's last step is told apart, since limits may tighten before a stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Transition {
    Idle,
    Stop,
    Start,
    Run,
    StartLast,
    RunLast,
}

impl Transition {
    pub const ALL: [Self; 6] = [Self::Idle, Self::Stop, Self::Start, Self::Run, Self::StartLast, Self::RunLast];
    /// Each way to be on, and the same before a stop.
    pub const ON: [(Self, Self); 2] = [(Self::Start, Self::StartLast), (Self::Run, Self::RunLast)];

    pub fn of(was_on: bool, is_on: bool, stops_next: bool) -> Self {
        Self::ALL[usize::from(was_on) + 2 * usize::from(is_on) + 2 * usize::from(is_on && stops_next)]
    }

    pub fn was_on(self) -> bool {
        self as usize % 2 == 1
    }

    pub fn is_on(self) -> bool {
        self as usize >= 2
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ByTransition<T>(pub [T; 6]);

impl<T> std::ops::Index<Transition> for ByTransition<T> {
    type Output = T;

    #[inline]
    fn index(&self, transition: Transition) -> &T {
        &self.0[transition as usize]
    }
}

impl<T> std::ops::IndexMut<Transition> for ByTransition<T> {
    fn index_mut(&mut self, transition: Transition) -> &mut T {
        &mut self.0[transition as usize]
    }
}

/// An output that the unit has or could reach at a step. With p the output above the minimum, and q that of the step
/// before:
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Level {
    /// p.
    Output,
    /// p plus all spinning reserve.
    Headroom,
    /// The attainable output of flexiramp.
    Attainable,
    /// q plus up-flexiramp.
    Up,
    /// q less down-flexiramp.
    Down,
}

impl Level {
    pub const FLEXIRAMP: [Self; 3] = [Self::Attainable, Self::Up, Self::Down];
}

/// max(floor, q − fall) ≤ level ≤ min(cap, q + rise).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Band {
    pub floor: f64,
    pub cap: f64,
    pub rise: f64,
    pub fall: f64,
}

impl Band {
    pub const FREE: Self =
        Self { floor: f64::NEG_INFINITY, cap: f64::INFINITY, rise: f64::INFINITY, fall: f64::INFINITY };

    pub fn lowest(&self, q: f64) -> f64 {
        self.floor.max(q - self.fall)
    }

    pub fn highest(&self, q: f64) -> f64 {
        self.cap.min(q + self.rise)
    }

    /// Takes the upper limits of a level that it is at most `margin` above.
    pub fn keep_under(&mut self, other: &Self, margin: f64) {
        self.cap = self.cap.min(other.cap + margin);
        self.rise = self.rise.min(other.rise + margin);
    }
}

/// One scenario's, at one step.
#[derive(Clone, PartialEq)]
pub(super) struct Rules {
    pub output: ByTransition<Band>,
    pub headroom: ByTransition<Band>,
    /// By [`Level::FLEXIRAMP`].
    pub flexiramp: Option<Box<[ByTransition<Band>; 3]>>,
    /// Each segment that can hold anything: its number, its least value, and how much more it holds.
    pub segments: Vec<(usize, f64, f64)>,
    /// What they hold in all.
    pub capacity: f64,
    /// The spinning products that it may provide, if none has a cap of its own.
    pub products: Vec<usize>,
    /// Otherwise the first position of each, with its cap.
    pub capped: Vec<(usize, f64)>,
    /// Likewise for the downward products.
    pub downward: Vec<(usize, f64)>,
    /// The most output if the next step is a stop.
    pub last_cap: f64,
    /// Whether a coming stop changes more than that: of the output, of the headroom, and of flexiramp.
    pub last_differs: [bool; 3],
}

/// Most steps have the rules of the one before.
pub(super) struct RuleBook {
    pub distinct: Vec<Rules>,
    /// By step, then scenario.
    pub positions: Vec<u32>,
    pub scenarios: usize,
}

impl RuleBook {
    #[inline]
    pub fn at(&self, t: usize, scenario: usize) -> &Rules {
        &self.distinct[self.positions[t * self.scenarios + scenario] as usize]
    }
}
