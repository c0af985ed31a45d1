//! Finds the functions that a word on the command line means.

use std::path::Path;

use anyhow::Result;
use ofp_core::model::Function;

use super::{local_path, name_of};
use crate::output::problem;
use crate::workspace::Workspace;

fn ends_with(function: &Function, ending: &str) -> bool {
    let head = function.path.strip_suffix(ending);
    head.is_some_and(|head| head.is_empty() || head.ends_with("::"))
}

fn is_at(function: &Function, place: &str) -> bool {
    let (file, line) = match place.rsplit_once(':') {
        Some((file, line)) if let Ok(line) = line.parse::<u32>() => (file, Some(line)),
        _ => (place, None),
    };
    Path::new(&function.file).ends_with(file.trim_start_matches("./"))
        && line.is_none_or(|line| line == function.span.start.0)
}

/// A word that means at least one function.
pub struct Selection {
    word: String,
    /// Whether it is the name of a module or type rather than of a function.
    is_container: bool,
}

impl Selection {
    /// Fails if `word` means none of `functions`.
    pub fn new(word: &str, functions: &[&Function]) -> Result<Self> {
        for is_container in [false, true] {
            let word = word.trim_start_matches("crate::").to_owned();
            let selection = Self { word, is_container };
            if functions.iter().any(|function| selection.holds(function)) {
                return Ok(selection);
            }
        }
        let likeness =
            |f: &Function| similar::TextDiff::from_chars(name_of(word), name_of(&f.path)).ratio();
        let nearest = functions
            .iter()
            .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let remedy = match nearest.filter(|function| likeness(function) > 0.6) {
            Some(function) => format!("did you mean `{}`?", function.path),
            None => {
                "name its package with -p; other than for `scan`, put #[ofp_guard] on it".into()
            }
        };
        Err(problem(
            format!("no guarded function is called `{word}`"),
            remedy,
        ))
    }

    /// Whether it means this function.
    pub fn holds(&self, function: &Function) -> bool {
        if self.is_container {
            return format!("::{}", function.path).contains(&format!("::{}::", self.word));
        }
        ends_with(function, &self.word) || is_at(function, &self.word)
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
