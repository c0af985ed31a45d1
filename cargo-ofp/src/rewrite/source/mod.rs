//! One function of the crate as terms, with its variables and thin callees looked through.

mod names;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use ofp_core::engine::printer::NumberType;
use ofp_core::model::{FloatType, Function, Kind, SiteId, Trace};
use ofp_syntax::shape::{self, bare};
use ofp_syntax::{Numbering, Syntax, one_line, walk};
use quote::ToTokens;
use syn::Expr;

use self::names::{Own, Statements};
use super::fields::Fields;
use super::parse::{Bound, constant, read};
use super::term::{Head, Term};
use crate::index::items::mentions;
use crate::index::{SourceFile, name_of};
use crate::judge::Analysis;
use crate::printer::{Body, Calls, Home};

/// How many callees deep a call is looked through.
const MOST_DEPTH: usize = 3;
/// Without one of these words, code that is given nothing mutable can only compute.
const EFFECTS: [&str; 20] = [
    "unsafe",
    "static",
    "set",
    "replace",
    "take",
    "borrow_mut",
    "lock",
    "store",
    "fetch_add",
    "with",
    "send",
    "print",
    "println",
    "eprintln",
    "write",
    "writeln",
    "dbg",
    "log",
    "debug",
    "info",
];
/// What vector types call their arithmetic.
const OF_VECTORS: [&str; 7] = [
    "dot",
    "cross",
    "norm",
    "length",
    "magnitude",
    "as_secs",
    "product",
];

/// The methods of iterators that only pass items on, or add them up.
const OF_ITERATORS: [&str; 4] = ["iter", "map", "sum", "fold"];

/// A function in its file.
pub struct Located {
    /// Its file.
    pub file: Arc<SourceFile>,
    /// Its syntax, and what is around it.
    pub home: Home,
}

impl Located {
    /// Finds one of the package's functions, also in the body of a macro.
    pub fn of(analysis: &Analysis<'_>, function: &Function) -> Option<Self> {
        let mut files = analysis.sources.files.iter();
        let file = files
            .find(|it| it.path == std::path::Path::new(&function.file))?
            .clone();
        // Where a macro is given the name, only the body lies in the macro.
        let around_the_body = || {
            let at = file.offset(function.sites.first()?.span.start)?;
            let mut homes = file.text[..at]
                .rmatch_indices("fn $")
                .filter_map(|(start, _)| Home::of(&file, start + "fn ".len()));
            homes.next().filter(|it| file.bytes(&it.item).contains(&at))
        };
        let home = Home::of(&file, file.offset(function.span.start)?).or_else(around_the_body)?;
        Some(Self { file, home })
    }

    /// The bytes of the function.
    pub fn bytes(&self) -> Range<usize> {
        self.file.bytes(&self.home.item)
    }

    fn only_computes(&self) -> bool {
        !one_line(&self.home.item.sig).contains("&mut")
            && !mentions(self.home.item.to_token_stream(), &EFFECTS)
    }
}

/// A function, and what its traces show of it.
pub struct Source<'a> {
    /// Its package.
    pub analysis: &'a Analysis<'a>,
    /// Its record.
    pub function: &'a Function,
    /// Where it is.
    pub located: &'a Located,
    /// Its body.
    pub body: &'a Body<'a>,
    /// The traces that run it.
    pub traces: &'a [&'a Trace],
    /// The struct that it is a method of, if the file has that.
    pub fields: Option<Fields<'a>>,
    /// The functions of the package that it calls, by name.
    callees: &'a BTreeMap<&'a str, Option<Located>>,
    sites: HashMap<*const Expr, SiteId>,
    /// For each variable of a tuple's `let`, by the byte of its name: the value, and its place in that.
    parts: HashMap<usize, (&'a Expr, usize)>,
}

