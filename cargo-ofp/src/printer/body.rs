//! A function's body, read so that any of its expressions can be found, moved or replaced.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use ofp_core::engine::printer::{NumberType, Precedence, Text, comment};
use ofp_core::model::SiteId;
use ofp_syntax::Numbering;
use ofp_syntax::shape::{self, bare};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ImplItemFn, Stmt};

use super::motion::{Calls, Effects};
use super::precedence;
use super::variables::{Variable, Variables};
use crate::edit::{self, Replacement};
use crate::index::{SourceFile, names_in};

/// Starts the comment that gives a fix's reason. It also tells a later run that there is a fix.
const MARK: &str = "// Accuracy:";

/// The changes that one cure makes.
#[derive(Default)]
pub struct Draft {
    /// To the function, in the bytes of its file.
    pub edits: Vec<Replacement>,
    /// Private items, to go after the item that holds the function.
    pub helpers: Vec<String>,
}

/// An expression in its place.
#[derive(Clone, Copy)]
struct Placed<'a> {
    expr: &'a Expr,
    /// The same with the parentheses around it.
    written: &'a Expr,
    /// The precedence that its place needs.
    needed: Precedence,
    parent: Option<SiteId>,
    /// The innermost statement around it.
    statement: &'a Stmt,
    /// Whether it runs exactly once each time that statement does.
    is_certain: bool,
}

/// A function, with the type of its numbers.
pub struct Body<'a> {
    /// Its file.
    pub file: &'a SourceFile,
    /// The function. Its spans are true in the file.
    pub item: &'a ImplItemFn,
    /// How its numbers are written.
    pub number: NumberType,
    /// Its variables.
    pub variables: Variables<'a>,
    /// What is known of its calls.
    pub calls: &'a Calls<'a>,
    /// What its steps may do.
    pub effects: Effects,
    sites: HashMap<SiteId, Placed<'a>>,
    names: RefCell<BTreeSet<String>>,
    /// The sites that have been replaced so far, for a cure around them to build on.
    pub cured: RefCell<Vec<(SiteId, Text)>>,
    /// The sites that new `let`s before their statements now compute, and the names that stand for them.
    pub bound: RefCell<Vec<(SiteId, Text)>>,
}

/// The reason as a comment, on as few lines as fit.
pub fn marked(reason: &str) -> String {
    /// That of a block in a method's body.
    const INDENT: usize = 12;
    let reason = Some(reason.trim()).filter(|reason| !reason.is_empty());
    let reason = reason.unwrap_or("the plain formula loses digits here.");
    comment(
        "//",
        &format!("{} {reason}", MARK.trim_start_matches('/')),
        INDENT,
    )
}

impl<'a> Body<'a> {
    pub fn new(
        file: &'a SourceFile,
        item: &'a ImplItemFn,
        number: NumberType,
        calls: &'a Calls<'a>,
    ) -> Self {
        let mut indexer = Indexer {
            numbering: Numbering::of(&item.block),
            sites: HashMap::new(),
            place: None,
        };
        indexer.visit_block(&item.block);
        let text = &file.text[file.bytes(&item.sig).start..file.bytes(item).end];
        let variables = Variables::of(file, item, &number.name);
        Self {
            file,
            item,
            number,
            calls,
            effects: Effects::of((file, item), &indexer.numbering, &variables, calls),
            variables,
            bound: RefCell::default(),
            sites: indexer.sites,
            cured: RefCell::default(),
            names: RefCell::new(names_in(text).map(String::from).collect()),
        }
    }

    /// Every site, in order.
    pub fn sites(&self) -> Range<SiteId> {
        0..self.sites.len() as SiteId
    }

