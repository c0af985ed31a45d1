//! Choosing which of its cause's comparisons a candidate stands behind.

use std::rc::Rc;

/// The most comparisons that tell where a piece is wanted. A reader must check each of them.
const MOST_TROUBLES: usize = 5;
/// The most comparisons that keep a piece from where it does harm, for the same reason.
const MOST_NEEDS: usize = 3;
/// A loss of this many sixteenths of a bit is no accident of rounding.
const CLEAR_LOSS: i32 = 60;
/// A simpler choice is taken if it gains this share of the best one.
const AS_GOOD: f64 = 0.98;
/// For each case, whether something holds.
pub type Mask = Rc<[bool]>;

/// One comparison, as the choice sees it.
#[derive(Clone)]
pub struct Sieve {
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
    /// Cases that it changes, each with its mirror image, without which it must not be used.
    pub images: Vec<(usize, usize)>,
}

/// Some comparisons, by their positions in the lists on offer.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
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

/// Ways to pick the next need, given for each comparison the gain that it keeps and the share of the harm that it
/// removes.
#[derive(Clone, Copy)]
enum Picking {
    /// The shortest that keeps most, if possible one that ends the harm.
    Brief,
    /// The one that gives up least for the harm that it removes.
    Thorough,
}

impl Picking {
    fn next(self, scores: &[(i64, f64)], needs: &[Sieve]) -> Option<usize> {
        let Self::Thorough = self else {
            let score = |&(kept, removed): &(i64, f64)| {
                (kept as f64 * if removed == 1.0 { 1.0 } else { removed / 2.0 }) as i64
            };
            return simplest(&scores.iter().map(score).collect::<Vec<_>>(), |k| {
                needs[k].size
            });
        };
        let useful = (0..scores.len())
            .filter(|&k| scores[k].0 > 0 && scores[k].1 >= 1.0 / MOST_NEEDS as f64);
        let most = useful.clone().map(|k| scores[k].0).max()?;
        let price = |&k: &usize| {
            let given_up =
                (most - scores[k].0) as f64 + (CLEAR_LOSS as usize * (needs[k].size + 3)) as f64;
            (given_up / scores[k].1.powi(2)).to_bits()
        };
        useful.min_by_key(price)
    }
}

