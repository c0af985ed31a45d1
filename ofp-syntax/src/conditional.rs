//! The parts of a body that only some builds have, and the patches that they undermine.

use std::ops::Range;

use ofp_core::model::{Function, SiteId, Splice};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;

use crate::{Constancy, Header, Outlook};

/// Whether a `#[cfg]` stands anywhere in these tokens.
pub fn has_cfg(tokens: &impl ToTokens) -> bool {
    fn search(tokens: TokenStream) -> bool {
        let mut follows_pound = false;
        tokens.into_iter().any(|token| {
            let is_attribute = std::mem::replace(&mut follows_pound, is_pound(&token));
            matches!(&token, TokenTree::Group(group) if (is_attribute && is_cfg(&token)) || search(group.stream()))
        })
    }
    search(tokens.to_token_stream())
}

fn is_pound(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Punct(pound) if pound.as_char() == '#')
}

fn is_cfg(attribute: &TokenTree) -> bool {
    let TokenTree::Group(group) = attribute else {
        return false;
    };
    matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "cfg")
}

/// Whether a site reads this variable, or a part of it.
fn reads(text: &str, variable: &str) -> bool {
    text.strip_prefix(variable).is_some_and(|rest| {
        rest.is_empty() || (rest.starts_with(['.', '[']) && !rest.contains([' ', '(']))
    })
}

/// A site and all those within it.
fn extent(function: &Function, site: SiteId) -> Range<SiteId> {
    let last_operand = |&site: &SiteId| function.sites.get(site as usize)?.operands.last().copied();
    site..std::iter::successors(Some(site), last_operand)
        .last()
        .unwrap_or(site)
        + 1
}

/// A variable that a conditional statement writes, and whose value the splice takes for granted.
fn assumed_variable<'a>(function: &'a Function, splice: &Splice) -> Option<&'a str> {
    let text = |site: SiteId| {
        function
            .sites
            .get(site as usize)
            .map_or("", |site| &site.text)
    };
    let mut written = function.conditional_writes.iter();
    let found = written.find(|(after, variable)| {
        let inputs: Vec<SiteId> = splice
            .inputs
            .iter()
            .copied()
            .filter(|input| input >= after)
            .collect();
        let is_passed = |site: SiteId| {
            inputs.iter().any(|&input| {
                extent(function, input).contains(&site) || reads(text(input), text(site))
            })
        };
        (*after..extent(function, splice.site).end)
            .any(|site| reads(text(site), variable) && !is_passed(site))
    });
    found.map(|(_, variable)| variable.as_str())
}

/// What a patch looks through although another feature, target or profile changes it.
///
/// Only one in format 1 can: the traces that later ones come from mark all such routes.
pub fn build_dependence(
    header: &Header,
    function: &Function,
    outlook: &Outlook<'_>,
) -> Option<String> {
    if header.version > 1 {
        return None;
    }
    let site = |site: SiteId| function.sites.get(site as usize);
    let in_body = header.splices.iter().find_map(|splice| {
        let is_passed = |at: SiteId| {
            splice
                .inputs
                .iter()
                .any(|&input| extent(function, input).contains(&at))
        };
        let mut within = extent(function, splice.site)
            .filter(|&at| !is_passed(at))
            .filter_map(site);
        let decided = within
            .find(|site| site.is_conditional)
            .map(|site| site.text.as_str());
        decided.or_else(|| assumed_variable(function, splice))
    });
    let through = header.splices.iter().flat_map(|splice| &splice.through);
    let by_path = through
        .filter_map(|&at| site(at))
        .filter(|call| call.text.starts_with(&call.callee));
    let unguarded = header.calls.iter().filter_map(|(at, _)| site(*at));
    let calls = by_path.chain(unguarded).map(|call| call.callee.as_str());
    let callees = header.callees.iter().map(|(path, _)| path.as_str());
    let mut names = calls.chain(callees).filter(|name| !name.is_empty());
    let varying =
        in_body.or_else(|| names.find(|name| outlook.constancy(name) == Constancy::Varies))?;
    Some(format!(
        "it takes `{varying}` for granted, which a `cfg` changes in other builds"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Variants;

    /// What undermines a patch in format 1 of the last expression, with inputs written so.
    fn dependence(body: &str, inputs: &[&str]) -> Option<String> {
        let item: syn::ItemFn =
            syn::parse_str(&format!("fn f(mut x: f64) -> f64 {{ {body} }}")).unwrap();
        let function = crate::describe(&item.sig, &item.block, Default::default());
        let find = |text: &&str| {
            function
                .sites
                .iter()
                .rposition(|site| site.text == *text)
                .unwrap() as SiteId
        };
        let splice = Splice {
            site: find(&"y - 1.0"),
            inputs: inputs.iter().map(find).collect(),
            ..Splice::default()
        };
        let header = Header {
            version: 1,
            splices: vec![splice],
            ..Header::default()
        };
        build_dependence(
            &header,
            &function,
            &Variants::default().outlook("".as_ref(), "", "f"),
        )
    }

    #[test]
    fn a_patch_is_undermined_only_by_what_it_looks_through() {
        for (body, inputs, is_undermined) in [
            (
                "let mut y = x.exp(); #[cfg(a)] { y *= 2.0; } y - 1.0",
                &["x"][..],
                true,
            ),
            (
                "let mut y = x.exp(); #[cfg(a)] { y *= 2.0; } y - 1.0",
                &["y"],
                false,
            ),
            (
                "#[cfg(a)] let k = 2.0; #[cfg(not(a))] let k = 3.0; let y = (k * x).exp(); y - 1.0",
                &["x"],
                true,
            ),
            (
                "let y = { #[cfg(a)] { x.exp() } #[cfg(not(a))] { x.cos() } }; y - 1.0",
                &["x"],
                true,
            ),
            (
                "let k = { #[cfg(a)] { 1.0 } #[cfg(not(a))] { 2.0 } }; let y = (k * x).exp(); y - 1.0",
                &["x"],
                true,
            ),
            (
                "let k = { #[cfg(a)] { 1.0 } #[cfg(not(a))] { 2.0 } }; let y = (k * x).exp(); y - 1.0",
                &["k", "x"],
                false,
            ),
            (
                "#[cfg(a)] { x *= 2.0; } let y = (x * x).exp(); y - 1.0",
                &["x"],
                false,
            ),
            (
                "let y = x.exp(); #[cfg(a)] println!(\"{y}\"); y - 1.0",
                &["x"],
                false,
            ),
        ] {
            assert_eq!(
                dependence(body, inputs).is_some(),
                is_undermined,
                "{body} {inputs:?}"
            );
        }
    }
}