/// The functions that `function` calls in some traces, and any that those call in turn. A name that
/// two of them have is no one's.
fn callees<'a>(
    analysis: &'a Analysis<'_>,
    function: usize,
    traces: &[&Trace],
) -> BTreeMap<&'a str, Option<Located>> {
    let (functions, mut called) = (&analysis.record.functions, BTreeMap::new());
    let own = traces
        .iter()
        .filter(|it| it.frames[0] as usize == function || it.is_history);
    for callee in own
        .flat_map(|it| &it.frames)
        .map(|&it| it as usize)
        .filter(|&it| it != function)
    {
        let known = called
            .entry(name_of(&functions[callee].path))
            .or_insert(Some(callee));
        known.take_if(|it| !functions[*it].shares_source_with(&functions[callee]));
    }
    let located = |(name, callee): (_, Option<usize>)| {
        (
            name,
            callee.and_then(|it| Located::of(analysis, &functions[it])),
        )
    };
    called.into_iter().map(located).collect()
}

/// Whether a term is the base of the natural logarithm.
fn is_e(term: &Term) -> bool {
    term.value() == Some(std::f64::consts::E)
        || matches!(&term.open().head, Head::Code(path) if name_of(path) == "E")
}

/// Whether an expression is `cast(..)`, or the `unwrap()` of that.
fn is_a_conversion(expr: &Expr) -> bool {
    match expr {
        Expr::MethodCall(call) => call.method == "unwrap" && is_a_conversion(&call.receiver),
        _ => called(expr).is_some_and(|it| it == "cast"),
    }
}

/// The name that an expression calls.
fn called(expr: &Expr) -> Option<String> {
    match expr {
        Expr::MethodCall(call) => Some(call.method.to_string()),
        Expr::Call(call) => shape::last_name(&call.func),
        _ => None,
    }
}

