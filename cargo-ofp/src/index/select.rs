//! Finds the functions that the command line means.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;
use ofp_core::model::Function;

use super::{Guarded, local_path, name_of};
use crate::diff::Touched;
use crate::output::problem;
use crate::workspace::{Workspace, real_path};

/// A function, and where it is written.
pub struct Located<'a> {
    /// The function.
    pub function: &'a Function,
    /// Its lines. Of one that a macro writes, only those of its name and its expressions are known.
    stretches: Vec<RangeInclusive<u32>>,
}

impl<'a> Located<'a> {
    /// `source` is `None` if a macro writes it.
    pub fn new(function: &'a Function, source: Option<&Guarded>) -> Self {
        let spans = function
            .sites
            .iter()
            .map(|it| it.span)
            .chain([function.span]);
        let stretches = match source {
            Some(source) => vec![source.lines.clone()],
            None => spans.map(|it| it.start.0..=it.end.0).collect(),
        };
        Self {
            function,
            stretches,
        }
    }

    /// One that no macro writes.
    pub fn written(source: &'a Guarded) -> Self {
        Self::new(&source.function, Some(source))
    }

    fn is_at(&self, (file, line): (&Path, Option<u32>)) -> bool {
        let own = Path::new(&self.function.file);
        line.is_none_or(|line| self.stretches.iter().any(|it| it.contains(&line)))
            && (own.ends_with(file) || file.extension().is_some() && own == real_path(file))
    }

    fn is_around(&self, inner: &Self) -> bool {
        matches!((&self.stretches[..], &inner.stretches[..]), ([own], [its])
            if own != its && own.contains(its.start()) && own.contains(its.end()))
            && self.function.file == inner.function.file
    }
}

fn ends_with(function: &Function, ending: &str) -> bool {
    let head = function.path.strip_suffix(ending);
    head.is_some_and(|head| head.is_empty() || head.ends_with("::"))
}

/// Reads a word as `FILE`, `FILE:LINE` or `FILE:LINE:COLUMN`.
fn place(mut word: &str) -> (&Path, Option<u32>) {
    let mut line = None;
    while let Some((rest, last)) = word.rsplit_once(':')
        && let Ok(number) = last.parse()
    {
        (word, line) = (rest, Some(number));
    }
    (Path::new(word.trim_start_matches("./")), line)
}

/// The indices of the functions that a word means. Fails if there is none.
pub fn meant(word: &str, all: &[Located<'_>]) -> Result<Vec<usize>> {
    let (name, place) = (word.trim_start_matches("crate::"), place(word));
    let those = |is_meant: &dyn Fn(&Located<'_>) -> bool| {
        let found = Vec::from_iter((0..all.len()).filter(|&it| is_meant(&all[it])));
        Some(found).filter(|it| !it.is_empty())
    };
    // A line of a nested function is that function's, and not the outer one's.
    let is_innermost = |own: &Located<'_>| {
        place.1.is_none() || !all.iter().any(|it| own.is_around(it) && it.is_at(place))
    };
    let container = format!("::{name}::");
    those(&|it| ends_with(it.function, name) || it.is_at(place) && is_innermost(it))
        .or_else(|| those(&|it| format!("::{}", it.function.path).contains(&container)))
        .ok_or_else(|| unknown(word, all))
}

