//! Runs one expression in a guarded copy of the user's crate, and follows its digits.

mod expression;

use anyhow::Result;
use ofp_core::engine::{self, Story};
use ofp_core::model::{Kind, NodeId, Trace};

pub use self::expression::Expression;
use self::expression::{MODULE, PANICKED, RESULT_FILE};
use crate::judge::{Analysis, contained};
use crate::output::problem;
use crate::runner::words;
use crate::scan::Scan;

/// One run of an expression.
pub struct Explained {
    /// Its result as `Debug` prints it; empty if its type has no `Debug`.
    pub shown: String,
    /// The index of the function that stands for it.
    pub function: usize,
    /// What became of its digits; or why that is not known.
    pub story: Result<Story, String>,
    /// What was taken as exact, though the expression does not write it.
    pub assumed: Vec<String>,
}

/// The floats that a `Debug` text shows, as it writes them.
fn floats_in(text: &str) -> impl Iterator<Item = &str> {
    words(text).filter(|it| it.parse::<f64>().is_ok() && it.parse::<i128>().is_err())
}

fn is_written(trace: &Trace, node: NodeId, word: &str) -> bool {
    let (float, value) = (
        trace.nodes[node as usize].float,
        trace.samples[0].values[node as usize],
    );
    word.parse()
        .is_ok_and(|it: f64| float.round(it) == value || it.is_nan() && value.is_nan())
}

/// The trace with the expression's own literals as its inputs, which a limit can then approach.
fn with_inputs(trace: &Trace) -> Trace {
    let mut trace = trace.clone();
    for (number, node) in trace.nodes.iter_mut().enumerate() {
        if node.kind == Kind::Literal && node.place.frame == 0 {
            let name = format!("literal{number}");
            node.kind = Kind::Input {
                name,
                integer: false,
            };
        }
    }
    trace
}

/// The error for an expression that does not compile, in place of one that speaks of tests.
pub fn reworded(error: anyhow::Error, expression: &Expression) -> anyhow::Error {
    let said = error.to_string();
    let errors = said
        .split("\n\n")
        .filter(|it| it.starts_with("error") && it.contains(MODULE));
    let plain = |text: &str| {
        let lines = text
            .lines()
            .filter(|it| !it.contains(MODULE) && !it.contains("originates in"));
        Vec::from_iter(lines).join("\n")
    };
    match errors.map(plain).next() {
        Some(first) => problem(
            format!("`{}` does not compile\n\n{first}\n", expression.text),
            "write it as you would in the crate's root; turn on the features that it needs with -F",
        ),
        None => error,
    }
}

impl Explained {
    /// Reads what the expression's test left. Fails if it did not end.
    pub fn read(expression: &Expression, scan: &Scan<'_>, analysis: &Analysis<'_>) -> Result<Self> {
        let text = &expression.text;
        let shown = std::fs::read_to_string(scan.records().join(RESULT_FILE)).map_err(|_| {
            problem(
                format!("`{text}` did not return: it hung, or ended the process"),
                "try it in a test of your own; if it is only slow, give it longer with --timeout",
            )
        })?;
        if let Some(message) = shown.strip_prefix(PANICKED) {
            let remedy =
                "explain the part of it that returns, such as the call whose result is refused";
            return Err(problem(format!("`{text}` panics: {message}"), remedy));
        }
        let (record, end) = (&analysis.record, format!("::{MODULE}::__expression"));
        let function = record
            .functions
            .iter()
            .position(|it| it.path.ends_with(&end));
        let mut this = Self {
            shown,
            function: function.unwrap_or(usize::MAX),
            story: Err("it left no record".into()),
            assumed: Vec::new(),
        };
        if let Some(trace) = record
            .traces
            .iter()
            .find(|it| it.frames[0] as usize == this.function)
        {
            this.story = contained(|| this.follow(analysis, trace)).flatten();
        }
        Ok(this)
    }

    fn follow(&mut self, analysis: &Analysis<'_>, trace: &Trace) -> Result<Story, String> {
        let site = |place| {
            let at = engine::Location::of(trace, place);
            format!(
                "`{}`",
                analysis.record.functions[at.function].sites[at.site as usize].text
            )
        };
        if trace.truncated {
            return Err(
                "it takes more steps than OFP follows in one call; try it on less data".into(),
            );
        }
        let mut results = trace.outputs.clone();
        results.retain(|&node| {
            self.shown.is_empty() || floats_in(&self.shown).any(|it| is_written(trace, node, it))
        });
        let story = engine::story(
            &analysis.subject(self.function),
            &with_inputs(trace),
            &results,
        );
        let (values, all) = (&trace.samples[0].values, 0..trace.nodes.len() as NodeId);
        let is_typed = |node: NodeId| {
            let (value, float) = (values[node as usize], trace.nodes[node as usize].float);
            let mut typed = self.literals(analysis);
            value.fract() == 0.0 && !matches!(trace.nodes[node as usize].kind, Kind::Call { .. })
                || !value.is_finite()
                || typed.any(|it| float.round(it) == value.abs())
        };
        let assumed = Vec::from_iter(story.given.iter().copied().filter(|&it| !is_typed(it)));
        self.assumed = assumed
            .iter()
            .map(|&it| site(trace.nodes[it as usize].place))
            .collect();
        self.assumed.dedup();
        // What was seen to go wrong is so whatever else there is. That all is right needs all of it.
        let is_unseen = |word: &&str| !all.clone().any(|node| is_written(trace, node, word));
        let is_copy = |mut node: NodeId| loop {
            match (
                &trace.nodes[node as usize].kind,
                &trace.nodes[node as usize].operands[..],
            ) {
                (Kind::Op(_), _) => break None,
                (Kind::Call { .. } | Kind::Input { .. }, _) => {
                    break Some(node).filter(|it| story.given.contains(it));
                }
                (_, &[only]) => node = only,
                _ => break None,
            }
        };
        let unknown = results.iter().filter_map(|&it| is_copy(it));
        let unknown = unknown.filter(|&it| {
            assumed.contains(&it)
                || !values[it as usize].is_finite() && !trace.nodes[it as usize].operands.is_empty()
        });
        let mut unfollowed = unknown
            .map(|it| trace.nodes[it as usize].place)
            .chain(trace.unfollowed.iter().copied());
        let is_told = story.steps.iter().any(|it| it.role != engine::Role::Given);
        match (unfollowed.next(), floats_in(&self.shown).find(is_unseen)) {
            _ if is_told => Ok(story),
            (Some(place), _) => Err(format!(
                "{} is computed by code that OFP does not follow, such as another crate's",
                site(place)
            )),
            (_, Some(word)) => Err(format!(
                "{word} comes from code that OFP does not follow, such as another crate's"
            )),
            _ => Ok(story),
        }
    }

    /// The sizes of the numbers that the expression writes.
    fn literals<'a>(&self, analysis: &'a Analysis<'_>) -> impl Iterator<Item = f64> + use<'a> {
        let source = analysis
            .guarded(self.function)
            .map_or("", |it| &it.file.text);
        let mut all = Vec::new();
        crate::runner::plan::with_holes(source.parse().unwrap_or_default(), &mut all);
        all.into_iter().map(|it| it.0.abs())
    }
}
