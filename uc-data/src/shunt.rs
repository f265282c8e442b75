use crate::Series;

/// A shunt device. Under DC flows it is a load that cannot be curtailed.
#[derive(Clone, Debug, PartialEq)]
pub struct Shunt {
    /// Unique among the shunt devices.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// In p.u.
    pub conductance: f64,
    /// Whether it is connected.
    pub is_on: Series<bool>,
}

impl Shunt {
    /// A device that is always connected.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, conductance: f64) -> Self {
        Self { name: name.into(), bus: bus.into(), conductance, is_on: true.into() }
    }

    /// The MW that it draws at a step, on this base.
    pub fn draw(&self, base_mva: f64, step: usize) -> f64 {
        if self.is_on[step] { base_mva * self.conductance } else { 0.0 }
    }
}
