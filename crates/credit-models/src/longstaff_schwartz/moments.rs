//! The paper's `M`, `S`, `R` and `C`: moments under the measure whose numeraire is the zero due at `T`.
//!
//! As printed they hold `exp(βt)`, which overflows, and powers of `1/β`, which cancel. These are the
//! same functions written with `B(t)` and its integrals, using `B(v + d) = B(d) + exp(−βd)·B(v)`.

use credit_math::special::{affine_b, affine_b_integral, affine_b_square_integral};

use super::LongstaffSchwartz;

impl LongstaffSchwartz {
    /// `ρση`.
    fn cross(&self) -> f64 {
        self.firm.rate_correlation() * self.firm.volatility() * self.rates.volatility()
    }

    /// `M(t, T)`, the mean change in `ln X` by `time`.
    pub(super) fn log_mean(&self, time: f64, maturity: f64) -> f64 {
        let speed = self.rates.mean_reversion();
        let loading = affine_b(speed, maturity - time);
        let persistence = (-speed * (maturity - time)).exp();
        let plain = affine_b_integral(speed, time);
        let square = affine_b_square_integral(speed, time);
        self.rates.mean_integral(time)
            - (self.firm.payout() + 0.5 * self.firm.volatility().powi(2)) * time
            - self.cross() * (loading * time + persistence * plain)
            - self.rates.volatility().powi(2) * (loading * plain + persistence * square)
    }

    /// `S(t)` with its cross term taken `crosses` times. The variance of `ln X` has 2; the paper prints 1.
    pub(super) fn log_variance(&self, time: f64, crosses: f64) -> f64 {
        let speed = self.rates.mean_reversion();
        self.firm.volatility().powi(2) * time
            + crosses * self.cross() * affine_b_integral(speed, time)
            + self.rates.volatility().powi(2) * affine_b_square_integral(speed, time)
    }

    /// `R(r, τ, T)`, the mean short rate at `reset`.
    pub(super) fn forward_rate(&self, reset: f64, maturity: f64) -> f64 {
        self.rates.mean(reset) - self.rate_covariance(reset, maturity - reset)
    }

    /// `C(τ, t)`, the covariance of the short rate at `reset` with `ln X` at `time`.
    pub(super) fn covariance(&self, reset: f64, time: f64) -> f64 {
        let speed = self.rates.mean_reversion();
        let shared = reset.min(time);
        let at_shared = self.cross() * affine_b(speed, shared) + self.rate_covariance(shared, time - shared);
        (-speed * (reset - shared)).exp() * at_shared
    }

    /// The covariance of the short rate at `time` with its integral from today to `later` years after.
    fn rate_covariance(&self, time: f64, later: f64) -> f64 {
        let speed = self.rates.mean_reversion();
        let loading = affine_b(speed, time);
        self.rates.volatility().powi(2)
            * loading
            * (affine_b(speed, later) + 0.5 * (-speed * later).exp() * loading)
    }
}

#[cfg(test)]
mod tests {
    use crate::prelude::*;

    #[test]
    fn they_equal_the_printed_formulas_where_those_can_be_evaluated() {
        let (r, alpha, eta, sigma, rho): (f64, f64, f64, f64, f64) = (0.03, 0.02, 0.04, 0.25, -0.4);
        for (beta, t, tau, end) in [(0.3, 2.0, 5.0, 9.0), (1.5, 6.0, 1.0, 7.0), (0.05, 3.0, 3.0, 3.0)] {
            let rates =
                ShortRate::vasicek(r).mean_reversion(beta).long_run_rate(alpha / beta).volatility(eta);
            let firm = Firm::worth(2.0).volatility(sigma).rate_correlation(rho).build().unwrap();
            let model = LongstaffSchwartz::new(rates.build().unwrap(), firm, 1.0).unwrap();
            let (e, c, v) = (|x: f64| (beta * x).exp(), rho * sigma * eta, eta * eta);
            let (b2, b3, low) = (beta * beta, beta * beta * beta, f64::min(tau, t));
            let m = ((alpha - c) / beta - v / b2 - sigma * sigma / 2.0) * t
                + (c / b2 + v / (2.0 * b3)) * e(-end) * (e(t) - 1.0)
                + (r / beta - alpha / b2 + v / b3) * (1.0 - e(-t))
                - v / (2.0 * b3) * e(-end) * (1.0 - e(-t));
            let s = (c / beta + v / b2 + sigma * sigma) * t - (c / b2 + 2.0 * v / b3) * (1.0 - e(-t))
                + v / (2.0 * b3) * (1.0 - e(-2.0 * t));
            let mean = r * e(-tau)
                + (alpha / beta - v / b2) * (1.0 - e(-tau))
                + v / (2.0 * b2) * e(-end) * (e(tau) - e(-tau));
            let covariance = (c / beta + v / b2) * e(-tau) * (e(low) - 1.0)
                - v / (2.0 * b2) * e(-tau - t) * (e(2.0 * low) - 1.0);
            let ours = [
                model.log_mean(t, end),
                model.log_variance(t, 1.0),
                model.forward_rate(tau, end),
                model.covariance(tau, t),
            ];
            for (ours, printed) in ours.into_iter().zip([m, s, mean, covariance]) {
                assert!((ours - printed).abs() < 1e-13, "{ours} against {printed}");
            }
        }
    }
}
