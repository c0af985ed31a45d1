//! Puts a mended copy of the function, which a patch module holds, in place of the user's body.

use ofp_core::model::Scope;
use ofp_syntax::Header;
use quote::quote;
use syn::{Block, Item, Signature, Stmt};

/// The body that stands in for the user's.
pub struct Mended {
    block: Block,
    is_replayed: bool,
}

impl Mended {
    /// The copy that the header names, if it names one.
    pub fn of(header: &Header, module: &str) -> Result<Option<Self>, String> {
        let mut splices = header.splices.iter();
        let Some(splice) = splices.find(|splice| splice.scope != Scope::Expression) else {
            return Ok(None);
        };
        let file = syn::parse_file(module).map_err(|error| format!("it is not Rust: {error}"))?;
        let block = file.items.into_iter().find_map(|item| match item {
            Item::Fn(function) if function.sig.ident == splice.name => Some(*function.block),
            _ => None,
        });
        Ok(Some(Self {
            block: block.ok_or_else(|| format!("it has no `fn {}`", splice.name))?,
            is_replayed: splice.scope == Scope::ReplayedBody,
        }))
    }

    /// The body for a normal build.
    pub fn plain(&self) -> Block {
        self.block.clone()
    }

    /// The body for a test build, given the original's with its recording. The original runs
    /// where the tool probes it, and beforehand if it can run twice, so that it is recorded.
    pub fn recording(&self, signature: &Signature, mut original: Block) -> Block {
        let (mended, output) = (&self.block, &signature.output);
        let applies = quote!(::ofp_runtime::__private::patches_apply());
        let code = if self.is_replayed {
            let result = syn::Ident::new("result", proc_macro2::Span::mixed_site());
            quote! {
                let #result = (|| #output #original)();
                if #applies #mended else { #result }
            }
        } else {
            quote!(if #applies #mended else #original)
        };
        original.stmts = vec![Stmt::Item(Item::Verbatim(code))];
        original
    }
}
