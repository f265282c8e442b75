use crate::Series;

/// A decision of the user's own, with a value at each step. [Constraints](crate::Constraint) tie it to the rest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UserVariable {
    /// Unique among the variables. Those that share the part before `": "` are settled together under that.
    pub name: String,
    /// Its least value.
    pub minimum: Series,
    /// Its greatest value.
    pub maximum: Series,
    /// Whether it is a whole number.
    pub is_integer: bool,
    /// The cost of each unit of it.
    pub cost: Series,
    /// Times its square, on top of that.
    pub quadratic_cost: Series,
    /// Where it supplies or takes power, if it does.
    pub bus: Option<String>,
    /// The MW that each unit of it supplies there.
    pub injection: Series,
}

impl UserVariable {
    /// A continuous one within these limits, which costs nothing and is at no bus.
    pub fn new(name: impl Into<String>, minimum: impl Into<Series>, maximum: impl Into<Series>) -> Self {
        Self {
            name: name.into(),
            minimum: minimum.into(),
            maximum: maximum.into(),
            is_integer: false,
            cost: 0.0.into(),
            quadratic_cost: 0.0.into(),
            bus: None,
            injection: 1.0.into(),
        }
    }
}
