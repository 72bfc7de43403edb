//! The difference operator on a grid, and its Runge–Kutta steps.

use credit_math::simd::{Kernel, MAX_LANES, Pack, Simd, dispatch};
use ndarray::{Array3, ArrayView3, ArrayViewMut3, s};

use super::Grid3;
use crate::adi::transposed;

/// The weights of a node's neighbours from two below to two above.
type Stencil = [f64; 5];

/// A step times the operator's largest rate may be this much; the fourth-order method is stable to 2.78.
const STABLE: f64 = 2.6;
/// The fewest steps a year, for accuracy where the operator is too slow for stability to ask for any.
const LEAST_STEPS_PER_YEAR: f64 = 4.0;
/// The largest eigenvalues, in size, of the first and second differences on a unit mesh. The first is 1.372, rounded up.
const SLOPE_RADIUS: f64 = 1.4;
const CURVATURE_RADIUS: f64 = 16.0 / 3.0;

/// One factor's drift and variance per year, and its part of the discount rate.
#[derive(Debug, Clone, Copy, Default)]
#[must_use]
pub struct Motion {
    drift: f64,
    variance: f64,
    discount: f64,
}

impl Motion {
    /// With no discounting.
    pub fn new(drift: f64, variance: f64) -> Self {
        Self { drift, variance, discount: 0.0 }
    }

    /// The part of the discount rate.
    pub fn discount(self, discount: f64) -> Self {
        Self { discount, ..self }
    }

    /// The stencil at a node, and the fastest rate in it. At an end the values are taken to be straight.
    fn stencil(self, nodes: &[f64], at: usize) -> (Stencil, f64) {
        let gap = nodes.get(1).map_or(f64::INFINITY, |second| second - nodes[0]);
        // In twelfths: one-sided at an end, of second order beside it, and of fourth order inside.
        let (slope, curvature): (Stencil, Stencil) = match at.min(nodes.len() - 1 - at) {
            0 if at == 0 => ([0.0, 0.0, -12.0, 12.0, 0.0], [0.0; 5]),
            0 => ([0.0, -12.0, 12.0, 0.0, 0.0], [0.0; 5]),
            1 => ([0.0, -6.0, 0.0, 6.0, 0.0], [0.0, 12.0, -24.0, 12.0, 0.0]),
            _ => ([1.0, -8.0, 0.0, 8.0, -1.0], [-1.0, 16.0, -30.0, 16.0, -1.0]),
        };
        let advection = self.drift / gap;
        let diffusion = 0.5 * self.variance / (gap * gap);
        let mut stencil = std::array::from_fn(|k| (advection * slope[k] + diffusion * curvature[k]) / 12.0);
        stencil[2] -= self.discount;
        (stencil, (CURVATURE_RADIUS * diffusion + self.discount.abs()).hypot(SLOPE_RADIUS * advection))
    }
}

/// The pricing equation's operator on one grid: `L = Σ (drift·∂ + ½·variance·∂² − discount)` over the factors.
#[derive(Debug, Clone)]
pub struct Generator {
    shape: [usize; 3],
    first: Vec<Stencil>,
    second: Vec<Stencil>,
    third: Vec<Stencil>,
    fastest: f64,
}

impl Grid3 {
    /// The operator for these motions, each a function of the factors that it depends on.
    pub fn generator(
        &self,
        first: impl Fn(f64) -> Motion,
        second: impl Fn(f64, f64) -> Motion,
        third: impl Fn(f64) -> Motion,
    ) -> Generator {
        let [x, y, z] = self.axes();
        let mut fastest = [0.0f64; 3];
        let mut kept = |factor: usize, (stencil, rate): (Stencil, f64)| {
            fastest[factor] = fastest[factor].max(rate);
            stencil
        };
        Generator {
            shape: self.shape(),
            first: (0..x.len()).map(|i| kept(0, first(x[i]).stencil(x, i))).collect(),
            second: (0..x.len() * y.len())
                .map(|n| kept(1, second(x[n / y.len()], y[n % y.len()]).stencil(y, n % y.len())))
                .collect(),
            third: (0..z.len()).map(|k| kept(2, third(z[k]).stencil(z, k))).collect(),
            fastest: fastest.iter().sum(),
        }
    }
}

impl Generator {
    /// The operator that carries mass forward in time.
    pub fn transposed(&self) -> Self {
        Self {
            first: transposed(&self.first),
            second: self.second.chunks(self.shape[1]).flat_map(transposed).collect(),
            third: transposed(&self.third),
            ..*self
        }
    }

