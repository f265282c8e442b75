//! Why a price is what it is, and why a unit does what it does.

mod marginal;
mod moment;
mod opposite;
mod parts;
mod price;
mod question;
mod unit;

pub use marginal::MarginalUnit;
pub use moment::Moment;
pub use opposite::OppositeStatus;
pub use parts::{PartKind, PricePart};
pub use price::PriceExplanation;
pub use question::{Explanation, Question};
pub use unit::UnitExplanation;
