//! One edit of a fix, written out, and how it combines with those inside it.

use ofp_core::engine::printer::Check;

use super::body::Draft;
use super::expression::Writer;
use super::regression;
use crate::edit;

/// What one edit adds to a fix.
pub struct Part {
    /// Its reason and its `let`s.
    pub draft: Draft,
    /// The new text of its expression, unless a cure around it has taken that over.
    pub value: Option<edit::Replacement>,
    /// Checks of its cure alone, which hold a copy of it.
    pub checks: Vec<Check>,
    /// Whether its `let`s now compute some of the original's code.
    binds: bool,
}

impl Part {
    pub fn new(writer: &Writer<'_>) -> Result<Self, String> {
        let body = writer.body;
        let bound = body.bound.borrow().len();
        let (draft, value) = writer.draft()?;
        Ok(Self {
            checks: regression::of_copy(writer),
            draft,
            value: Some(value),
            binds: body.bound.borrow().len() > bound,
        })
    }

    /// Takes the place of an earlier part that lies inside it. Returns whether that part is still
    /// needed, which it is not if this cure does without its value and it binds nothing.
    pub fn takes_over(&self, earlier: &mut Self) -> bool {
        let (Some((own, text)), Some((inner, _))) = (&self.value, &earlier.value) else {
            return true;
        };
        if inner.start < own.start || own.end < inner.end {
            return true;
        }
        let squeezed =
            |text: &str| text.replace(|c: char| c.is_whitespace() || "()".contains(c), "");
        let inner = squeezed(&earlier.value.take().unwrap_or_default().1);
        let texts = self.draft.edits.iter().map(|(_, text)| text);
        earlier.binds
            || texts
                .chain([text])
                .any(|text| squeezed(text).contains(&inner))
    }
}
