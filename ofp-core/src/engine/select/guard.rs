//! Choosing which of its cause's tests a candidate stands behind.

use std::rc::Rc;

/// The most tests of each kind in front of one piece.
const MOST_TROUBLES: usize = 5;
const MOST_NEEDS: usize = 3;
/// A loss of this many sixteenths of a bit is no accident of rounding.
const CLEAR_LOSS: i32 = 60;
/// A simpler choice is taken if it gains this share of the best one.
pub const AS_GOOD: f64 = 0.98;

/// For each case, whether something holds.
pub type Mask = Rc<[bool]>;

/// One test, as the choice sees it.
#[derive(Clone)]
pub struct Test {
    /// Where it holds.
    pub mask: Mask,
    /// How much it adds to the code.
    pub size: usize,
}

/// What a candidate would do at each case.
pub struct Effects {
    /// The accuracy that it gains over the pieces so far, which may be negative.
    pub gains: Vec<i32>,
    /// The same where it mends a failure, and zero elsewhere.
    pub mends: Vec<i32>,
    /// Where it must not be used.
    pub harms: Vec<bool>,
    /// Where its own limits hold.
    pub reach: Vec<bool>,
}

/// Some tests, by their positions in the lists on offer.
#[derive(Clone, Default)]
pub struct Guard {
    /// Of these, one must hold, if there are any.
    pub troubles: Vec<usize>,
    /// Of these, all.
    pub needs: Vec<usize>,
}

fn total(values: &[i32], inside: &[bool], also: &[bool]) -> i64 {
    let each = values.iter().zip(inside).zip(also);
    // The sums are far from overflow; wrapping lets the loops vectorise where that is checked.
    each.fold(0i32, |sum, ((&value, &a), &b)| {
        sum.wrapping_add(if a & b { value } else { 0 })
    })
    .into()
}

fn count(first: &[bool], second: &[bool]) -> usize {
    first
        .iter()
        .zip(second)
        .fold(0u16, |sum, (&a, &b)| sum.wrapping_add(u16::from(a & b)))
        .into()
}

/// The simplest of the choices that score nearly as well as the best, if any scores above zero.
fn simplest<K: Ord>(scores: &[i64], key: impl Fn(usize) -> K) -> Option<usize> {
    let best = scores.iter().copied().max().filter(|&best| best > 0)?;
    (0..scores.len())
        .filter(|&k| scores[k] as f64 >= AS_GOOD * best as f64)
        .min_by_key(|&k| key(k))
}

impl Effects {
    /// Where the candidate applies behind `guard`.
    pub fn claimed(&self, guard: &Guard, troubles: &[Test], needs: &[Test]) -> Vec<bool> {
        let mut shown = vec![guard.troubles.is_empty(); self.reach.len()];
        for &k in &guard.troubles {
            (shown.iter_mut().zip(troubles[k].mask.iter()))
                .for_each(|(shown, &holds)| *shown |= holds);
        }
        for mask in guard
            .needs
            .iter()
            .map(|&k| &needs[k].mask[..])
            .chain([&self.reach[..]])
        {
            shown
                .iter_mut()
                .zip(mask)
                .for_each(|(shown, &holds)| *shown &= holds);
        }
        shown
    }

    /// What it gains in all where it applies.
    pub fn gain(&self, claimed: &[bool]) -> i64 {
        total(&self.gains, claimed, claimed)
    }

    /// The few signs of trouble that show at the failures which it mends, and as rarely as possible
    /// elsewhere. They are among the `allowed`; with `harmless`, only signs that show nowhere that it harms.
    pub fn troubles(&self, troubles: &[Test], allowed: &[bool], harmless: bool) -> Vec<usize> {
        let at = |holds: &dyn Fn(usize) -> bool| {
            (0..self.reach.len())
                .filter(|&i| self.reach[i] && holds(i))
                .collect::<Vec<_>>()
        };
        let harms = at(&|i| harmless && self.harms[i]);
        let is_allowed: Vec<_> = (0..troubles.len())
            .map(|k| allowed[k] && !harms.iter().any(|&i| troubles[k].mask[i]))
            .collect();
        let (mut open, mut chosen, mut failing) =
            (self.reach.clone(), Vec::new(), at(&|i| self.mends[i] != 0));
        while chosen.len() < MOST_TROUBLES {
            failing.retain(|&i| open[i]);
            let score = |k: usize| {
                let shown = failing
                    .iter()
                    .take_while(|_| is_allowed[k])
                    .filter(|&&i| troubles[k].mask[i]);
                shown.map(|&i| i64::from(self.mends[i])).sum()
            };
            let scores: Vec<_> = (0..troubles.len()).map(score).collect();
            // A test is worth one of its nodes for each hundredth of the cases that it spares.
            let burden =
                |k: usize| troubles[k].size + 100 * count(&troubles[k].mask, &open) / open.len();
            let Some(next) = simplest(&scores, burden) else {
                break;
            };
            (open.iter_mut().zip(troubles[next].mask.iter()))
                .for_each(|(open, &holds)| *open &= !holds);
            chosen.push(next);
        }
        chosen
    }

