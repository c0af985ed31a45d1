//! The splices that would change what their function means. `repair` writes none, but an earlier
//! release may have.

use ofp_core::model::{FloatType, SiteId, Splice};
use syn::{Block, Expr, Signature, Stmt};

use crate::shape::{self, bare};
use crate::{Definitions, Header, Numbering, Syntax, one_line, walk};

/// How a patch would change the meaning of the function with this signature and body, if it would.
pub fn change_of_meaning(
    header: &Header,
    signature: &Signature,
    body: &Block,
    definitions: &Definitions,
) -> Option<String> {
    let mut opened = body.clone();
    shape::open_macros(&mut opened);
    let numbering = Numbering::of(&opened);
    let mut function = numbering.describe(signature, body, Default::default());
    numbering.forbid_repeating_effects(&opened, definitions, &mut function);
    let reader = Reader::of(&opened, &numbering);
    header.splices.iter().find_map(|splice| {
        let repeated = splice.calls.iter().find_map(|(site, positions)| {
            let call = function.sites.get(*site as usize)?;
            (!function.can_repeat(*site, positions)).then_some(&call.text)
        });
        if let Some(call) = repeated {
            return Some(format!(
                "it makes the call `{call}` again, which may have effects or mean something else by then"
            ));
        }
        let cast = one_line(reader.skipped_rounding(splice)?);
        Some(format!("it leaves out the rounding in `{cast}`"))
    })
}

/// Follows a value back through a body's `let`s.
struct Reader<'a> {
    numbering: &'a Numbering,
    exprs: Vec<(SiteId, &'a Expr)>,
    /// Each variable that a `let` or an assignment gives a value, with that value.
    lets: Vec<(&'a syn::Ident, &'a Expr)>,
}

impl<'a> Reader<'a> {
    fn of(body: &'a Block, numbering: &'a Numbering) -> Self {
        let (mut exprs, mut lets, mut blocks) = (Vec::new(), Vec::new(), vec![body]);
        walk(Syntax::Block(body), &mut |syntax| {
            if let Syntax::Expr(expr) = syntax {
                exprs.extend(numbering.site(expr).map(|site| (site, bare(expr))));
                match expr {
                    Expr::Block(it) => blocks.push(&it.block),
                    Expr::Unsafe(it) => blocks.push(&it.block),
                    Expr::If(it) => blocks.push(&it.then_branch),
                    Expr::ForLoop(it) => blocks.push(&it.body),
                    Expr::While(it) => blocks.push(&it.body),
                    Expr::Loop(it) => blocks.push(&it.body),
                    Expr::Assign(it) => {
                        lets.extend(shape::variable(&it.left).zip(Some(&*it.right)))
                    }
                    _ => {}
                }
            }
            true
        });
        for statement in blocks.into_iter().flat_map(|block| &block.stmts) {
            if let Stmt::Local(local) = statement {
                let value = local.init.as_ref().map(|init| &*init.expr);
                let names = shape::bindings(&local.pat).into_iter();
                lets.extend(names.filter_map(|name| Some((name, value?))));
            }
        }
        Self {
            numbering,
            exprs,
            lets,
        }
    }

    fn expr(&self, site: SiteId) -> Option<&'a Expr> {
        self.exprs.iter().find(|it| it.0 == site).map(|it| it.1)
    }

    fn operands(&self, site: SiteId) -> &'a [SiteId] {
        &self.numbering.sites[site as usize].operands
    }

    /// The last site within one.
    fn end(&self, site: SiteId) -> SiteId {
        self.operands(site).last().map_or(site, |&it| self.end(it))
    }

    /// The value that the variable at a site was last given.
    fn definition(&self, site: SiteId) -> Option<SiteId> {
        let name = shape::root(self.expr(site)?)?;
        let values = self.lets.iter().filter(|(own, _)| *own == name);
        let values = values.filter_map(|(_, value)| self.numbering.site(value));
        values.filter(|&value| self.end(value) < site).max()
    }

    /// A cast to `f32` that lies between an `f64` splice and one of its inputs.
    fn skipped_rounding(&self, splice: &Splice) -> Option<&'a Expr> {
        self.expr(splice.site)
            .filter(|_| splice.float == FloatType::F64)?;
        let identity = |site: SiteId| {
            let text = &self.numbering.sites.get(site as usize)?.text;
            Some((text, self.definition(site)))
        };
        let inputs: Vec<_> = splice.inputs.iter().map(|&it| identity(it)).collect();
        let (mut pending, mut seen) = (vec![(splice.site, None)], Vec::new());
        while let Some((site, cast)) = pending.pop() {
            if seen.contains(&(site, cast)) {
                continue;
            }
            seen.push((site, cast));
            match (inputs.contains(&identity(site)), cast) {
                (true, Some(cast)) => return self.expr(cast),
                (true, None) => continue,
                (false, _) => {}
            }
            let narrows = matches!(self.expr(site), Some(Expr::Cast(cast))
                if shape::float_type(&cast.ty) == Some(FloatType::F32));
            let cast = cast.or(narrows.then_some(site));
            let sources = self.operands(site).iter().copied();
            pending.extend(sources.chain(self.definition(site)).map(|it| (it, cast)));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// What is wrong with a splice of `y - 1.0`. A site is the first one with its text.
    fn misfit(body: &str, inputs: &[&str], call: Option<&str>) -> Option<String> {
        let source = format!("fn f(x: f64, law: &Law) -> f64 {{ {body} y - 1.0 }}");
        let item: syn::ItemFn = syn::parse_str(&source).unwrap();
        let sites = crate::describe(&item.sig, &item.block, Default::default()).sites;
        let find = |text: &str| sites.iter().position(|it| it.text == text).unwrap() as SiteId;
        let splice = Splice {
            site: find("y - 1.0"),
            inputs: inputs.iter().map(|text| find(text)).collect(),
            calls: Vec::from_iter(call.map(|text| (find(text), vec![0]))),
            ..Splice::default()
        };
        let header = Header {
            splices: vec![splice],
            ..Header::default()
        };
        let package = "fn logged(x: f64) -> f64 { println!(\"{x}\"); x.exp() }";
        let definitions = Definitions::of_sources([(Path::new("lib.rs"), package)]);
        change_of_meaning(&header, &item.sig, &item.block, &definitions)
    }

    #[test]
    fn a_splice_may_not_look_through_a_cast_that_rounds() {
        for body in [
            "let y = (x as f32 as f64).exp();",
            "let x = x as f32 as f64; let y = x.exp();",
            "let z = 2.0 * x; let y = f64::from(z as f32).exp();",
        ] {
            let why = misfit(body, &["x"], None).expect(body);
            assert!(why.contains("as f32`"), "{why}");
        }
        let sound = "let s = x as f32; let y = (x * f64::from(s)).exp();";
        assert_eq!(misfit(sound, &["x", "s"], None), None);
        let beside = "show(x as f32); let y = x.exp();";
        assert_eq!(misfit(beside, &["x"], None), None);
    }

    #[test]
    fn a_splice_may_repeat_only_a_call_that_means_the_same_again() {
        for (call, start, is_sound) in [
            ("logged(x)", "", false),
            ("tail(x, law)", "", true),
            ("tail(x, Side::Upper)", "", true),
            ("tail(x, next_law())", "", false),
            ("tail(x, own)", "let mut own = law;", false),
        ] {
            let why = misfit(&format!("{start} let y = {call};"), &["x"], Some(call));
            assert_eq!(why.is_none(), is_sound, "{call}");
        }
    }
}
