//! Prints a result of each faulty function beside its true value.

use tracker::{failure_chance, monthly_payment, variance};

macro_rules! show {
    ($call:expr, $truth:expr) => {
        let (got, truth): (f64, f64) = ($call, $truth);
        let is_right = (got / truth - 1.0).abs() < 1e-14;
        let verdict = if is_right { "right" } else { "WRONG" };
        println!("{verdict}  {}", stringify!($call));
        println!("       gives {got:?}, and the true value is {truth:?}");
    };
}

fn main() {
    show!(failure_chance(1e-12, 1e-3), 9.999999999999995e-16);
    show!(monthly_payment(24_000.0, 1e-13, 48), 500.0000000001021);
    show!(variance(&[1e9, 1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0]), 1.25);
}
