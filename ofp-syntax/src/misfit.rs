//! The splices that would change what their function means. `repair` writes none, but an earlier
//! release may have.

use ofp_core::model::flow::{Flow, Program, UNSEEN_CHANGE};
use ofp_core::model::{FloatType, SiteId, Splice};
use syn::{Block, Expr, Ident, Pat, Signature, Stmt};

use crate::shape::{self, bare};
use crate::walk::statements;
use crate::{Definitions, Header, Numbering, Syntax, walk};

/// How a patch would change the meaning of the function with this signature, body and data flow,
/// if it would.
pub fn change_of_meaning(
    header: &Header,
    (signature, body, program): (&Signature, &Block, &Program),
    definitions: &Definitions,
) -> Option<String> {
    let mut opened = body.clone();
    shape::open_macros(&mut opened);
    let numbering = Numbering::of(&opened);
    let mut function = numbering.describe(signature, body, Default::default());
    numbering.forbid_repeating_effects(&opened, definitions, &mut function);
    let reader = Reader::of(&opened, &numbering, program);
    header.splices.iter().find_map(|splice| {
        let repeated = splice.calls.iter().find_map(|(site, positions)| {
            let call = &function.sites.get(*site as usize)?.text;
            (!function.can_repeat(*site, positions)).then(|| {
                format!("it makes the call `{call}` again, which may have effects or mean something else by then")
            })
        });
        repeated.or_else(|| reader.skipped(splice)).or_else(|| reader.unwatched(splice, definitions))
    })
}

/// Follows a value back through a body's `let`s.
struct Reader<'a> {
    numbering: &'a Numbering,
    program: &'a Program,
    exprs: Vec<(SiteId, &'a Expr)>,
    /// Each variable that a `let` or an assignment gives a value, with that value.
    lets: Vec<(&'a Ident, &'a Expr)>,
}

/// Each variable of a pattern, with as little of the value as is sure to hold it.
fn paired<'a>(pattern: &'a Pat, value: &'a Expr) -> Vec<(&'a Ident, &'a Expr)> {
    match (pattern, bare(value)) {
        (Pat::Type(typed), _) => paired(&typed.pat, value),
        (Pat::Tuple(names), Expr::Tuple(parts)) if names.elems.len() == parts.elems.len() => {
            let pairs = names.elems.iter().zip(&parts.elems);
            pairs.flat_map(|(name, part)| paired(name, part)).collect()
        }
        _ => Vec::from_iter(shape::bindings(pattern).into_iter().map(|it| (it, value))),
    }
}

impl<'a> Reader<'a> {
    fn of(body: &'a Block, numbering: &'a Numbering, program: &'a Program) -> Self {
        let (mut exprs, mut lets) = (Vec::new(), Vec::new());
        walk(Syntax::Block(body), &mut |syntax| {
            if let Syntax::Expr(expr) = syntax {
                exprs.extend(numbering.site(expr).map(|site| (site, bare(expr))));
                if let Expr::Assign(it) = expr {
                    lets.extend(shape::variable(&it.left).zip(Some(&*it.right)));
                }
            }
            true
        });
        for statement in statements(body) {
            if let Stmt::Local(local) = statement {
                lets.extend(
                    local
                        .init
                        .iter()
                        .flat_map(|it| paired(&local.pat, &it.expr)),
                );
            }
        }
        Self {
            numbering,
            program,
            exprs,
            lets,
        }
    }

