//! Finding mistakes: in the shape, in the values, and in how well the sound fits them.

mod content;
mod fit;
mod shape;
mod survey;

pub(crate) use self::fit::{Diagnosis, Fit, Misfit};
pub(crate) use self::shape::Reading;
pub(crate) use self::survey::Survey;
