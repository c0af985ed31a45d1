//! The generated file that lists one crate's patch modules.

use std::collections::BTreeMap;

use super::checksum;
use crate::index::{Root, Sources};

const MARK: &str = "// ofp-index: 1";
const DOCS: &str = "//! The accuracy patches of this crate. `cargo ofp` keeps this list.";
const MAY_BE_UNUSED: &str = "#[allow(dead_code)]";
const DECLARES: &str = "pub(crate) mod ";

/// Each module, with the `#[cfg]` attributes of its function if they are known.
pub type Entries = BTreeMap<String, Option<Vec<String>>>;

/// The main crate's index is `mod.rs`. The hyphens keep the others from clashing with a patch.
pub fn file_name(root: &Root, sources: &Sources) -> String {
    let has_library = sources.roots.iter().any(|root| root.kind == "lib");
    if root.kind == "lib" || !has_library && root.file.path.ends_with("src/main.rs") {
        return "mod.rs".into();
    }
    format!("index-{}-{}.rs", root.kind, root.name)
}

/// The text of an index. Blank lines keep rustfmt from reordering it.
pub fn render(entries: &Entries) -> String {
    let mut text = format!("{MARK}\n\n{DOCS}\n");
    for (module, cfgs) in entries {
        let attributes = cfgs.clone().unwrap_or(vec![MAY_BE_UNUSED.into()]);
        text.extend(attributes.iter().map(|attribute| format!("\n{attribute}")));
        text += &format!("\n{DECLARES}{module};\n");
    }
    text
}

/// Whether OFP wrote this file as an index.
pub fn is_index(text: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start_matches('\u{feff}').trim() == MARK)
}

/// The modules of an index; `None` if it holds anything that OFP does not write.
///
/// An index has no checksum, so that git can merge two branches that each add a patch.
pub fn modules(text: &str) -> Option<Vec<&str>> {
    let (mut names, mut rest, mut in_cfg) = (Vec::new(), String::new(), false);
    for line in text.lines().map(str::trim) {
        let is_conflict = ["<<<<<<<", "=======", ">>>>>>>", "|||||||"].map(|m| line.starts_with(m));
        if in_cfg || line.starts_with("#[cfg(") {
            in_cfg = !line.ends_with(']');
        } else if let Some(name) = line
            .strip_prefix(DECLARES)
            .and_then(|l| l.strip_suffix(';'))
        {
            names.push(name);
        } else if line != MAY_BE_UNUSED && !is_conflict.contains(&true) {
            rest += &format!("{line}\n");
        }
    }
    (checksum::of(&rest) == checksum::of(&render(&Entries::new()))).then_some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_conflict_is_no_edit_but_new_code_is() {
        let cfgs = vec!["#[cfg(any(\n    a,\n    b\n))]".to_owned()];
        let text = render(&[("a".into(), Some(cfgs)), ("b".into(), None)].into());
        assert_eq!(modules(&text), Some(vec!["a", "b"]));
        let merged = format!("{text}<<<<<<< ours\n{DECLARES}c;\n=======\n>>>>>>> theirs\n");
        assert_eq!(modules(&merged), Some(vec!["a", "b", "c"]));
        assert_eq!(modules(&format!("{text}fn mine() {{}}\n")), None);
    }
}
