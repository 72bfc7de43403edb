//! The short rate as a Vasicek or CIR factor plus the shift that fits a curve, from the textbook formulas.

use serde_json::Value;

/// The maturities at which the key rates' shifts peak.
pub const KEY_RATES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

/// The formulas divide by the speed, so a factor that does not revert is given this one.
pub const LEAST_SPEED: f64 = 1e-12;

/// `dy = speed·(level − y) dt + volatility·dZ`, with the shock times `√y` under CIR.
#[derive(Debug, Clone, Copy, Default)]
pub struct Factor {
    pub is_cir: bool,
    pub start: f64,
    pub speed: f64,
    pub level: f64,
    pub volatility: f64,
}

/// `exp(constant − loading·y)`.
#[derive(Debug, Clone, Copy)]
pub struct Zero {
    pub constant: f64,
    pub loading: f64,
}

impl Zero {
    pub fn price(self, factor: f64) -> f64 {
        (self.constant - self.loading * factor).exp()
    }
}

impl Factor {
    /// `(1 − e^(−κτ))/κ`.
    pub fn span(&self, years: f64) -> f64 {
        -(-self.speed * years).exp_m1() / self.speed
    }

    pub fn mean(&self, from: f64, years: f64) -> f64 {
        from + self.speed * (self.level - from) * self.span(years)
    }

    pub fn mean_integral(&self, from: f64, years: f64) -> f64 {
        self.level * years + (from - self.level) * self.span(years)
    }

    pub fn variance(&self, from: f64, years: f64) -> f64 {
        let span = self.span(years);
        let kept = 1.0 - self.speed * span;
        let per_unit = match self.is_cir {
            true => from * kept + 0.5 * self.level * self.speed * span,
            false => 0.5 * (1.0 + kept),
        };
        self.volatility.powi(2) * span * per_unit
    }

    /// The shock's size per root year.
    pub fn diffusion(&self, at: f64) -> f64 {
        self.volatility * if self.is_cir { at.max(0.0).sqrt() } else { 1.0 }
    }

    /// `E[exp(−∫y)]` over `years`.
    pub fn zero(&self, years: f64) -> Zero {
        let Self { speed, level, .. } = *self;
        let variance = self.volatility.powi(2);
        if self.is_cir {
            let root = (speed * speed + 2.0 * variance).sqrt();
            let grown = (root * years).exp_m1();
            let denominator = (root + speed) * grown + 2.0 * root;
            let log = (2.0 * root / denominator).ln() + 0.5 * (root + speed) * years;
            return Zero {
                constant: 2.0 * speed * level / variance * log,
                loading: 2.0 * grown / denominator,
            };
        }
        let loading = self.span(years);
        let long_yield = level - 0.5 * variance / (speed * speed);
        Zero {
            constant: long_yield * (loading - years) - 0.25 * variance * loading * loading / speed,
            loading,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Rates {
    pub factor: Factor,
    /// The factor as the job gave it, whose own zeros are the curve unless there are `points`.
    given: Factor,
    /// Maturities and log discount factors, from today's, with a constant forward rate between.
    points: Vec<(f64, f64)>,
    /// A rise in the zero rates: in all of them, or around one key rate.
    rise: f64,
    key: Option<usize>,
}

impl Rates {
    /// `None` unless the rates are plain decimals, and any curve is flat or of continuously compounded zero rates.
    pub fn of(job: &Value) -> Option<Self> {
        let keys = &job["rates"];
        let kind = keys["kind"].as_str()?;
        let number = |key: &str| keys[key].as_f64();
        let level = number("long_run_rate").or(number("rate")).unwrap_or(0.0);
        let factor = Factor {
            is_cir: kind.ends_with("cir"),
            start: number("short_rate").unwrap_or(level),
            speed: if kind == "flat" { LEAST_SPEED } else { number("mean_reversion")? },
            level,
            volatility: if kind == "flat" { 0.0 } else { number("volatility")? },
        };
        let mut points = Vec::new();
        if let Some(curve) = job["curve"].as_object() {
            (curve.len() == 1).then_some(())?;
            points.push((0.0, 0.0));
            match job["curve"]["flat"].as_f64() {
                Some(rate) => points.push((1.0, -rate)),
                None => {
                    for point in job["curve"]["zero_rates"].as_array()? {
                        let maturity = point["maturity"].as_f64()?;
                        points.push((maturity, -maturity * point["rate"].as_f64()?));
                    }
                }
            }
        }
        Some(Self::new(factor, points))
    }

    pub fn new(factor: Factor, points: Vec<(f64, f64)>) -> Self {
        Self { factor, given: factor, points, rise: 0.0, key: None }
    }

    /// With the zero rates higher by `rise`, around `key` if there is one.
    pub fn raised(&self, rise: f64, key: Option<usize>) -> Self {
        Self { rise, key, ..self.clone() }
    }

    /// With the curve held.
    pub fn with_volatility(&self, volatility: f64) -> Self {
        Self { factor: Factor { volatility, ..self.factor }, ..self.clone() }
    }

    /// The times at which the forward rate jumps. A window is often best used just then.
    pub fn jumps(&self) -> Vec<f64> {
        let of_curve = self.points.iter().take(self.points.len().saturating_sub(1)).map(|point| point.0);
        of_curve.chain(KEY_RATES.into_iter().filter(|_| self.key.is_some())).collect()
    }

    fn share_of_rise(&self, time: f64) -> f64 {
        let Some(key) = self.key else { return 1.0 };
        let neighbour = if time < KEY_RATES[key] { key.checked_sub(1) } else { Some(key + 1) };
        let neighbour = neighbour.and_then(|other| KEY_RATES.get(other));
        neighbour.map_or(1.0, |other| ((time - other) / (KEY_RATES[key] - other)).max(0.0))
    }

    pub fn log_discount(&self, time: f64) -> f64 {
        let unshifted = if self.points.is_empty() {
            let zero = self.given.zero(time);
            zero.constant - zero.loading * self.given.start
        } else {
            let next = self.points.partition_point(|point| point.0 <= time).clamp(1, self.points.len() - 1);
            let (start, low) = self.points[next - 1];
            let (end, high) = self.points[next];
            low + (high - low) * (time - start) / (end - start)
        };
        unshifted - self.rise * self.share_of_rise(time) * time
    }

    /// The integral from today of the short rate less the factor.
    pub fn shift_integral(&self, time: f64) -> f64 {
        let zero = self.factor.zero(time);
        zero.constant - zero.loading * self.factor.start - self.log_discount(time)
    }

    /// The short rate less the factor, just after `time`.
    pub fn shift(&self, time: f64) -> f64 {
        const MOMENT: f64 = 1e-6;
        (self.shift_integral(time + MOMENT) - self.shift_integral(time)) / MOMENT
    }

    /// The riskless zero that is due at `maturity`, as priced at `time`.
    pub fn zero(&self, time: f64, maturity: f64) -> Zero {
        let own = self.factor.zero(maturity - time);
        Zero { constant: own.constant + self.shift_integral(time) - self.shift_integral(maturity), ..own }
    }
}
