//! Finds the items of a file that give names their meanings, and the conditions on them.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::{Declared, File, Sort, Variants, head};
use crate::lexer::{Token, enclosure, item_end, mentioned, starts_impl};

/// The condition of a test module, whose names no other code sees.
const TEST: &str = "cfg(test)";

/// The braces that a token lies in.
#[derive(Clone, Default)]
struct Braces {
    owner: String,
    conditions: Vec<String>,
    /// Whether they are those of a macro such as `cfg_if!`, or of one of its arms.
    is_choice: bool,
    is_arm: bool,
}

fn is_cfg(token: &Token<'_>) -> bool {
    matches!(token.text, "cfg" | "cfg_if" | "cfg_select")
}

impl Variants {
    /// Adds the bindings of one file, whose tokens include its attributes.
    pub(crate) fn add(&mut self, file: &Path, tokens: &[Token<'_>]) {
        let text = |index: usize| tokens.get(index).map_or("", |token| token.text);
        let (mut scope, mut outer) = (Braces::default(), Vec::new());
        // What the attributes of the item being read say, and where its `impl` began.
        let (mut conditions, mut paths, mut header) = (Vec::new(), Vec::new(), None);
        let shared = Arc::new(File {
            path: file.into(),
            conditions: OnceLock::new(),
        });
        let mut index = 0;
        while index < tokens.len() {
            let mut sort = None;
            match tokens[index].text {
                "#" if text(index + 1) == "["
                    || text(index + 2) == "[" && text(index + 1) == "!" =>
                {
                    let is_inner = text(index + 1) == "!";
                    let start = index + 2 + usize::from(is_inner);
                    index = item_end(tokens, start, true);
                    let words = || tokens[start..index].iter().map(|token| token.text);
                    let path = words().skip_while(|word| *word != "path").nth(2);
                    match (text(start), path) {
                        ("cfg", _) if is_inner => scope.conditions.push(words().collect()),
                        ("cfg", _) | ("cfg_attr", Some(_)) => conditions.push(words().collect()),
                        _ => {}
                    }
                    paths.extend(path.map(|path| path.trim_matches('"')));
                }
                "impl" | "trait" if starts_impl(tokens, index) => header = Some(index),
                "mod" if text(index + 2) == ";" => {
                    let all = scope.conditions.iter().chain(&conditions);
                    self.add_module(file, text(index + 1), &paths, all);
                }
                "macro_rules" => index = item_end(tokens, index, false).max(index + 1) - 1,
                "fn" if text(index + 1) != "(" => sort = Some(Sort::Definition),
                "const" | "static" if text(index + 2) == ":" => sort = Some(Sort::Definition),
                "type" => sort = Some(Sort::Alias),
                "use" if text(index + 1) != "<" => {
                    let is_public = matches!(text(index.wrapping_sub(1)), "pub" | ")");
                    sort = Some(Sort::Import { is_public });
                }
                "{" => {
                    let mut inner = Braces {
                        is_arm: scope.is_choice,
                        ..scope.clone()
                    };
                    inner.is_choice =
                        index > 1 && text(index - 1) == "!" && is_cfg(&tokens[index - 2]);
                    inner.conditions.append(&mut conditions);
                    if inner.is_arm {
                        inner.conditions.push(format!("{}:{index}", file.display()));
                    }
                    let enclosure = header.take().map(|start| enclosure(&tokens[start..index]));
                    inner.owner = enclosure.map_or_else(String::new, |it| head(it.owner()).into());
                    outer.push(std::mem::replace(&mut scope, inner));
                    paths.clear();
                }
                end @ ("}" | ";") => {
                    // The `;` of an array's type ends no item.
                    if end == "}" || text(index + 2) != "]" {
                        (conditions, paths) = (Vec::new(), Vec::new());
                    }
                    if end == "}" {
                        scope = outer.pop().unwrap_or_default();
                    }
                }
                _ => {}
            }
            if let Some(sort) = sort {
                let end = item_end(tokens, index, text(index) != "fn");
                self.add_item(
                    sort,
                    &tokens[index + 1..end.max(index + 1)],
                    &shared,
                    &scope,
                    &conditions,
                );
            }
            index += 1;
        }
    }

    fn add_module<'c>(
        &mut self,
        file: &Path,
        name: &str,
        paths: &[&str],
        conditions: impl Iterator<Item = &'c String>,
    ) {
        let folder = file.parent().unwrap_or(file);
        let mut places = vec![folder.join(name), file.with_extension("").join(name)];
        places.extend(paths.iter().map(|path| {
            folder
                .join(path.trim_end_matches("/mod.rs"))
                .with_extension("")
        }));
        for condition in conditions {
            self.modules.extend(
                places
                    .iter()
                    .map(|place| (place.clone(), condition.clone())),
            );
        }
    }

    /// Adds an item, given the tokens after its keyword and the conditions on it.
    fn add_item(
        &mut self,
        sort: Sort,
        tokens: &[Token<'_>],
        file: &Arc<File>,
        scope: &Braces,
        own: &[String],
    ) {
        if scope.conditions.iter().any(|condition| condition == TEST) {
            return;
        }
        let text = |index: usize| tokens.get(index).map_or("", |token| token.text);
        let is_conditional = !own.is_empty() || scope.is_arm;
        let names: Vec<(&str, Vec<String>)> = match sort {
            Sort::Definition => vec![(
                text(0),
                mentioned(tokens.get(1..).unwrap_or_default()).collect(),
            )],
            Sort::Alias => vec![(
                text(0),
                tokens
                    .iter()
                    .skip(1)
                    .map(|token| token.text.into())
                    .collect(),
            )],
            Sort::Import { .. } => (0..tokens.len())
                .filter(|&at| {
                    matches!(text(at + 1), "," | "}" | ";") && !matches!(text(at), "," | "}")
                })
                .map(|at| {
                    let is_renamed = text(at.wrapping_sub(1)) == "as";
                    let original = is_renamed.then(|| text(at.wrapping_sub(2)).into());
                    (text(at), Vec::from_iter(original))
                })
                .collect(),
        };
        for (name, mentions) in names {
            if is_conditional && sort != Sort::Definition {
                self.aliased.extend(mentions.iter().cloned());
            }
            self.named.entry(name.into()).or_default().push(Declared {
                sort,
                file: file.clone(),
                owner: scope.owner.clone(),
                conditions: [&scope.conditions, own].concat(),
                is_conditional,
                has_cfg_inside: tokens.iter().any(is_cfg),
                mentions,
            });
        }
    }
}
