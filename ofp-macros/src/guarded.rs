//! A guarded function, and its body with its patch wired in.

use ofp_syntax::{Numbering, shape};
use syn::{Block, ImplItemFn};

use crate::edits::Edits;
use crate::patch::{Patch, Wiring};
use crate::surroundings::Surroundings;

pub struct Guarded<'a> {
    pub function: &'a ImplItemFn,
    pub surroundings: &'a Surroundings,
    pub patch: Option<&'a Patch>,
}

impl Guarded<'_> {
    /// A copy of the body to edit, boxed so that nothing in it moves.
    pub fn opened(&self) -> Box<Block> {
        let mut body = Box::new(self.function.block.clone());
        shape::open_macros(&mut body);
        body
    }

    pub fn wire(&self, body: &Block, numbering: &Numbering, wiring: Wiring, edits: &mut Edits) {
        if let Some(patch) = self.patch {
            patch.wire(
                &self.function.sig,
                body,
                numbering,
                self.surroundings,
                wiring,
                edits,
            );
        }
    }

    /// The user's body with its patch, if any.
    pub fn untraced(&self, wiring: Wiring) -> Block {
        let (mut body, mut edits) = (self.opened(), Edits::default());
        if self.patch.is_some() {
            self.wire(&body, &Numbering::of(&body), wiring, &mut edits);
        }
        edits.apply(&mut body);
        *body
    }
}
