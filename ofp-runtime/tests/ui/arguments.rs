use ofp_runtime::ofp_guard;

#[ofp_guard(domain(y = 0.0..=1.0))]
fn unknown_parameter(x: f64) -> f64 {
    x
}

#[ofp_guard(domain(x = 1.0..=0.0), tolerance = "wide")]
fn two_mistakes(x: f64) -> f64 {
    x
}

#[ofp_guard(domian(x = 0.0..=1.0))]
fn misspelt(x: f64) -> f64 {
    x
}

#[ofp_guard(domain(x = 0.0..=LIMIT))]
fn own_constant(x: f64) -> f64 {
    x
}

#[ofp_guard]
struct NotAFunction;

// Each item is still there, so its uses draw no further errors.
fn main() {
    let _ = (unknown_parameter(two_mistakes(misspelt(own_constant(1.0)))), NotAFunction);
}
