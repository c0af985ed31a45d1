//! Counts what a rewrite mends, and tells a gain from luck.

use crate::runner::After;

/// How the calls came out.
#[derive(Clone, Default)]
pub struct Tally {
    /// How many results were seriously wrong.
    pub wrong: usize,
    /// How many of those are right.
    pub mended: usize,
    /// How many are still seriously wrong.
    still_wrong: usize,
    /// How many of the right ones were not finite.
    revived: usize,
    /// How many reproducers there are.
    pub reproducers: usize,
    /// How many of those are right.
    pub reproducers_mended: usize,
}

impl Tally {
    /// That of some calls.
    pub fn of(calls: &[After]) -> Self {
        let sum = |part: fn(&After) -> usize| calls.iter().map(part).sum();
        Self {
            wrong: sum(|it| it.wrong),
            mended: sum(|it| it.mended),
            still_wrong: sum(|it| it.still_wrong),
            revived: sum(|it| it.revived),
            reproducers: sum(|it| it.shown.iter().count()),
            reproducers_mended: sum(|it| it.shown.iter().filter(|it| it.1).count()),
        }
    }

    /// Whether something was wrong, and nothing is now.
    pub fn is_whole(&self) -> bool {
        self.still_wrong == 0
            && self.reproducers == self.reproducers_mended
            && self.wrong + self.reproducers > 0
    }

    /// Whether it mends a fault that was reported, or else most of what is wrong.
    pub fn mends_the_fault(&self) -> bool {
        self.reproducers_mended > 0 || 2 * self.mended > self.wrong
    }

    /// Whether it is better than `old` by more than luck, which any other rounding has now and then.
    pub fn gains_on(&self, old: &Self) -> bool {
        const FEW: usize = 3;
        let (Some(gain), true) = (
            self.mended.checked_sub(old.mended),
            self.reproducers_mended >= old.reproducers_mended,
        ) else {
            return false;
        };
        let left = self.wrong - old.mended;
        self.revived > old.revived
            || 4 * gain >= left.max(4 * FEW)
            || self.reproducers_mended > old.reproducers_mended && (left < 4 * FEW || gain >= FEW)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_must_mend_more_than_luck_does() {
        let tally = |mended, revived, reproducers_mended| Tally {
            wrong: 100,
            still_wrong: 100 - mended,
            mended,
            revived,
            reproducers: 1,
            reproducers_mended,
        };
        let none = tally(0, 0, 0);
        assert!(tally(60, 0, 1).gains_on(&none) && tally(1, 1, 0).gains_on(&none));
        assert!(!tally(6, 0, 0).gains_on(&none) && !tally(1, 0, 1).gains_on(&none));
        assert!(!tally(90, 0, 0).gains_on(&tally(60, 0, 1)));
    }
}
