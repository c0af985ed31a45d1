//! Carlson's symmetric elliptic integrals.

use super::carlson_series::{
    moments, rc_expansion, rc_series, rd_expansion, rf_expansion, rf_series, rj_expansion,
};
use super::carlson_values::{rc, rf, rj};
use crate::catalogue::{Entry, numerics::*};

/// This family's entries.
pub static ENTRIES: &[Entry] = &[
    entry! {
        carlson_rc(a, x): "Carlson's RC; its principal value for x < 0",
        value: rc(a, x),
        limits: [0, 0],
        taylor: |n| rc_series(a, x, n),
        singular: |n| rc_expansion(a, x, n),
        derivative: "(carlson_rc(a, x) - sqrt(a) / x) / (2 * (a - x))",
        identities: [
            "atan(sqrt((x - a) / a)) / sqrt(x - a)",
            "ln((sqrt(a) + sqrt(a - x)) / sqrt(abs(x))) / sqrt(a - x)",
            "carlson_rf(a, x, x)",
        ],
    },
    entry! {
        carlson_rf(a, b, x): "Carlson's RF",
        value: rf([a, b, x]),
        limits: [f64::NAN, 0],
        taylor: |n| rf_series(a, b, x, n),
        singular: |n| rf_expansion(a, b, x, n),
        derivative: "-carlson_rd(a, b, x) / 6",
        identities: ["carlson_rf(x, a, b)", "carlson_rf(b, x, a)"],
    },
    entry! {
        carlson_rd(a, b, x): "Carlson's RD",
        value: rj([a, b, x], x),
        limits: [f64::NAN, 0],
        taylor: |n| rf_series(a, b, x, n).map(|series| series.derivative() * ball(-6)),
        singular: |n| rd_expansion(a, b, x, n),
        identities: [
            "carlson_rj(a, b, x, x)",
            "3 / sqrt(a * b * x) - carlson_rd(b, x, a) - carlson_rd(x, a, b)",
        ],
    },
    entry! {
        carlson_rj(a, b, c, x): "Carlson's RJ; its principal value for x < 0",
        value: rj([a, b, c], x),
        limits: [0, 0],
        taylor: |n| moments([a, b, c], x, n).map(|moments| moments.skip(1).reflect() * ball(1.5)),
        singular: |n| rj_expansion([a, b, c], x, n),
        identities: ["carlson_rj(b, c, a, x)"],
    },
];
