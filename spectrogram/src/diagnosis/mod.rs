//! Finding mistakes: in the shape, in the values, and in the sound that comes of them.
//!
//! The table in `tests/tests/cli/verdicts.rs` tests these heuristics on real arrays. Add a row for
//! each new one.

mod advice;
mod axis_statistics;
mod outcome;
mod shape;
mod statistics;
mod values;

pub(crate) use self::advice::Summary;
pub use self::advice::rounding_error;
pub(crate) use self::outcome::{implausible, too_quiet};
pub(crate) use self::shape::{ShapeCheck, check_mfcc_shape};
pub(crate) use self::statistics::ValueStatistics;
pub(crate) use self::values::{check_range, check_values};
