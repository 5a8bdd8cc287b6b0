//! Pieces that several methods are made of.

mod gradient;
mod guess;
mod integrator;
mod refiner;
mod single_pass;

pub(super) use gradient::Gradient;
pub(super) use guess::{Guesser, Neighbours, PhaseRule};
pub(super) use integrator::{Integrator, PhaseSteps};
pub(super) use refiner::{Refiner, UpdateWeights, whole_passes};
pub(super) use single_pass::SinglePass;
