//! Numbers as people read them.

pub use ofp_core::engine::printer::exact;

/// About two significant digits, for errors and condition numbers.
pub fn rough(value: f64) -> String {
    let size = value.abs();
    if value.is_nan() {
        "unknown".into()
    } else if value.is_infinite() {
        "infinite".into()
    } else if size == 0.0 || (9.95..9999.5).contains(&size) {
        format!("{value:.0}")
    } else if (0.095..9.95).contains(&size) {
        format!("{value:.1}").replace(".0", "")
    } else {
        format!("{value:.1e}").replace(".0e", "e")
    }
}

/// An error with its unit.
pub fn ulps(value: f64) -> String {
    // The engine counts no further, and gives that count to an infinity or a NaN.
    if value >= 9e18 {
        return "over 9e18 ulps".into();
    }
    crate::output::count(rough(value), "ulp")
}

#[cfg(test)]
mod tests {
    use ofp_core::model::FloatType;

    use super::*;

    #[test]
    fn an_f32_has_its_own_digits() {
        let values = [f64::from(0.1_f32), 0.1 + 0.2, f64::NAN];
        let texts = values.map(|value| exact(value, FloatType::F32));
        assert_eq!(texts, ["0.1", "0.30000000000000004", "f32::NAN"]);
    }

    #[test]
    fn rough_numbers_are_short() {
        let values = [0.0, 2e-9, 0.52, 1.0, 9.96, 812.3, 1e5, 4.56e15, f64::NAN];
        let texts = "0 2e-9 0.5 1 10 812 1e5 4.6e15 unknown";
        assert_eq!(values.map(rough).join(" "), texts);
    }
}
