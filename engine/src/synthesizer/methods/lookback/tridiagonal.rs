//! A tridiagonal weighted least-squares problem, solved by cyclic reduction.
//!
//! Each unknown has a target value, and a target difference from the next. Eliminating every other
//! unknown leaves a problem of the same kind and half the size. Unlike the Thomas algorithm, that
//! works on whole vectors. It also never subtracts weights, so their huge range costs no precision.

use fearless_simd::{f32x8, prelude::*};

use crate::dsp::simd::{Bounds, Buffer, LANES, buffer, load, store};

/// Couplings weaken at each halving. This keeps them clear of denormals.
const MIN_COUPLING: f32 = 1e-6;

/// Eight unknowns' terms of the sum of squares.
#[derive(Clone, Copy)]
pub(super) struct Terms<V> {
    /// The weight of the unknown's target value. It is far above [`MIN_COUPLING`].
    pub weight: V,
    /// The target value times its weight.
    pub weighted_target: V,
    /// The weight of the difference to the next unknown, and that difference.
    pub coupling: V,
    pub difference: V,
}

type Stored = Terms<[f32; LANES]>;

/// The terms of the padding after the last unknown.
const UNCONNECTED: Stored = Terms {
    weight: [1.0; LANES],
    weighted_target: [0.0; LANES],
    coupling: [0.0; LANES],
    difference: [0.0; LANES],
};

impl<S: Simd> Terms<f32x8<S>> {
    #[inline(always)]
    fn stored(self) -> Stored {
        let Self { weight, weighted_target, coupling, difference } = self;
        Terms {
            weight: weight.to_array(),
            weighted_target: weighted_target.to_array(),
            coupling: coupling.to_array(),
            difference: difference.to_array(),
        }
    }

    /// The even and the odd ones of sixteen.
    #[inline(always)]
    fn split(simd: S, [low, high]: &[Stored; 2]) -> (Self, Self) {
        let weight = load(simd, &low.weight, 0).deinterleave(load(simd, &high.weight, 0));
        let weighted_target =
            load(simd, &low.weighted_target, 0).deinterleave(load(simd, &high.weighted_target, 0));
        let coupling = load(simd, &low.coupling, 0).deinterleave(load(simd, &high.coupling, 0));
        let difference =
            load(simd, &low.difference, 0).deinterleave(load(simd, &high.difference, 0));
        (
            Self {
                weight: weight.0,
                weighted_target: weighted_target.0,
                coupling: coupling.0,
                difference: difference.0,
            },
            Self {
                weight: weight.1,
                weighted_target: weighted_target.1,
                coupling: coupling.1,
                difference: difference.1,
            },
        )
    }
}

/// The problem at one size.
struct Stage {
    terms: Vec<Stored>,
    /// Each odd unknown is the first of these, plus the others times its two neighbours.
    odd: Vec<[[f32; LANES]; 3]>,
    solution: Buffer<f32>,
}

pub(super) struct TridiagonalSolver {
    length: usize,
    /// From the whole problem down to one unknown.
    stages: Vec<Stage>,
}

impl TridiagonalSolver {
    pub fn new(length: usize) -> Self {
        let lengths =
            std::iter::successors(Some(length), |&length| (length > 1).then(|| length.div_ceil(2)));
        let stage = |length: usize| {
            let pairs = length.div_ceil(2 * LANES);
            Stage {
                terms: vec![UNCONNECTED; 2 * pairs],
                odd: vec![[[0.0; LANES]; 3]; pairs],
                solution: buffer((2 * pairs + 1) * LANES),
            }
        };
        Self { length, stages: lengths.map(stage).collect() }
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, first: usize, terms: Terms<f32x8<S>>) {
        self.stages[0].terms[first / LANES] = terms.stored();
    }

    /// Replaces the first unknown's own term.
    pub fn set_first(&mut self, weight: f32, value: f32) {
        let terms = &mut self.stages[0].terms[0];
        terms.weight[0] = weight;
        terms.weighted_target[0] = weight * value;
    }

