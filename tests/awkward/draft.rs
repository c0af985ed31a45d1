//! A function while it is being composed.
//!
//! In its code, `F` is its float type and `#name` a parameter, which may end up as a field. In an
//! expression's, `IN` reads the input and `ONE` is the one that cancels.

use fastrand::Rng;

use super::program::draw::Data;

/// A parameter, with code for its value in the function's own test and in the comparison.
pub struct Parameter {
    pub name: &'static str,
    /// The type. `mut F` is a float that is passed by value and then changed.
    pub kind: String,
    pub tested: String,
    pub drawn: String,
}

/// Statements, and the floats that they bring into scope. Details are added at the end.
#[derive(Default)]
pub struct Stage {
    pub code: String,
    pub values: Vec<&'static str>,
}

/// A running sum or product.
pub struct Total {
    pub name: &'static str,
    pub start: String,
    pub operator: char,
    pub term: String,
}

/// The loop over the data.
pub struct Pass {
    pub data: Data,
    /// Each list, with the name of its item.
    pub lists: Vec<(&'static str, &'static str)>,
    /// `skip`, `take` or `step_by`, whose argument is `#count`.
    pub adaptor: Option<&'static str>,
    /// What an item must satisfy.
    pub conditions: Vec<&'static str>,
    /// What comes before the loop, before an item is added to the totals, and after that.
    pub before: String,
    pub stages: Vec<Stage>,
    pub totals: Vec<Total>,
    pub after: &'static str,
    /// Whether the body has details, which a chain of iterators has no room for.
    pub detailed: bool,
}

/// What the function returns.
#[derive(Clone, Copy)]
pub enum Output {
    Number(&'static str),
    Pair(&'static str),
    List(&'static str),
    /// The statement that leaves the results in the argument.
    InPlace(&'static str),
}

pub struct Draft {
    pub rng: Rng,
    pub name: String,
    pub float: &'static str,
    /// Constants and helpers.
    pub items: String,
    pub parameters: Vec<Parameter>,
    /// Statements that prepare the comparison's `Draw`, `d`.
    pub setup: String,
    pub pass: Option<Pass>,
    /// The code that follows the pass, or all of it for an expression.
    pub stages: Vec<Stage>,
    /// What `IN` stands for.
    pub input: &'static str,
    /// The locals that are changed.
    pub mutable: Vec<&'static str>,
    pub output: Output,
    /// Whether it returns a `Result`.
    pub fallible: bool,
}

/// The end of a stage, and a float that is in scope there.
#[derive(Clone, Copy)]
pub struct Spot {
    pub in_loop: bool,
    pub stage: usize,
    pub value: &'static str,
}

impl Draft {
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn one_in(&mut self, odds: u8) -> bool {
        self.rng.u8(..odds) == 0
    }

    /// Adds a parameter, unless it is there.
    pub fn takes(&mut self, name: &'static str, kind: &str, tested: &str, drawn: &str) {
        if self.parameters.iter().all(|known| known.name != name) {
            let [kind, tested, drawn] = [kind, tested, drawn].map(String::from);
            self.parameters.push(Parameter {
                name,
                kind,
                tested,
                drawn,
            });
        }
    }

    /// Any spot, with a value that may be bound again or changed.
    fn any_spot(&mut self) -> Spot {
        let pass = self.pass.as_ref().filter(|_| self.rng.u8(..3) == 0);
        let (in_loop, stages) = (
            pass.is_some(),
            pass.map_or(&self.stages, |pass| &pass.stages),
        );
        let stage = self.rng.usize(..stages.len());
        let values = stages[..=stage]
            .iter()
            .flat_map(|stage| stage.values.clone());
        let value = self.pick(&values.collect::<Vec<_>>());
        Spot {
            in_loop,
            stage,
            value,
        }
    }

    /// A spot whose value is read afterwards, so that a change to it matters.
    pub fn spot(&mut self) -> Spot {
        loop {
            let spot = self.any_spot();
            let mut later = self
                .stages
                .iter()
                .skip(spot.stage + 1)
                .map(|stage| stage.code.as_str());
            let (Output::Number(last)
            | Output::Pair(last)
            | Output::List(last)
            | Output::InPlace(last)) = self.output;
            if spot.in_loop
                || mentions(last, spot.value)
                || later.any(|code| mentions(code, spot.value))
            {
                return spot;
            }
        }
    }

    /// A spot whose value is only to be read, and so may be a total that is still running.
    pub fn spot_to_read(&mut self) -> Spot {
        let mut spot = self.any_spot();
        if let Some(pass) = &self.pass
            && spot.in_loop
            && self.rng.bool()
        {
            spot.value = pass.totals[self.rng.usize(..pass.totals.len())].name;
        }
        spot
    }

    /// Adds statements, in which `V` is the spot's value.
    pub fn add(&mut self, spot: Spot, code: &str) {
        let stages = match &mut self.pass {
            Some(pass) if spot.in_loop => {
                pass.detailed = true;
                &mut pass.stages
            }
            _ => &mut self.stages,
        };
        stages[spot.stage].code += &replace_word(code, "V", spot.value);
    }

    /// Replaces a word in the code of the stages, and tells whether it was there.
    pub fn rewrite(&mut self, word: &str, with: &str) -> bool {
        let found = self.stages.iter().any(|stage| stage.code.contains(word));
        for stage in &mut self.stages {
            stage.code = replace_word(&stage.code, word, with);
        }
        found
    }
}

/// Replaces `word` where it is not part of a longer name.
pub fn replace_word(text: &str, word: &str, with: &str) -> String {
    let in_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut text = text.to_owned();
    let places: Vec<usize> = text.rmatch_indices(word).map(|(at, _)| at).collect();
    for (start, end) in places.into_iter().map(|at| (at, at + word.len())) {
        if !text[..start].ends_with(in_name) && !text[end..].starts_with(in_name) {
            text.replace_range(start..end, with);
        }
    }
    text
}

pub fn mentions(text: &str, word: &str) -> bool {
    replace_word(text, word, "") != text
}
