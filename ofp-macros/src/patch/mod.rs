//! Finds a function's patch and checks that it still fits.

mod body;
mod index;
mod plan;
mod slots;
mod splices;

use std::path::Path;

use ofp_core::model::Options;
use ofp_syntax::{Header, HeaderError};
use syn::{Block, Signature};

use body::Mended;

/// How a patch is joined to one copy of the body.
#[derive(Clone, Copy, PartialEq)]
pub enum Wiring {
    /// In a normal build, where it skips the original code if it can.
    Plain,
    /// In a test build, where a changed constant must not stop the build.
    Untraced,
    /// As `Untraced`, and the original always runs, since it is what is recorded.
    Traced,
}

pub struct Patch {
    module: String,
    header: Header,
    /// What stands in for the whole body, if the patch mends a loop.
    pub mended: Option<Mended>,
    /// What to do once it is stale.
    remedy: String,
}

/// Why a function and the patches that involve it no longer agree.
pub struct Stale {
    /// The argument of the attribute that is at fault.
    pub key: &'static str,
    pub message: String,
}

impl Patch {
    /// The patch that the attribute names, if any.
    pub fn load(
        options: &Options,
        signature: &Signature,
        body: &Block,
    ) -> Result<Option<Self>, Stale> {
        if options.patch.is_none() && options.relied_on.is_none() {
            return Ok(None);
        }
        let (name, fingerprint) = (&signature.ident, ofp_syntax::fingerprint(signature, body));
        let renew = "run `cargo test` and then `cargo ofp repair`";
        if options
            .relied_on
            .is_some_and(|expected| expected != fingerprint)
        {
            let message = format!(
                "`{name}` has changed, and the patch of a function that calls it is stale; \
                 {renew}, or `cargo ofp remove` for that function"
            );
            return Err(Stale {
                key: "relied_on",
                message,
            });
        }
        let Some(module) = options.patch.clone() else {
            return Ok(None);
        };
        let remedy = format!("{renew}, or `cargo ofp remove {name}`");
        let file = format!("src/ofp_patches/{module}.rs");
        let package = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        let text = std::fs::read_to_string(Path::new(&package).join(&file));
        let message = match text.as_deref().map(Header::parse) {
            Ok(Ok(header)) if header.fingerprint == fingerprint => {
                match Mended::of(&header, text.as_deref().unwrap_or_default()) {
                    Ok(mended) => {
                        return Ok(Some(Self {
                            module,
                            header,
                            mended,
                            remedy,
                        }));
                    }
                    Err(why) => {
                        format!("cannot use {file}: {why}; restore it, or delete it and {renew}")
                    }
                }
            }
            Ok(Ok(_)) => {
                format!("the patch of `{name}` is stale, since the function has changed; {remedy}")
            }
            Ok(Err(error @ HeaderError::Newer(_))) => {
                format!(
                    "cannot use {file}: {error}; update ofp-runtime, or delete the file and {renew}"
                )
            }
            Ok(Err(error)) => {
                format!("cannot use {file}: {error}; restore it, or delete it and {renew}")
            }
            Err(error) => format!(
                "cannot read {file}, the patch of `{name}`: {error}; restore it, or {remedy}"
            ),
        };
        Err(Stale {
            key: "patch",
            message,
        })
    }
}