    /// The values with the least sum of squares.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S) -> &[f32] {
        let last = self.length - 1;
        self.stages[0].terms[last / LANES].coupling[last % LANES] = 0.0;
        for depth in 1..self.stages.len() {
            let (finer, coarser) = self.stages.split_at_mut(depth);
            halve(simd, &mut finer[depth - 1], &mut coarser[0].terms);
        }
        if let Some(single) = self.stages.last_mut() {
            single.solution[0] = single.terms[0].weighted_target[0] / single.terms[0].weight[0];
        }
        for depth in (1..self.stages.len()).rev() {
            let (finer, coarser) = self.stages.split_at_mut(depth);
            fill_in(simd, &mut finer[depth - 1], &coarser[0].solution);
        }
        &self.stages[0].solution
    }
}

/// Hands each odd unknown's terms to its two neighbours.
#[inline(always)]
fn halve<S: Simd>(simd: S, stage: &mut Stage, coarser: &mut [Stored]) {
    let mut last_weight = f32x8::splat(simd, 0.0);
    let mut last_target = f32x8::splat(simd, 0.0);
    for ((pair, rule), result) in stage.terms.as_chunks().0.iter().zip(&mut stage.odd).zip(coarser)
    {
        let (even, odd) = Terms::split(simd, pair);
        let inverse = (odd.weight + even.coupling + odd.coupling).recip();
        let (left, right) = (even.coupling * inverse, odd.coupling * inverse);
        let base = odd
            .weighted_target
            .mul_add(inverse, left.mul_sub(even.difference, right * odd.difference));
        *rule = [base.to_array(), left.to_array(), right.to_array()];

        let weight = right * odd.weight;
        let weighted_target = right * odd.weight.mul_add(odd.difference, odd.weighted_target);
        *result = Terms {
            weight: left.mul_add(odd.weight, even.weight) + last_weight.slide::<7>(weight),
            weighted_target: left
                .mul_add(odd.weighted_target - odd.weight * even.difference, even.weighted_target)
                + last_target.slide::<7>(weighted_target),
            coupling: (left * odd.coupling).at_least(MIN_COUPLING),
            difference: even.difference + odd.difference,
        }
        .stored();
        last_weight = weight;
        last_target = weighted_target;
    }
}

#[inline(always)]
fn fill_in<S: Simd>(simd: S, stage: &mut Stage, evens: &[f32]) {
    let solution = &mut stage.solution[..];
    for (pair, [base, left, right]) in stage.odd.iter().enumerate() {
        let even = load(simd, evens, pair * LANES);
        let next = load(simd, evens, pair * LANES + 1);
        let odd = load(simd, left, 0)
            .mul_add(even, load(simd, right, 0).mul_add(next, load(simd, base, 0)));
        let (low, high) = even.interleave(odd);
        store(low, solution, 2 * pair * LANES);
        store(high, solution, (2 * pair + 1) * LANES);
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::dsp::simd::{offsets, test_instruction_sets};

    #[test]
    fn the_gradient_is_zero_at_the_solution() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (instruction_set, length) in test_instruction_sets()
            .into_iter()
            .flat_map(|instruction_set| [9, 16, 17, 201, 1025].map(|n| (instruction_set, n)))
        {
            let mut draw =
                |f: fn(f32) -> f32| Vec::from_iter((0..length + LANES).map(|_| f(rng.f32())));
            let weight = draw(|x| (12.0 * x).exp());
            let mut coupling = draw(|x| (12.0 * x).exp());
            let value = draw(|x| x - 0.5);
            let difference = draw(|x| x - 0.5);
            let mut solver = TridiagonalSolver::new(length);
            let x = dispatch!(instruction_set, simd => {
                for at in offsets(length) {
                    let [weight, value, coupling, difference] = [&weight, &value, &coupling, &difference].map(|v| load(simd, v, at));
                    solver.set(at, Terms { weight, weighted_target: weight * value, coupling, difference });
                }
                solver.solve(simd).to_vec()
            });
            coupling[length - 1] = 0.0;
            let step_gradient = |i: usize| coupling[i] * (x[i + 1] - x[i] - difference[i]);
            for i in 0..length {
                let (below, below_coupling) =
                    if i > 0 { (step_gradient(i - 1), coupling[i - 1]) } else { (0.0, 0.0) };
                let gradient = weight[i] * (x[i] - value[i]) + below - step_gradient(i);
                assert!(
                    gradient.abs() < 1e-4 * (weight[i] + coupling[i] + below_coupling),
                    "{i} of {length}: {gradient}"
                );
            }
        }
    }
}
