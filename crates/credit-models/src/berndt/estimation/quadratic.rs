//! A history's prices as a quadratic in the parameters, which stands in for them during a search.

use credit_math::InputError;
use rayon::prelude::*;

use super::Estimator;
use super::curves::Curves;
use super::likelihood::same_pricing;
use super::parameters::{Parameter, Values};
use super::pricer::Pricer;

/// The curves near one point, as a quadratic in the parameters that prices depend on.
pub(super) struct Quadratic {
    centre: Values,
    /// Each parameter, with its step as it is searched for.
    steps: Vec<(Parameter, f64)>,
    middle: Curves,
    /// For each pair of them, and each alone as a pair with itself: a step up in both, and a step down.
    sides: Vec<([usize; 2], [Curves; 2])>,
}

impl Quadratic {
    /// The pricings that it took.
    pub fn points(&self) -> usize {
        1 + 2 * self.sides.len()
    }

    /// Whether prices depend on this parameter.
    pub fn has(&self, parameter: Parameter) -> bool {
        self.steps.iter().any(|step| step.0 == parameter)
    }

    /// With `Sᵢ = f(+i) + f(−i) − 2f` and `Sᵢⱼ` the same along a pair's diagonal, at `z` steps from the centre
    ///
    /// ```text
    /// f + Σ ½zᵢ·(f(+i) − f(−i)) + Σ ½zᵢ²·Sᵢ + Σ ½zᵢzⱼ·(Sᵢⱼ − Sᵢ − Sⱼ)
    /// ```
    pub fn curves(&self, values: &Values) -> Curves {
        let steps = |&(own, step): &(Parameter, f64)| {
            (own.searched(values[own]) - own.searched(self.centre[own])) / step
        };
        let z: Vec<f64> = self.steps.iter().map(steps).collect();
        let total: f64 = z.iter().sum();
        let mut terms = vec![(1.0, &self.middle)];
        for &([i, j], ref sides) in &self.sides {
            let slope = if i == j { 0.5 * z[i] } else { 0.0 };
            let bend = 0.5 * z[i] * if i == j { 2.0 * z[i] - total } else { z[j] };
            terms[0].0 -= 2.0 * bend;
            terms.extend([(bend + slope, &sides[0]), (bend - slope, &sides[1])]);
        }
        Curves::blend(&terms)
    }
}

impl Estimator<'_> {
    /// The quadratic around `centre`, where the curves are `middle`, through points `step` scales apart.
    pub(super) fn quadratic(
        &self,
        pricer: &Pricer<'_>,
        centre: &Values,
        middle: &Curves,
        step: f64,
    ) -> Result<Quadratic, InputError> {
        let moved = |from: &Values, steps: &[(Parameter, f64)], sign: f64| {
            let mut values = *from;
            steps
                .iter()
                .for_each(|&(own, step)| values[own] = own.found(own.searched(from[own]) + sign * step));
            values
        };
        let free = self.restrictions.estimated().into_iter();
        let mut steps: Vec<_> = free.map(|own| (own, step * self.scale(own, centre))).collect();
        // One parameter can hide another at the centre, as a reversion of 0 hides the level that it is toward.
        let aside = moved(centre, &steps, 1.0);
        steps.retain(|&own| !same_pricing(&self.pricing(&aside), &self.pricing(&moved(&aside, &[own], 1.0))));
        let pairs: Vec<[usize; 2]> = (0..steps.len()).flat_map(|i| (0..=i).map(move |j| [i, j])).collect();
        let sides = |pair: [usize; 2]| {
            let side = |sign: f64| self.curves(pricer, &moved(centre, &pair.map(|k| steps[k]), sign));
            let (up, down) = rayon::join(|| side(1.0), || side(-1.0));
            Ok((pair, [up?, down?]))
        };
        let sides = pairs.into_par_iter().map(sides).collect::<Result<_, InputError>>()?;
        Ok(Quadratic { centre: *centre, steps, middle: middle.clone(), sides })
    }
}