fn unknown(word: &str, all: &[Located<'_>]) -> anyhow::Error {
    if place(word).0.extension().is_some_and(|it| it == "rs") {
        return problem(
            format!("no function that OFP analyses is at {word}"),
            "give a line of one that does float arithmetic; in a workspace, name its package with -p",
        );
    }
    let likeness =
        |f: &Function| similar::TextDiff::from_chars(name_of(word), name_of(&f.path)).ratio();
    let functions = all.iter().map(|it| it.function);
    let nearest = functions.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let remedy = match nearest.filter(|function| likeness(function) > 0.6) {
        Some(function) => format!("did you mean `{}`?", function.path),
        None => "name its package with -p; other than for `scan`, put #[ofp_guard] on it".into(),
    };
    problem(format!("no guarded function is called `{word}`"), remedy)
}

/// Fails if a word has `found` several of `all`, other than those that the same lines of a macro write.
pub fn require_one(
    workspace: &Workspace,
    word: &str,
    found: &[usize],
    all: &[Located<'_>],
) -> Result<()> {
    let found = Vec::from_iter(found.iter().map(|&it| all[it].function));
    if found.iter().all(|it| it.shares_source_with(found[0])) {
        return Ok(());
    }
    let words = found
        .iter()
        .map(|own| word_for(workspace, own, all.iter().map(|it| it.function)));
    Err(problem(
        format!("`{word}` means {} functions", found.len()),
        format!("name one of {}", Vec::from_iter(words).join(", ")),
    ))
}

/// The functions that the user asks about: by default, all.
#[derive(Default)]
pub struct Choice {
    /// Words for them.
    pub words: Vec<String>,
    /// A change that they must be part of.
    pub diff: Option<Touched>,
}

impl Choice {
    /// Those that these words mean.
    pub fn of(words: &[String]) -> Self {
        Self {
            words: words.into(),
            diff: None,
        }
    }

    /// Whether the user named them.
    pub fn is_named(&self) -> bool {
        !self.words.is_empty()
    }

    /// Whether these lines are part of the change, or there is none.
    pub fn touches(&self, file: &Path, lines: &RangeInclusive<u32>) -> bool {
        self.diff.as_ref().is_none_or(|it| it.any_of(file, lines))
    }

    /// For each function, whether it is chosen. Fails if some word means none.
    pub fn among(&self, all: &[Located<'_>]) -> Result<Vec<bool>> {
        let mut chosen = vec![!self.is_named(); all.len()];
        for word in &self.words {
            meant(word, all)?
                .into_iter()
                .for_each(|it| chosen[it] = true);
        }
        for (is_chosen, it) in chosen.iter_mut().zip(all) {
            let file = Path::new(&it.function.file);
            *is_chosen &= it.stretches.iter().any(|lines| self.touches(file, lines));
        }
        Ok(chosen)
    }
}

/// The shortest word that means `function` and no other of `all`.
pub fn word_for<'a>(
    workspace: &Workspace,
    function: &Function,
    all: impl Iterator<Item = &'a Function> + Clone,
) -> String {
    let path = function.path.as_str();
    let local = local_path(path);
    let endings = local.rmatch_indices("::").map(|(at, _)| &local[at + 2..]);
    let is_shell_safe = |word: &str| {
        word.chars()
            .all(|c| c.is_alphanumeric() || "_:".contains(c))
    };
    let is_unique = |word: &str| all.clone().filter(|f| ends_with(f, word)).count() == 1;
    let mut words = endings.chain([local, path]);
    match words.find(|word| is_shell_safe(word) && is_unique(word)) {
        Some(word) => word.to_owned(),
        None => {
            let file = workspace.show(Path::new(&function.file));
            format!("{file}:{}", function.span.start.0)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_line_names_the_innermost_function_that_holds_it() {
        let text = "/// Doc.\nfn outer(x: f64) -> f64 {\n    fn inner(x: f64) -> f64 {\n        x + 1.0\n    }\n    inner(x) - 1.0\n}\n\nmod m { fn a() {} fn b() {} }\n";
        let (_, survey) = crate::index::of_text(text);
        let all = Vec::from_iter(
            survey
                .functions
                .iter()
                .map(|it| Located::written(&it.guarded)),
        );
        for (word, expected) in [
            ("lib.rs:1", &[0][..]),
            ("./lib.rs:4:11", &[1]),
            ("lib.rs:6", &[0]),
            ("lib.rs:9", &[2, 3]),
            ("m", &[2, 3]),
            ("lib.rs", &[0, 1, 2, 3]),
        ] {
            assert_eq!(meant(word, &all).unwrap(), expected, "{word}");
        }
        let said = meant("lib.rs:8", &all).unwrap_err().to_string();
        assert!(said.contains("is at lib.rs:8"));
        let both = Choice::of(&["inner".into(), "m::b".into()]);
        assert_eq!(both.among(&all).unwrap(), [false, true, false, true]);
    }
}
