/// How often a unit breaks down, and for how long. A solve does not use it, but simulations and studies of adequacy do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ForcedOutages {
    /// The share of the time that the unit is broken.
    pub rate: f64,
    /// The mean length of an outage, in hours.
    pub repair_hours: f64,
}
