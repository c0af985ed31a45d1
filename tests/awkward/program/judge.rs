//! Calls the old and the new text of a function, and decides whether they mean the same.

use super::draw::{Draw, Float};

/// Draws arguments, calls one text, and prints the arguments and all that came out.
pub type Call = fn(&mut Draw) -> [String; 2];

const INPUTS: u64 = 150;
const JITTERS: u64 = 40;

/// Whether two printed outputs have the same words and whole numbers, and other numbers that are close.
/// With `mending`, what was out of range may have become a number, and a NaN anything.
pub fn agree(old: &str, new: &str, tolerance: f64, mending: bool) -> bool {
    fn words(text: &str) -> Vec<&str> {
        text.split([' ', ',', '(', ')', '[', ']', '"'])
            .filter(|word| !word.is_empty())
            .collect()
    }
    let same = |(old, new): (&&str, &&str)| match (old.parse::<f64>(), new.parse::<f64>()) {
        _ if old == new => true,
        (Ok(a), Ok(b)) if mending && (a.is_nan() || a.is_infinite() && b.is_finite()) => true,
        // At the very end of the range, one rounding decides whether a result overflows.
        (Ok(a), Ok(b))
            if a.abs().min(b.abs()) > 1e30
                && (a * b).is_sign_positive()
                && (a * b).is_infinite() =>
        {
            true
        }
        (Ok(a), Ok(b)) if old.parse::<i32>().is_ok() && new.parse::<i32>().is_ok() => a == b,
        (Ok(a), Ok(b)) => a.is_finite() && (a - b).abs() <= tolerance * a.abs().max(1.0),
        _ => false,
    };
    let (old, new) = (words(old), words(new));
    old.len() == new.len() && old.iter().zip(&new).all(same)
}

/// Prints one line, with tabs, for the shortest input at which the function has changed its meaning.
///
/// An input counts only if the old outputs stay put when its last digits change. That sets aside
/// noise, such as the slope through one point, and values at the edge of a comparison or a `floor`.
pub fn compare<F: Float>(seed: u64, old: Call, new: Call) {
    let tolerance = F::choose(2e-3, 1e-9);
    let mut differences = Vec::new();
    for state in (0..INPUTS).map(|input| seed.wrapping_mul(INPUTS).wrapping_add(input)) {
        let [input, before] = old(&mut Draw::new(state, 0));
        let [_, after] = new(&mut Draw::new(state, 0));
        if !agree(&before, &after, tolerance, true) {
            differences.push((state, input, before, after));
        }
    }
    differences.sort_by_key(|(_, input, ..)| input.len());
    let steady = differences.iter().find(|(state, _, before, _)| {
        let mut nearby = (1..=JITTERS).map(|jitter| old(&mut Draw::new(*state, jitter)));
        nearby.all(|[_, outputs]| agree(before, &outputs, tolerance / 4.0, false))
    });
    if let Some((_, input, before, after)) = steady {
        println!("{seed}\tinput: {input:.1500}\told: {before:.1500}\tnew: {after:.1500}");
    }
}
