//! Chooses the first cure that removes the fault, keeps the meaning and harms nothing.

use ofp_core::engine::{Cause, Settings};
use ofp_core::model::FloatType;

use crate::cures::loops::{Cure, MECHANISMS, Study, with_callees, with_closures};
use crate::cures::meaning::Meaning;
use crate::index::items::Definition;
use crate::interpreter::data::{Data, Moved, Reach, challenges};
use crate::interpreter::lab::{Lab, Mode};
use crate::judge::score::{Score, can_show_harm, mends, score};
use crate::judge::survey::{Fault, Survey};
use crate::judge::trial::{Error, Trial};

/// The seeds of the data that cures are chosen on, and of those that the choice is checked on.
const SEEDS: [&[u64]; 2] = [&[11], &[12, 13]];

/// A cure that passed.
pub struct Choice {
    /// One cure, or two where the second was made to the first's text.
    pub cures: Vec<Cure>,
    pub mended: Definition,
    pub score: Score,
    /// What is left of the fault that is shown.
    pub left: Error,
}

struct Selector<'a> {
    lab: &'a Lab<'a>,
    meaning: &'a Meaning<'a>,
    fault: &'a Fault<'a>,
    settings: Settings,
    trials: Vec<&'a Trial>,
    /// Why the first cure that mended the fault was refused, or why none was tried.
    refusal: Option<String>,
}

fn trials(lab: &Lab<'_>, base: &Data, cause: Cause, seeds: &[u64]) -> Vec<Trial> {
    let floats = match lab.layout.is_generic() {
        true => &[FloatType::F64, FloatType::F32][..],
        false => &[base.float],
    };
    // A generic function is mended at both types, whichever the tests use.
    let both = seeds
        .iter()
        .cycle()
        .zip(floats.iter().cycle())
        .take(seeds.len().max(floats.len()));
    let moved = both.flat_map(|(&seed, &float)| {
        challenges(
            &lab.layout,
            &Data {
                float,
                ..base.clone()
            },
            seed,
        )
    });
    let all = moved.map(|moved| Trial::new(lab, moved));
    all.filter(|trial| can_show_harm(lab, trial, cause))
        .collect()
}

impl Selector<'_> {
    fn refuse(&mut self, what: &str, trial: &Trial) {
        let named = self.lab.layout.named(&trial.data);
        let shown: Vec<String> = named
            .iter()
            .take(4)
            .map(|(name, value)| format!("{name} = {value:?}"))
            .collect();
        let rest = if named.len() > shown.len() {
            ", .."
        } else {
            ""
        };
        self.refusal.get_or_insert(format!(
            "the best cure for its loop failed verification: at {}{rest} {what}",
            shown.join(", ")
        ));
    }

    /// The cures of one cause in a function that pass, best first. It stops at one that is enough.
    fn passing(&mut self, function: &Definition, cause: Cause, tried: &[String]) -> Vec<Choice> {
        let study = Study::new(self.lab, function, self.meaning, cause, self.settings);
        let (mut passing, mut tried) = (Vec::<Choice>::new(), tried.to_vec());
        for cure in MECHANISMS.iter().flat_map(|propose| propose(&study)) {
            if tried.contains(&cure.text) {
                continue;
            }
            tried.push(cure.text.clone());
            let Some(mended) = function.edited(&cure.text) else {
                continue;
            };
            let Some(left) = mends(self.lab, &mended, self.fault, self.settings.tolerance) else {
                continue;
            };
            if let Some(change) = self.meaning.change(&mended) {
                (self.refusal).get_or_insert(format!("the best cure for its loop {change}"));
                continue;
            }
            match score(self.lab, &mended, &self.trials) {
                Ok(score) => {
                    let cures = vec![cure];
                    passing.push(Choice {
                        cures,
                        mended,
                        score,
                        left,
                    });
                    if score.shortfall() == [0, 0] {
                        break;
                    }
                }
                Err(harm) => self.refuse(harm.what, self.trials[harm.trial]),
            }
        }
        passing.sort_by_key(|choice| choice.score.shortfall());
        passing
    }

    /// A second cure on top of one that leaves serious errors of another cause.
    fn stacked(&mut self, first: &Choice, survey: &Survey<'_>) -> Option<Choice> {
        let is_left = |fault: &&Fault<'_>| {
            mends(self.lab, &first.mended, fault, self.settings.tolerance).is_none()
        };
        let left = survey
            .faults
            .iter()
            .filter(|fault| fault.trial.reach < Reach::Extreme)
            .find(is_left)?;
        let blame = self
            .lab
            .run(&first.mended, &left.trial.data, Mode::Blaming)
            .blame?;
        let (cause, ..) = blame.verdict(left.error.ulps())?;
        let mut second = self.passing(&first.mended, cause, &[]).into_iter().next()?;
        let is_other = second.cures[0].reason != first.cures[0].reason;
        second.cures.splice(..0, first.cures.clone());
        (is_other && second.score.remaining[0] < first.score.remaining[0]).then_some(second)
    }
}

/// The cure for the first fault of a survey, or why there is none, if more can be said than that.
pub fn select(
    lab: &Lab<'_>,
    survey: &Survey<'_>,
    settings: Settings,
) -> Result<Choice, Option<String>> {
    let (fault, base) = (&survey.faults[0], &survey.calls[0].data);
    let meaning = Meaning::of(lab)
        .map_err(|why| format!("{why}, so a cure for its loop cannot be checked"))?;
    let own: Vec<Trial> = survey
        .calls
        .iter()
        .map(|call| Trial::new(lab, Moved::clone(call)))
        .collect();
    let [chosen_on, checked_on] = SEEDS.map(|seeds| trials(lab, base, fault.cause, seeds));
    let found = survey
        .faults
        .iter()
        .map(|fault| &fault.trial)
        .filter(|trial| trial.reach != Reach::Test);
    let mut selector = Selector {
        lab,
        meaning: &meaning,
        fault,
        settings,
        trials: own.iter().chain(&chosen_on).chain(found).collect(),
        refusal: None,
    };
    let spelled = with_closures(lab.function);
    let (function, mut refused) = (spelled.as_ref().unwrap_or(lab.function), Vec::new());
    let expanded = with_callees(lab, function, &fault.trial.data);
    // A cure that fresh data refuse makes way for the next, a few times.
    for _ in 0..3 {
        let mut passing = selector.passing(function, fault.cause, &refused);
        if passing
            .first()
            .is_none_or(|best| best.score.shortfall()[0] > 0)
            && let Some(expanded) = &expanded
        {
            for mut choice in selector.passing(expanded, fault.cause, &refused) {
                choice.cures[0].relies_on_callees = true;
                passing.push(choice);
            }
        }
        let Some(first) = passing
            .into_iter()
            .min_by_key(|choice| choice.score.shortfall())
        else {
            break;
        };
        refused.push(first.cures[0].text.clone());
        let second = (first.score.shortfall()[0] > 0).then(|| selector.stacked(&first, survey));
        for mut choice in second.flatten().into_iter().chain([first]) {
            match score(lab, &choice.mended, &checked_on.iter().collect::<Vec<_>>()) {
                Ok(fresh) => {
                    choice.score.data_sets = fresh.data_sets;
                    return Ok(choice);
                }
                Err(harm) => selector.refuse(harm.what, &checked_on[harm.trial]),
            }
        }
    }
    Err(selector.refusal)
}