impl Effects {
    /// Where the candidate applies behind `guard`.
    pub fn claimed(&self, guard: &Guard, troubles: &[Sieve], needs: &[Sieve]) -> Vec<bool> {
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

    /// The cases that it harms, or parts from their mirror images, where it applies at `claimed`.
    fn harmed(&self, claimed: &[bool]) -> Vec<bool> {
        let mut harmed: Vec<bool> = claimed
            .iter()
            .zip(&self.harms)
            .map(|(&a, &b)| a & b)
            .collect();
        for &(case, image) in &self.images {
            harmed[case] |= claimed[case] && !claimed[image];
        }
        harmed
    }

    /// What it gains in all where it applies.
    pub fn gain(&self, claimed: &[bool]) -> i64 {
        total(&self.gains, claimed, claimed)
    }

    /// The few signs of trouble that show at the failures which it mends, and as rarely as possible
    /// elsewhere. They are among the `allowed`; with `harmless`, only signs that show nowhere that it harms.
    pub fn troubles(&self, troubles: &[Sieve], allowed: &[bool], harmless: bool) -> Vec<usize> {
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
            // A comparison is worth one of its nodes for each hundredth of the cases that it spares.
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

    /// `guard` with the further comparisons that keep it from all harm, and without any that it does not
    /// need, by each way of picking that finds such comparisons.
    pub fn made_harmless<'t>(
        &self,
        guard: Guard,
        troubles: &[Sieve],
        offered: impl Fn() -> &'t [Sieve],
    ) -> Vec<Guard> {
        let Some(comparisons) = self.scores(&guard, troubles, &[], &offered) else {
            return vec![self.pruned(guard, troubles, &[])];
        };
        let (needs, mut guards) = (offered(), Vec::new());
        for picking in [Picking::Brief, Picking::Thorough] {
            let (mut guard, mut next) = (guard.clone(), picking.next(&comparisons, needs));
            while let Some(k) = next.filter(|_| guard.needs.len() < MOST_NEEDS) {
                guard.needs.push(k);
                let picking = if guard.needs.len() + 1 < MOST_NEEDS {
                    picking
                } else {
                    Picking::Brief
                };
                next = (self.scores(&guard, troubles, needs, &offered))
                    .and_then(|comparisons| picking.next(&comparisons, needs));
            }
            if !self
                .harmed(&self.claimed(&guard, troubles, needs))
                .contains(&true)
            {
                guards.push(self.pruned(guard, troubles, needs));
            }
        }

        guards
    }

    /// The guards of just one of these needs that keep it from all harm, best first.
    pub fn lone_needs(&self, among: impl Iterator<Item = usize>, needs: &[Sieve]) -> Vec<Guard> {
        let scored = |k: usize| {
            let guard = Guard {
                troubles: Vec::new(),
                needs: vec![k],
            };
            let claimed = self.claimed(&guard, &[], needs);
            let worth = self.gain(&claimed) / (needs[k].size as i64 + 8);
            (!self.harmed(&claimed).contains(&true)).then_some((-worth, guard))
        };
        let mut found: Vec<_> = among.filter_map(scored).collect();
        found.sort();
        found.into_iter().map(|(_, guard)| guard).collect()
    }

    /// For each comparison on offer as a further need: the gain that it keeps, and the share of the harm that
    /// it removes. `None` if `guard` needs no more.
    fn scores<'t>(
        &self,
        guard: &Guard,
        troubles: &[Sieve],
        needs: &[Sieve],
        offered: impl Fn() -> &'t [Sieve],
    ) -> Option<Vec<(i64, f64)>> {
        let claimed = self.claimed(guard, troubles, needs);
        let harms = self.harmed(&claimed);
        let harms: Vec<usize> = (0..harms.len()).filter(|&i| harms[i]).collect();
        // A few dozen harms tell how much of all a comparison removes, once it is known to leave some.
        let some: Vec<usize> = harms
            .iter()
            .copied()
            .step_by(harms.len() / 48 + 1)
            .collect();
        let (harmed, gain) = (harms.len(), self.gain(&claimed) as f64);
        let each = self.gains.iter().zip(&claimed);
        let losses = each.filter(|(gain, inside)| **inside && **gain < -CLEAR_LOSS);
        let lost = -losses.map(|pair| f64::from(*pair.0)).sum::<f64>();
        let score = |comparison: &Sieve| {
            let left = match some.iter().filter(|&&i| comparison.mask[i]).count() {
                0 if harms.iter().any(|&i| comparison.mask[i]) => 0.5,
                left => left as f64,
            };
            let removed = 1.0 - left / some.len().max(1) as f64;
            let kept = if removed < 0.1 {
                0
            } else {
                total(&self.gains, &claimed, &comparison.mask)
            };
            // With no harm to remove, a comparison must add to the gain.
            (
                if harmed > 0 || kept as f64 * AS_GOOD > gain {
                    kept
                } else {
                    0
                },
                removed,
            )
        };
        (harmed > 0 || lost > (1.0 - AS_GOOD) * gain).then(|| offered().iter().map(score).collect())
    }

    fn pruned(&self, mut guard: Guard, troubles: &[Sieve], needs: &[Sieve]) -> Guard {
        let worth = |guard: &Guard| {
            let claimed = self.claimed(guard, troubles, needs);
            (!self.harmed(&claimed).contains(&true))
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

    fn comparison(holds: &str) -> Sieve {
        Sieve {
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
            harms: comparison("..y...").mask.to_vec(),
            reach: vec![true; 6],
            images: Vec::new(),
        };
        let (troubles, needs) = (
            ["yyy.yy", "yyy...", "...y.."].map(comparison),
            ["y..yyy", "yy.yyy"].map(comparison),
        );
        let guard = Guard {
            troubles: effects.troubles(&troubles, &[true; 3], false),
            needs: Vec::new(),
        };
        let guard = effects.made_harmless(guard, &troubles, || &needs).remove(0);
        assert_eq!((guard.troubles, guard.needs), (vec![1, 2], vec![1]));
        assert_eq!(effects.troubles(&troubles, &[true; 3], true), [2]);
    }
}