    /// The expression at a site, without parentheses.
    pub fn expr(&self, site: SiteId) -> &'a Expr {
        self.sites[&site].expr
    }

    /// The site that it is an operand of.
    pub fn parent(&self, site: SiteId) -> Option<SiteId> {
        self.sites[&site].parent
    }

    /// A site and those around it, innermost first.
    pub fn around(&self, site: SiteId) -> impl Iterator<Item = SiteId> {
        std::iter::successors(Some(site), |&inner| self.parent(inner))
    }

    /// The bytes of some syntax of the function.
    pub fn range(&self, tokens: &impl ToTokens) -> Range<usize> {
        self.file.bytes(tokens)
    }

    /// The source of a site.
    pub fn text(&self, site: SiteId) -> &'a str {
        &self.file.text[self.range(self.expr(site))]
    }

    /// The source of an expression of the function, with the cures that are already inside it.
    pub fn written(&self, expr: &Expr) -> Text {
        self.written_with(expr, &[])
    }

    /// The same, with some more of its sites replaced.
    pub fn written_with(&self, expr: &Expr, more: &[(SiteId, Text)]) -> Text {
        let (expr, cured) = (bare(expr), self.cured.borrow());
        let bound = self.bound.borrow();
        let mut replaced: Vec<_> = more
            .iter()
            .chain(cured.iter().rev())
            .chain(&*bound)
            .collect();
        // Outer sites have lower numbers, and a later cure of one site holds the earlier.
        replaced.sort_by_key(|(site, _)| *site);
        let (own, mut edits) = (self.range(expr), Vec::<Replacement>::new());
        for (site, text) in replaced {
            if std::ptr::eq(self.expr(*site), expr) {
                return text.clone();
            }
            let (range, text) = self.replacing(*site, text);
            let free = own.start + edits.last().map_or(0, |(earlier, _)| earlier.end);
            if free <= range.start && range.end <= own.end {
                edits.push((range.start - own.start..range.end - own.start, text));
            }
        }
        Text(
            edit::replace(&self.file.text[own], edits),
            precedence::of(expr),
        )
    }

    /// The precedence that the place of a site needs.
    pub fn needed(&self, site: SiteId) -> Precedence {
        self.sites[&site].needed
    }

    /// Puts an expression in the place of a site, with parentheses only if it needs them.
    pub fn replacing(&self, site: SiteId, new: &Text) -> Replacement {
        let placed = &self.sites[&site];
        (self.range(placed.written), new.at(placed.needed))
    }

    /// The innermost statement that holds a site.
    pub fn statement_around(&self, site: SiteId) -> &'a Stmt {
        self.sites[&site].statement
    }

    /// The bytes of the innermost block that holds a byte.
    pub fn block_around(&self, at: usize) -> Range<usize> {
        let mut blocks = self.variables.blocks.iter();
        let innermost = blocks.rfind(|block| block.contains(&at));
        innermost.cloned().unwrap_or_default()
    }

    /// Whether a site runs exactly once each time that its statement does.
    pub fn is_certain(&self, site: SiteId) -> bool {
        self.sites[&site].is_certain
    }

    /// The start of the innermost statement that holds a byte.
    pub fn statement_start(&self, at: usize) -> usize {
        let statements = self.sites.values().map(|it| self.range(it.statement));
        let starts = statements.filter(|it| it.contains(&at)).map(|it| it.start);
        starts.max().unwrap_or(at)
    }

    /// Inserts lines before the statement that holds a site.
    pub fn before(&self, site: SiteId, lines: &[String]) -> Replacement {
        self.before_byte(self.range(self.statement_around(site)).start, lines)
    }

    /// Inserts lines before the statement that starts at a byte.
    pub fn before_byte(&self, at: usize, lines: &[String]) -> Replacement {
        let lead = &self.file.text[self.file.line_start(at)..at];
        let indent: String = lead.chars().take_while(|c| c.is_whitespace()).collect();
        let lines = lines.iter().flat_map(|line| line.lines());
        let text: String = lines.map(|line| format!("{line}\n{indent}")).collect();
        match lead.len() == indent.len() || text.is_empty() {
            true => (at..at, text),
            false => (at..at, format!("\n{indent}{text}")),
        }
    }

    /// A variable's name that the function does not use yet, as near to `name` as can be.
    pub fn fresh(&self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let mut names = [name.to_owned()].into_iter().chain(numbered);
        let fresh = names.find(|name| self.names.borrow_mut().insert(name.clone()));
        fresh.unwrap_or_default()
    }

    /// Whether the function or its fix already uses a name.
    pub fn is_taken(&self, name: &str) -> bool {
        self.names.borrow().contains(name)
    }

    /// The variable that an expression of the function is.
    pub fn variable(&self, expr: &Expr) -> Option<&Variable<'a>> {
        let name = shape::variable(expr)?;
        (self.variables).named(&name.to_string(), self.range(name).start)
    }

    /// The name that a new `let` has given to the value of a site.
    pub fn bound_name(&self, site: SiteId) -> Option<Text> {
        let bound = self.bound.borrow();
        bound.iter().find(|it| it.0 == site).map(|it| it.1.clone())
    }
}

struct Indexer<'a> {
    numbering: Numbering,
    sites: HashMap<SiteId, Placed<'a>>,
    /// The place of the expression whose parts are being visited, or else of a statement's.
    place: Option<(Option<&'a Expr>, Option<SiteId>, &'a Stmt, bool)>,
}

impl<'a> Visit<'a> for Indexer<'a> {
    fn visit_item(&mut self, _: &'a syn::Item) {}

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let outer = self.place;
        self.place = Some((None, outer.and_then(|place| place.1), statement, true));
        visit::visit_stmt(self, statement);
        self.place = outer;
    }

    fn visit_expr(&mut self, written: &'a Expr) {
        let Some(outer @ (around, parent, statement, is_certain)) = self.place else {
            return;
        };
        let expr = precedence::without_parentheses(written);
        let is_first = |first: &Expr| std::ptr::eq(first, written);
        let is_certain = is_certain
            && match around {
                Some(Expr::If(choice)) => is_first(&choice.cond),
                Some(Expr::Match(choice)) => is_first(&choice.expr),
                Some(Expr::Binary(both)) if matches!(both.op, BinOp::And(_) | BinOp::Or(_)) => {
                    is_first(&both.left)
                }
                Some(Expr::Closure(_) | Expr::While(_)) => false,
                _ => true,
            };
        // Braces around one expression share its site.
        let site = self
            .numbering
            .site(expr)
            .filter(|_| std::ptr::eq(bare(expr), expr));
        let placed = Placed {
            expr,
            written,
            needed: around.map_or(Precedence::Loose, |a| precedence::needed(a, written)),
            parent,
            statement,
            is_certain,
        };
        self.sites.extend(site.map(|site| (site, placed)));
        self.place = Some((Some(expr), site.or(parent), statement, is_certain));
        visit::visit_expr(self, expr);
        self.place = Some(outer);
    }
}