    fn expr(&self, site: SiteId) -> Option<&'a Expr> {
        self.exprs.iter().find(|it| it.0 == site).map(|it| it.1)
    }

    fn text(&self, site: SiteId) -> &'a str {
        let site = self.numbering.sites.get(site as usize);
        site.map_or("", |site| &site.text)
    }

    fn operands(&self, site: SiteId) -> &'a [SiteId] {
        let site = self.numbering.sites.get(site as usize);
        site.map_or(&[], |site| &site.operands)
    }

    /// The last site within one.
    fn end(&self, site: SiteId) -> SiteId {
        self.operands(site).last().map_or(site, |&it| self.end(it))
    }

    /// The value that the variable at a site was last given.
    fn definition(&self, site: SiteId) -> Option<SiteId> {
        let name = shape::variable(self.expr(site)?)?;
        let values = self.lets.iter().filter(|(own, _)| *own == name);
        let values = values.filter_map(|(_, value)| self.numbering.site(value));
        values.filter(|&value| self.end(value) < site).max()
    }

    /// What a site's value is made from. Of a field, that is not followed.
    fn sources(&self, site: SiteId) -> Vec<SiteId> {
        match self.expr(site) {
            Some(Expr::Field(_) | Expr::Index(_) | Expr::Struct(_) | Expr::Tuple(_)) => Vec::new(),
            _ => Vec::from_iter(
                self.operands(site)
                    .iter()
                    .copied()
                    .chain(self.definition(site)),
            ),
        }
    }

    /// Which of the values that a place has in turn a site reads.
    fn version(&self, site: SiteId) -> u32 {
        match self.program.flows.get(site as usize) {
            Some(Flow::Read(_, version) | Flow::Field(_, _, version)) => *version,
            Some(&Flow::Same(inner)) if inner > site => self.version(inner),
            _ => 0,
        }
    }

    /// The rounding or the write that a splice does without, between its inputs and its site.
    fn skipped(&self, splice: &Splice) -> Option<String> {
        let copied = |&site: &SiteId| {
            let definition = self.definition(site)?;
            shape::is_plain_place(self.expr(definition)?).then_some(definition)
        };
        let inputs = splice.inputs.iter();
        let inputs: Vec<_> = inputs
            .flat_map(|&it| std::iter::successors(Some(it), copied))
            .collect();
        let (mut pending, mut seen) = (vec![(splice.site, None)], Vec::new());
        while let Some((site, cast)) = pending.pop() {
            if seen.contains(&(site, cast)) {
                continue;
            }
            seen.push((site, cast));
            let (text, version) = (self.text(site), self.version(site));
            let is_alike = |&&input: &&SiteId| {
                self.text(input) == text && self.definition(input) == self.definition(site)
            };
            let versions: Vec<_> = inputs
                .iter()
                .filter(is_alike)
                .map(|&it| self.version(it))
                .collect();
            let is_unseen = |version: u32| version & UNSEEN_CHANGE != 0;
            let has_changed = !versions.contains(&version)
                && match versions[..] {
                    [] => is_unseen(version) && self.is_own_number(site),
                    _ => versions.iter().any(|&other| is_unseen(other | version)),
                };
            let changed = has_changed.then_some(text);
            if let Some(place) = changed.or_else(|| self.read_again(site, splice)) {
                return Some(format!("it overlooks that `{place}` may change"));
            }
            match (versions.is_empty(), cast) {
                (false, Some(cast)) => {
                    return Some(format!(
                        "it leaves out the rounding in `{}`",
                        self.text(cast)
                    ));
                }
                (false, None) => continue,
                (true, _) => {}
            }
            let narrows = matches!(self.expr(site), Some(Expr::Cast(cast))
                if shape::float_type(&cast.ty) == Some(FloatType::F32) && splice.float == FloatType::F64);
            let cast = cast.or(narrows.then_some(site));
            pending.extend(self.sources(site).into_iter().map(|it| (it, cast)));
        }
        None
    }

    /// A constant of the package's that a splice has worked in, and that its header does not list
    /// since it lies in a module called `consts`.
    fn unwatched(&self, splice: &Splice, definitions: &Definitions) -> Option<String> {
        let inputs = splice.inputs.iter();
        let listed = inputs.chain(splice.constants.iter().map(|(site, _)| site));
        let listed: Vec<_> = listed.map(|&site| self.text(site)).collect();
        let (mut pending, mut seen) = (vec![splice.site], Vec::new());
        while let Some(site) = pending.pop() {
            let text = self.text(site);
            // The patch need not serve the arm that names it.
            let is_choice = matches!(self.expr(site), Some(Expr::If(_) | Expr::Match(_)));
            if is_choice || listed.contains(&text) || seen.contains(&site) {
                continue;
            }
            seen.push(site);
            let words = Vec::from_iter(text.rsplit("::"));
            if self.program.flows.get(site as usize) == Some(&Flow::Constant)
                && words.get(1) == Some(&"consts")
                && !words.iter().any(|word| shape::is_float_name(word))
                && definitions.has(words[0])
            {
                return Some(format!("it would not notice a change to `{text}`"));
            }
            pending.extend(self.sources(site));
        }
        None
    }

    /// Whether a site reads a variable whose value the function wrote as a number or computed.
    fn is_own_number(&self, site: SiteId) -> bool {
        let value = self.definition(site).and_then(|it| self.expr(it));
        value.is_some_and(|it| shape::literal(it).is_some() || shape::operation(it).is_some())
    }

    /// An input that some branch assigns before the call at a site is given what it lies in.
    fn read_again(&self, call: SiteId, splice: &Splice) -> Option<&'a str> {
        let given = self
            .operands(call)
            .iter()
            .filter(|_| splice.through.contains(&call));
        let given: Vec<_> = given
            .map(|&it| format!("{}.", self.text(it).trim_start_matches('&')))
            .collect();
        let is_assigned = |input: SiteId| {
            let branches = (input..call).filter(|&it| {
                matches!(self.expr(it), Some(Expr::If(_) | Expr::Match(_))) && self.end(it) < call
            });
            let inside = branches.flat_map(|it| it..=self.end(it));
            let mut targets = inside
                .filter_map(|it| self.expr(it))
                .flat_map(shape::targets);
            targets
                .any(|it| self.numbering.site(it).map(|it| self.text(it)) == Some(self.text(input)))
        };
        let mut inputs = splice.inputs.iter().copied();
        let is_given = |input: SiteId| given.iter().any(|it| self.text(input).starts_with(it));
        inputs
            .find(|&it| is_given(it) && is_assigned(it))
            .map(|it| self.text(it))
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
        change_of_meaning(
            &header,
            (&item.sig, &item.block, &Program::default()),
            &definitions,
        )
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
        let beside = "let (y, s) = (x.exp(), x as f32);";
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