impl Source<'_> {
    /// Runs `then` on a function of the record, whose floats are of this type in some build.
    pub fn with<T>(
        analysis: &Analysis<'_>,
        index: usize,
        float: FloatType,
        then: impl FnOnce(&Source<'_>) -> Option<T>,
    ) -> Option<T> {
        let function = &analysis.record.functions[index];
        let located = Located::of(analysis, function)?;
        let (file, item) = (&*located.file, &*located.home.item);
        let traces = Vec::from_iter(
            analysis
                .record
                .traces
                .iter()
                .filter(|it| it.frames.contains(&(index as u32))),
        );
        let (callees, numbering) = (
            callees(analysis, index, &traces),
            Numbering::of(&item.block),
        );
        // A macro's argument can bring expressions of its own, which have no place in its body.
        (numbering.sites.len() == function.sites.len()).then_some(())?;
        let nodes = traces.iter().flat_map(|trace| {
            trace
                .nodes
                .iter()
                .filter(|it| trace.frames[it.place.frame as usize] as usize == index)
        });
        let (mut operations, mut followed) = (Vec::new(), Vec::new());
        for node in nodes {
            match node.kind {
                Kind::Op(_)
                    if function.sites[node.place.site as usize].kind
                        == ofp_core::model::SiteKind::Operation =>
                {
                    operations.push(node.place.site)
                }
                Kind::Call { closed: true, .. } => followed.push(node.place.site),
                _ => {}
            }
        }
        let are_quiet = callees.values().flatten().all(Located::only_computes);
        walk(Syntax::Block(&item.block), &mut |syntax| {
            if let Syntax::Expr(expr) = syntax {
                let computes = |name: String| match callees.contains_key(&*name) {
                    true => are_quiet,
                    false => {
                        OF_VECTORS.iter().any(|it| name.starts_with(it)) && !name.ends_with("_mut")
                            || OF_ITERATORS.contains(&&*name)
                    }
                };
                let is_inert = constant(expr).is_some()
                    || is_a_conversion(expr)
                    || called(expr).is_some_and(computes);
                operations.extend(numbering.site(expr).filter(|_| is_inert));
            }
            true
        });
        // A call whose value is dropped is made for its effect, whatever it is called.
        let statements = Statements::of(&item.block);
        operations.retain(|&site| {
            !statements
                .dropped
                .iter()
                .any(|it| numbering.site(it) == Some(site))
        });
        for sites in [&mut operations, &mut followed] {
            sites.sort_unstable();
            sites.dedup();
        }
        let calls = Calls {
            definitions: analysis.sources.definitions(),
            operations: &operations,
            followed,
        };
        let body = Body::new(file, item, NumberType::plain(float), &calls);
        let tree = crate::index::parse(&file.text).ok()?;
        then(&Source {
            sites: body
                .sites()
                .map(|site| (std::ptr::from_ref(body.expr(site)), site))
                .collect(),
            parts: statements
                .parts
                .iter()
                .map(|(name, part)| (file.bytes(name).start, *part))
                .collect(),
            fields: Fields::of(file, &tree, &located.home),
            analysis,
            function,
            located: &located,
            body: &body,
            traces: &traces,
            callees: &callees,
        })
    }

    /// The term at a site, in which a name stands for its value only if that could be computed there.
    pub fn term(&self, site: SiteId) -> Option<Term> {
        let expr = self.body.expr(site);
        read(
            expr,
            &Own {
                source: self,
                at: self.body.range(expr),
                known: RefCell::default(),
            },
        )
    }

    /// The site of one of its expressions.
    pub fn site(&self, expr: &Expr) -> Option<SiteId> {
        self.sites.get(&std::ptr::from_ref(bare(expr))).copied()
    }

    /// The sites that call a function of this name.
    pub fn calls_of(&self, name: &str) -> impl Iterator<Item = SiteId> {
        self.body
            .sites()
            .filter(move |&site| called(self.body.expr(site)).as_deref() == Some(name))
    }

    /// Whether it calls a function of the package by this name.
    pub fn calls(&self, name: &str) -> bool {
        self.callees.contains_key(name)
    }

    /// Whether the package has a function of this name.
    pub fn package_has(&self, name: &str) -> bool {
        let forms = [format!("fn {name}("), format!("fn {name}<")];
        self.analysis
            .sources
            .files
            .iter()
            .any(|file| forms.iter().any(|it| file.text.contains(it)))
    }

    /// Whether the package has a function of this name that it may call. One that calls it back could
    /// never end.
    pub fn may_call(&self, name: &str) -> bool {
        let (start, own) = (format!("fn {name}"), name_of(&self.function.path));
        let bodies = |file: &SourceFile| {
            let names = file
                .text
                .match_indices(&start)
                .map(|(at, _)| at + "fn ".len());
            let homes = names
                .filter_map(|at| Home::of(file, at))
                .filter(|it| it.item.sig.ident == name);
            Vec::from_iter(homes.map(|it| it.item.block.to_token_stream()))
        };
        let mut found = bodies(self.body.file);
        if found.is_empty() {
            found.extend(self.analysis.sources.files.iter().flat_map(|it| bodies(it)));
        }
        name != own && !found.is_empty() && found.into_iter().all(|it| !mentions(it, &[own]))
    }

    /// What a call of a thin callee comes to.
    fn inlined(&self, call: &Term, depth: usize) -> Option<Term> {
        let (Head::Method(path) | Head::Function(path)) = &call.head else {
            return None;
        };
        let callee = &self
            .callees
            .get(name_of(path))?
            .as_ref()
            .filter(|_| depth < MOST_DEPTH)?
            .home
            .item;
        let names = shape::parameter_names(&callee.sig);
        (names.len() == call.operands.len()).then_some(())?;
        let scope = Bound {
            names: names
                .into_iter()
                .zip(call.operands.iter().map(|it| it.unborrowed().clone()))
                .collect(),
            is_rule: false,
            callee: &|inner| self.inlined(inner, depth + 1),
        };
        // One that only hands on to the float's own method is that method.
        scope.block(&callee.block).filter(|it| it.head != call.head)
    }
}
