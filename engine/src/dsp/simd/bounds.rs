//! The larger or the smaller of each two numbers, where neither is NaN.
//!
//! WebAssembly's own `max` and `min` handle NaN, which takes eight instructions on x86.

use fearless_simd::{SimdInto, prelude::*};

use super::Vector;

const IS_WASM: bool = cfg!(target_family = "wasm");

pub(crate) trait Bounds: Vector {
    #[inline(always)]
    fn at_least(self, floor: impl SimdInto<Self, Self::Simd>) -> Self {
        let floor = floor.simd_into(self.token());
        if IS_WASM { self.simd_lt(floor).select(floor, self) } else { self.max(floor) }
    }

    #[inline(always)]
    fn at_most(self, ceiling: impl SimdInto<Self, Self::Simd>) -> Self {
        let ceiling = ceiling.simd_into(self.token());
        if IS_WASM { ceiling.simd_lt(self).select(ceiling, self) } else { self.min(ceiling) }
    }

    #[inline(always)]
    fn within(self, floor: f32, ceiling: f32) -> Self {
        self.at_least(floor).at_most(ceiling)
    }
}

impl<V: Vector> Bounds for V {}
