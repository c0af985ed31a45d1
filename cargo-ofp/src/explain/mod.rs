//! Runs one expression in a guarded copy of the user's crate, and follows its digits.

mod expression;

use anyhow::Result;
use ofp_core::engine::{self, Location, Role, Story};
use ofp_core::model::{Function, Kind, Node, NodeId, Trace};

pub use self::expression::Expression;
use self::expression::{MODULE, PANICKED, RESULT_FILE};
use crate::judge::{Analysis, contained};
use crate::output::problem;
use crate::runner::{plan, words};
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

/// The node that made a value, which others have only handed on.
fn origin(trace: &Trace, id: NodeId) -> NodeId {
    let node = &trace.nodes[id as usize];
    match node.operands[..] {
        [only] if !matches!(node.kind, Kind::Op(_) | Kind::Call { .. }) => origin(trace, only),
        _ => id,
    }
}

/// An integer that has or may have lost digits in its cast. The trace has only what the cast made of
/// it, so a literal is looked up in the `source`.
fn rounded_integer(trace: &Trace, source: &str) -> Option<NodeId> {
    let words = source.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
    let whole = |word| {
        syn::parse_str::<syn::LitInt>(word)
            .ok()?
            .base10_parse::<u128>()
            .ok()
    };
    let typed = Vec::from_iter(words.filter_map(whole));
    let is_rounded = |(node, value): (&Node, &f64)| {
        let is_from =
            |&it: &u128| node.float.round(it as f64) == value.abs() && value.abs() as u128 != it;
        let is_an_integer = matches!(node.kind, Kind::Input { integer: true, .. });
        typed.iter().any(is_from) || is_an_integer && node.float.ulp(*value) > 1.0
    };
    let mut nodes = trace.nodes.iter().zip(&trace.samples[0].values);
    nodes.position(is_rounded).map(|it| it as NodeId)
}

/// The trace with the expression's own numbers as its inputs, which a limit can then approach. What it
/// computes from them before it calls anything, as in `f(1e9 + 0.1)`, is a number of its own too.
fn with_inputs(trace: &Trace, function: &Function) -> Trace {
    let (mut new, mut is_own) = (trace.clone(), Vec::new());
    for (number, node) in new.nodes.iter_mut().enumerate() {
        is_own.push(
            node.place.frame == 0
                && !matches!(node.kind, Kind::Return { .. })
                && node.operands.iter().all(|&it| is_own[it as usize]),
        );
        let is_number = is_own[number]
            && match node.kind {
                // The length of an array is a literal too.
                Kind::Literal => function.sites[node.place.site as usize]
                    .text
                    .starts_with(|c: char| c.is_ascii_digit() || c == '-'),
                Kind::Op(_) => trace.frames.len() > 1,
                _ => false,
            };
        if is_number {
            let name = format!("number{number}");
            (node.kind, node.operands) = (
                Kind::Input {
                    name,
                    integer: false,
                },
                Vec::new(),
            );
        }
    }
    new
}

/// The error for an expression that does not compile, in place of one that speaks of tests.
pub fn reworded(error: anyhow::Error, expression: &Expression) -> anyhow::Error {
    let said = error.to_string();
    let errors = said
        .split("\n\n")
        .filter(|it| it.starts_with("error") && it.contains(MODULE));
    let plain = |text: &str| {
        // A note would quote the copy, with its attributes.
        let lines = text
            .lines()
            .take_while(|it| !it.starts_with("note"))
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
    /// Whether its result shows several floats, or none.
    pub fn has_parts(&self) -> bool {
        floats_in(&self.shown).count() != 1
    }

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
        if trace.truncated {
            return Err(
                "it takes more steps than OFP follows in one call; try it on less data".into(),
            );
        }
        let (subject, shown) = (analysis.subject(self.function), &self.shown);
        let mut results = trace.outputs.clone();
        results.retain(|&node| {
            shown.is_empty() || floats_in(shown).any(|it| is_written(trace, node, it))
        });
        let story = engine::story(&subject, &with_inputs(trace, subject.described()), &results);

        let mut typed = Vec::new();
        let source = analysis
            .guarded(self.function)
            .map_or("", |it| &it.file.text);
        plan::with_holes(source.parse().unwrap_or_default(), &mut typed);
        let is_typed = |value: f64| {
            let is_it = |it: &(f64, String)| {
                [it.0, f64::from(it.0 as f32)]
                    .map(f64::abs)
                    .contains(&value.abs())
            };
            value.fract() == 0.0 || !value.is_finite() || typed.iter().any(is_it)
        };
        let is_assumed = |&id: &NodeId| match trace.nodes[id as usize].kind {
            Kind::Call { .. } => true,
            Kind::Input { .. } => !is_typed(trace.samples[0].values[id as usize]),
            _ => false,
        };
        let assumed = Vec::from_iter(story.given.iter().copied().filter(is_assumed));
        let place = |id: NodeId| trace.nodes[id as usize].place;
        let text = |place| {
            let at = Location::of(trace, place);
            format!(
                "`{}`",
                analysis.record.functions[at.function].sites[at.site as usize].text
            )
        };
        self.assumed = assumed.iter().map(|&it| text(place(it))).collect();
        self.assumed.dedup();

        // What was seen to go wrong is so whatever else there is. That all is right needs all of it.
        if story.steps.iter().any(|it| it.role != Role::Given) {
            return Ok(story);
        }
        if let Some(cast) = rounded_integer(trace, source) {
            return Err(format!(
                "{} is an integer with more digits than the float that it is cast to",
                text(place(cast))
            ));
        }
        let unknown = results
            .iter()
            .map(|&it| origin(trace, it))
            .filter(|it| assumed.contains(it));
        let mut unfollowed = unknown
            .chain(story.magnified)
            .map(place)
            .chain(trace.unfollowed.iter().copied());
        let is_unseen = |word: &&str| {
            !word
                .parse()
                .is_ok_and(|it: f64| it.is_finite() && typed.iter().any(|own| own.0 == it))
                && !(0..trace.nodes.len()).any(|node| is_written(trace, node as NodeId, word))
        };
        match unfollowed
            .next()
            .map(text)
            .or(floats_in(shown).find(is_unseen).map(Into::into))
        {
            Some(what) => Err(format!(
                "{what} comes from code that OFP does not follow, such as another crate's"
            )),
            None => Ok(story),
        }
    }
}
