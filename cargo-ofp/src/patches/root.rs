//! The `mod ofp_patches;` line of a crate root.

use std::path::Path;

use crate::edit::{Replacement, newline_at};
use crate::index::{PATCHES, Root};
use crate::workspace::relative_path;

/// Makes the root declare `index`, or no index at all; `None` if it does already.
pub fn declare(root: &Root, index: Option<&Path>) -> Option<Replacement> {
    let Some(old) = &root.declaration else {
        return Some(insertion(root, &item(root, index?)));
    };
    match index {
        Some(index) if old.index.as_deref() == Some(index) => None,
        Some(index) => Some((old.range.clone(), item(root, index))),
        None => Some((removal(root, old.range.clone()), String::new())),
    }
}

fn newline(root: &Root) -> &'static str {
    newline_at(&root.file.text, root.first_item.unwrap_or(0))
}

fn item(root: &Root, index: &Path) -> String {
    match relative_path(&root.directory, index) {
        path if path == format!("{PATCHES}/mod.rs") => format!("mod {PATCHES};"),
        path => format!("#[path = {path:?}]{}mod {PATCHES};", newline(root)),
    }
}

/// It goes first, in a paragraph of its own: there rustfmt never reorders it, and it cannot follow
/// a test module, which clippy objects to.
fn insertion(root: &Root, item: &str) -> Replacement {
    let file = &root.file;
    let first = root.first_item.unwrap_or(file.text.len());
    let line = file.line_start(first);
    if !file.text[line..first].trim().is_empty() {
        return (first..first, format!("{item} "));
    }
    // A comment on the first item stays with it, unless it opens the file, as a licence does.
    let mut at = line;
    while at > file.line_start(0) {
        let above = file.line_start(at - 1);
        let text = file.text[above..at].trim_start();
        if !text.starts_with("//") || text.starts_with("//!") || text.contains("*/") {
            break;
        }
        at = above;
    }
    let is_import = ["use ", "mod ", "pub mod ", "pub use ", "extern "]
        .iter()
        .any(|word| file.text[first..].starts_with(word));
    if at == file.line_start(0) && is_import {
        at = line;
    }
    (at..at, format!("{item}{0}{0}", newline(root)))
}

fn removal(root: &Root, item: std::ops::Range<usize>) -> std::ops::Range<usize> {
    let text = &root.file.text;
    let line = root.file.line_start(item.start);
    let mut after = text[item.end..].split_inclusive('\n');
    let rest = after.next().unwrap_or("");
    if !text[line..item.start].trim().is_empty() || !rest.trim().is_empty() {
        return item.start..item.end + usize::from(rest.starts_with(' '));
    }
    // If the user has moved it to the end of a list of modules, the blank line is theirs.
    let ends_a_list = text[..line]
        .lines()
        .last()
        .is_some_and(|l| l.contains("mod ") && l.ends_with(';'));
    let blank = after
        .next()
        .filter(|next| next.trim().is_empty() && !ends_a_list);
    line..item.end + rest.len() + blank.map_or(0, str::len)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::replace;
    use crate::index::{Declaration, SourceFile};

    const LINE: &str = "mod ofp_patches;";

    fn edited(text: &str, index: Option<&Path>) -> String {
        let declaration = text.find(LINE).map(|at| Declaration {
            range: at..at + LINE.len(),
            index: None,
        });
        let root = Root {
            kind: "lib".into(),
            name: "c".into(),
            file: SourceFile::new("/p/src/lib.rs".into(), text.into()).into(),
            directory: "/p/src".into(),
            no_std: false,
            first_item: text.find("pub "),
            declaration,
        };
        replace(text, declare(&root, index).into_iter().collect())
    }

    #[test]
    fn removal_undoes_insertion() {
        for (before, after) in [
            ("\u{feff}pub fn f() {}", "\u{feff}@\n\npub fn f() {}"),
            (
                "//! D\r\npub mod a;\r\n",
                "//! D\r\n@\r\n\r\npub mod a;\r\n",
            ),
            ("// MIT\npub mod a;\n", "// MIT\n@\n\npub mod a;\n"),
            (
                "#![a]\n\n// On f.\npub fn f",
                "#![a]\n\n@\n\n// On f.\npub fn f",
            ),
            ("#![a] pub fn f", "#![a] @ pub fn f"),
        ] {
            let after = after.replace('@', LINE);
            let index = Path::new("/p/src/ofp_patches/mod.rs");
            assert_eq!(edited(before, Some(index)), after);
            assert_eq!(edited(&after, None), before);
        }
    }
}
