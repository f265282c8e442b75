use crate::Series;

/// Limits on a weighted sum of flows, before any contingency.
#[derive(Clone, Debug, PartialEq)]
pub struct Interface {
    /// Unique among the interfaces.
    pub name: String,
    /// The names of lines and links, each with its weight.
    pub members: Vec<(String, f64)>,
    /// The least sum, with its sign.
    pub lower_limit: Series,
    /// The greatest sum.
    pub upper_limit: Series,
    /// The price of a sum beyond either limit. A negative one makes both hard.
    pub penalty: Series,
}

impl Interface {
    /// An interface with no limits, and the default penalty.
    pub fn new(name: impl Into<String>, members: &[(&str, f64)]) -> Self {
        Self {
            name: name.into(),
            members: members.iter().map(|&(name, weight)| (name.to_owned(), weight)).collect(),
            lower_limit: f64::NEG_INFINITY.into(),
            upper_limit: f64::INFINITY.into(),
            penalty: 5000.0.into(),
        }
    }
}
