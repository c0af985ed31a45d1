//! A crate whose patches, in format 2, changed its meaning under the release that wrote them. Never
//! regenerate them: they stand for those users have committed.

mod ofp_patches;

use std::cell::Cell;

use ofp_runtime::ofp_guard;

#[ofp_guard(patch = "quantised")]
pub fn quantised(x: f64) -> f64 {
    (x as f32 as f64).exp() - 1.0
}

#[ofp_guard(patch = "by_pattern")]
pub fn by_pattern(pair: &mut (f64, f64), step: f64) -> f64 {
    let before = pair.0.exp();
    let (first, _) = pair;
    *first += step;
    before - (-pair.0).exp()
}

#[ofp_guard(patch = "by_macro")]
pub fn by_macro(mut x: f64, step: f64) -> f64 {
    macro_rules! advance {
        () => {
            x += step
        };
    }
    let before = x.exp();
    advance!();
    before - (-x).exp()
}

mod consts {
    pub const RATE: f64 = 0.5;
}

#[ofp_guard(patch = "scaled")]
pub fn scaled(x: f64) -> f64 {
    (consts::RATE * x).exp() - 1.0
}

#[ofp_guard(relied_on = "cb907cc20e5eb045")]
fn tallied(x: f64, tally: &Cell<u32>) -> f64 {
    tally.set(tally.get() + 1);
    x.exp()
}

#[ofp_guard(patch = "counted")]
pub fn counted(x: f64, tally: &Cell<u32>) -> f64 {
    tallied(x, tally) - 1.0
}

pub struct Lent<'a>(pub &'a mut (f64,));

impl Lent<'_> {
    #[ofp_guard(relied_on = "dc804f5e67d0843e")]
    fn grown(&self) -> f64 {
        self.0.0.exp()
    }

    #[ofp_guard(patch = "lent_stepped")]
    pub fn stepped(self, step: f64) -> f64 {
        let grown = self.grown();
        self.0.0 += step;
        grown - 1.0
    }
}

/// Panics unless every function means what it says, and the last two still have their patches.
pub fn check() {
    let near = |got: f64, truth: f64| assert!((got / truth - 1.0).abs() < 1e-11, "{got} {truth}");
    near(quantised(1e-3), f64::from(1e-3_f32).exp_m1());
    let apart = 1e-3_f64.exp() - (-0.501_f64).exp();
    near(by_pattern(&mut (1e-3, 0.0), 0.5), apart);
    near(by_macro(1e-3, 0.5), apart);
    let tally = Cell::new(0);
    near(counted(1e-20, &tally), 1e-20);
    assert_eq!(tally.get(), 1);
    near(Lent(&mut (1e-20,)).stepped(0.5), 1e-20);
}

#[test]
fn ordinary() {
    for x in [0.02, 0.3, 0.7] {
        let direct = [quantised(x), by_macro(x, 0.0), scaled(x)];
        assert!(direct.iter().all(|result| *result > 0.0));
        assert!(by_pattern(&mut (x, 0.0), 0.0) > 0.0);
        assert!(counted(x, &Cell::new(0)) > 0.0 && Lent(&mut (x,)).stepped(0.0) > 0.0);
    }
}