    /// The steps that `length` years take. It grows with the square of the nodes.
    pub fn steps(&self, length: f64) -> usize {
        (length * (self.fastest / STABLE).max(LEAST_STEPS_PER_YEAR)).ceil() as usize
    }

    /// The discounted expectation of `values`, which must have the grid's shape, `length` years earlier.
    pub fn advance(&self, values: &Array3<f64>, length: f64) -> Array3<f64> {
        // Rows are padded to whole vectors, and the whole has a margin for the stencil.
        let stride = self.shape[2].next_multiple_of(MAX_LANES);
        let padded = [self.shape[0], self.shape[1], stride];
        let size: usize = padded.iter().product();
        let [mut base, mut from, mut to] = [(); 3].map(|()| vec![0.0; size + 2 * MAX_LANES]);
        if let Ok(mut view) = ArrayViewMut3::from_shape(padded, &mut base[MAX_LANES..][..size]) {
            view.slice_mut(s![.., .., ..self.shape[2]]).assign(values);
        }
        let third: [Vec<f64>; 5] = std::array::from_fn(|k| {
            (0..stride).map(|n| self.third.get(n).map_or(0.0, |row| row[k])).collect()
        });
        let steps = self.steps(length);
        for _ in 0..steps {
            // The equation is linear, so Runge–Kutta's step is u + hL(u + ½hL(u + ⅓hL(u + ¼hLu))).
            for order in (1..=4).rev() {
                let weight = length / (steps * order) as f64;
                let source = if order == 4 { &base } else { &from };
                dispatch(Stage { generator: self, third: &third, base: &base, source, to: &mut to, weight });
                std::mem::swap(&mut from, &mut to);
            }
            std::mem::swap(&mut base, &mut from);
        }
        let view = ArrayView3::from_shape(padded, &base[MAX_LANES..][..size]);
        view.map(|view| view.slice(s![.., .., ..self.shape[2]]).as_standard_layout().into_owned())
            .unwrap_or_default()
    }
}

/// `to = base + weight · L · source`, a row at a time: five taps along it, and one from each of the eight rows near it.
struct Stage<'a> {
    generator: &'a Generator,
    third: &'a [Vec<f64>; 5],
    base: &'a [f64],
    source: &'a [f64],
    to: &'a mut [f64],
    weight: f64,
}

impl Kernel for Stage<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Generator { shape: [planes, rows, _], first, second, .. } = self.generator;
        let stride = self.third[0].len();
        let third = self.third.each_ref().map(|weights| &weights[..stride]);
        for (i, j) in (0..*planes).flat_map(|i| (0..*rows).map(move |j| (i, j))) {
            // A neighbour past an end has no weight, so any row will do for it.
            let start = |i: usize, j: usize| {
                MAX_LANES + ((i.max(2) - 2).min(planes - 1) * rows + (j.max(2) - 2).min(rows - 1)) * stride
            };
            let here = start(i + 2, j + 2);
            let down = &first[i];
            let across = &second[i * rows + j];
            let (mut others, mut weights) = ([&self.source[..stride]; 8], [Pack::splat(simd, 0.0); 8]);
            for (n, k) in [0, 1, 3, 4].into_iter().enumerate() {
                others[n] = &self.source[start(i + k, j + 2)..][..stride];
                others[4 + n] = &self.source[start(i + 2, j + k)..][..stride];
                (weights[n], weights[4 + n]) = (Pack::splat(simd, down[k]), Pack::splat(simd, across[k]));
            }
            let own = &self.source[here - 2..][..stride + 4];
            let base = &self.base[here..][..stride];
            let to = &mut self.to[here..][..stride];
            let mut at = 0;
            while at + Pack::<S>::LANES <= stride {
                let mut sums =
                    [Pack::load(simd, own, at + 2) * (down[2] + across[2]), Pack::splat(simd, 0.0)];
                for n in 0..8 {
                    sums[n % 2] = Pack::load(simd, others[n], at).mul_add(weights[n], sums[n % 2]);
                }
                for k in 0..5 {
                    sums[k % 2] =
                        Pack::load(simd, own, at + k).mul_add(Pack::load(simd, third[k], at), sums[k % 2]);
                }
                let applied = sums[0] + sums[1];
                applied.mul_add(Pack::splat(simd, self.weight), Pack::load(simd, base, at)).store(to, at);
                at += Pack::<S>::LANES;
            }
        }
    }
}
