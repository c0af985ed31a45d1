//! The fix for a loop. Its cure is already the whole function, mended, so the fix is the lines
//! that differ.

use ofp_core::engine::MendedLoop;
use similar::{DiffTag, TextDiff};

use super::body::{Body, Draft};

/// The edits that turn a function's body into the mended one.
pub fn draft(body: &Body<'_>, cure: &MendedLoop) -> Result<Draft, String> {
    let unreadable = "cargo-ofp cannot read the cure that it derived";
    let mended: syn::ImplItemFn = syn::parse_str(&cure.text).or(Err(unreadable))?;
    let new = &cure.text[mended.block.brace_token.span.open().byte_range().start..];
    let block = body.range(&body.item.block);
    let old = &body.file.text[block.clone()];
    if new.matches("ofp_guard").count() != old.matches("ofp_guard").count() {
        return Err("it has a function inside it; move that out, and run this again".into());
    }
    let edits = changed_lines(old, new).into_iter();
    let edits =
        edits.map(|(range, text)| (block.start + range.start..block.start + range.end, text));
    Ok(Draft {
        edits: edits.collect(),
        helpers: Vec::new(),
    })
}

/// Each run of lines that differs, as the bytes of the old text and what stands there in the new.
fn changed_lines(old: &str, new: &str) -> Vec<crate::edit::Replacement> {
    let ending = if old.contains("\r\n") { "\r\n" } else { "\n" };
    let new = new.replace("\r\n", "\n").replace('\n', ending);
    let [old, new] = [old, &new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let offset = |line: usize| old[..line].iter().map(|line| line.len()).sum::<usize>();
    let diff = TextDiff::from_slices(&old, &new);
    let changes = diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal);
    let edit = |op: &similar::DiffOp| {
        let lines = op.old_range();
        (
            offset(lines.start)..offset(lines.end),
            new[op.new_range()].concat(),
        )
    };
    changes.map(edit).collect()
}

#[cfg(test)]
mod tests {
    use super::changed_lines;

    #[test]
    fn only_lines_that_differ_are_touched_and_keep_their_ending() {
        let edits = changed_lines("{\r\n a;\r\n b\r\n}", "{\r\n x;\n a;\r\n b + x\r\n}");
        assert_eq!(
            edits,
            [(3..3, " x;\r\n".into()), (8..12, " b + x\r\n".into())]
        );
    }
}
