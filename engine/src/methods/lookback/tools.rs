//! What turns slopes into phases, whether a formula or a network has read them.

use super::balance::Balance;
use crate::methods::parts::{Gradient, Integrator};
use crate::plan::Plan;

pub(super) struct Tools {
    pub gradient: Gradient,
    pub integrator: Integrator,
    pub balance: Balance,
}

impl Tools {
    pub fn new(plan: &Plan) -> Self {
        Self {
            gradient: Gradient::new(plan),
            integrator: Integrator::new(plan),
            balance: Balance::new(plan),
        }
    }
}
