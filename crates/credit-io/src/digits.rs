//! Prints numbers with only the digits that their errors support.

use credit_math::Estimate;

/// `value` to `decimals` places, never as a negative zero. A huge value gets an exponent.
pub fn fixed(value: f64, decimals: usize) -> String {
    if value.abs() >= 1e15 {
        return format!("{value:.6e}");
    }
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(unsigned) if unsigned.chars().all(|c| c == '0' || c == '.') => unsigned.to_owned(),
        _ => text,
    }
}

/// The most places, up to `most`, at which one unit is still at least as large as `error`.
fn places(error: f64, most: usize) -> usize {
    (0..=most).rev().find(|&places| error * 10f64.powi(places as i32) <= 1.0).unwrap_or(0)
}

/// The value to at most `most` places, and right to within one unit of the last.
///
/// ```
/// use credit_math::Estimate;
///
/// assert_eq!(credit_io::digits::supported(Estimate::new(97.61521, 0.0018), 4), "97.62");
/// ```
pub fn supported(estimate: Estimate, most: usize) -> String {
    fixed(estimate.value, places(estimate.error, most))
}

/// The value down to its first doubtful digit, at most `most` places, and its error rounded up.
/// An error that is too small to show is `None`.
///
/// ```
/// use credit_math::Estimate;
///
/// let (value, error) = credit_io::digits::with_error(Estimate::new(97.61521, 0.0018), 4);
/// assert_eq!((value.as_str(), error.as_deref()), ("97.615", Some("0.002")));
/// ```
pub fn with_error(estimate: Estimate, most: usize) -> (String, Option<String>) {
    let decimals = if estimate.error > 1.0 { 0 } else { (places(estimate.error, most) + 1).min(most) };
    let unit = 10f64.powi(-(decimals as i32));
    let error =
        (estimate.error > 0.01 * unit).then(|| fixed((estimate.error / unit).ceil() * unit, decimals));
    (fixed(estimate.value, decimals), error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_tiny_and_rough_numbers_all_print_sensibly() {
        assert_eq!(with_error(Estimate::exact(1.5), 3), ("1.500".to_owned(), None));
        assert_eq!(with_error(Estimate::new(300.03, 15.05), 3), ("300".to_owned(), Some("16".to_owned())));
        assert_eq!(supported(Estimate::exact(-1e-9), 2), "0.00");
    }
}