    /// `guard` with the further tests that keep it from all harm, and without any that it does not
    /// need; `None` if there are no such tests.
    pub fn made_harmless<'t>(
        &self,
        mut guard: Guard,
        troubles: &[Test],
        offered: impl Fn() -> &'t [Test],
    ) -> Option<Guard> {
        let mut needs: &[Test] = &[];
        loop {
            let claimed = self.claimed(&guard, troubles, needs);
            let harms: Vec<bool> = claimed
                .iter()
                .zip(&self.harms)
                .map(|(&a, &b)| a & b)
                .collect();
            let (harmed, gain) = (count(&harms, &harms), self.gain(&claimed));
            let losses = self
                .gains
                .iter()
                .zip(&claimed)
                .filter(|(gain, inside)| **inside && **gain < -CLEAR_LOSS);
            let is_worth_trying = harmed > 0
                || -losses.map(|pair| f64::from(*pair.0)).sum::<f64>()
                    > (1.0 - AS_GOOD) * gain as f64;
            if !is_worth_trying {
                return Some(self.pruned(guard, troubles, needs));
            }
            needs = offered();
            // Each test scores what it keeps of the gain, by the share of the harm that it removes.
            let score = |test: &Test| {
                let removed = 1.0 - count(&harms, &test.mask) as f64 / harmed.max(1) as f64;
                let is_last = if removed == 1.0 { 1.0 } else { 0.5 };
                if removed == 0.0 {
                    0
                } else {
                    (total(&self.gains, &claimed, &test.mask) as f64 * removed * is_last) as i64
                }
            };
            let scores: Vec<_> = needs.iter().map(score).collect();
            let next =
                simplest(&scores, |k| needs[k].size).filter(|_| guard.needs.len() < MOST_NEEDS);
            match next {
                Some(next) if harmed > 0 || scores[next] as f64 * AS_GOOD > gain as f64 => {
                    guard.needs.push(next)
                }
                _ if harmed > 0 => return None,
                _ => return Some(self.pruned(guard, troubles, needs)),
            }
        }
    }

    fn pruned(&self, mut guard: Guard, troubles: &[Test], needs: &[Test]) -> Guard {
        let worth = |guard: &Guard| {
            let claimed = self.claimed(guard, troubles, needs);
            (count(&claimed, &self.harms) == 0)
                .then(|| (self.gain(&claimed), total(&self.mends, &claimed, &claimed)))
        };
        let mut kept = worth(&guard).unwrap_or_default();
        for at in (0..guard.needs.len() + guard.troubles.len()).rev() {
            let mut shorter = guard.clone();
            match at.checked_sub(guard.troubles.len()) {
                Some(at) => shorter.needs.remove(at),
                None if guard.troubles.len() + guard.needs.len() > 1 => shorter.troubles.remove(at),
                None => continue,
            };
            if let Some(left) = worth(&shorter)
                .filter(|left| left.0 as f64 >= AS_GOOD * kept.0 as f64 && left.1 >= kept.1)
            {
                (guard, kept) = (shorter, left);
            }
        }
        guard
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn test(holds: &str) -> Test {
        Test {
            mask: holds.chars().map(|c| c == 'y').collect(),
            size: 1,
        }
    }

    #[test]
    fn the_narrowest_signs_cover_the_failures_and_a_need_keeps_off_harm() {
        let gains = vec![500, 500, 0, 300, 0, 0];
        let effects = Effects {
            mends: gains.clone(),
            gains,
            harms: test("..y...").mask.to_vec(),
            reach: vec![true; 6],
        };
        let (troubles, needs) = (
            ["yyy.yy", "yyy...", "...y.."].map(test),
            ["y..yyy", "yy.yyy"].map(test),
        );
        let guard = Guard {
            troubles: effects.troubles(&troubles, &[true; 3], false),
            needs: Vec::new(),
        };
        let guard = effects.made_harmless(guard, &troubles, || &needs).unwrap();
        assert_eq!((guard.troubles, guard.needs), (vec![1, 2], vec![1]));
        assert_eq!(effects.troubles(&troubles, &[true; 3], true), [2]);
    }
}
