//! A variance from a sum of squares, which cancels when the data lie far from zero.
//!
//! Where the data can be read again, a second pass adds up the squared distances from their mean.
//!
//! ```text
//! for x in xs { sum += x; squares += x * x; }     for x in xs { sum += x; }
//! squares / n - mean * mean                       xs.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / n
//! ```

use std::ops::Range;

use ofp_syntax::one_line;
use ofp_syntax::shape::{self, bare};
use syn::{BinOp, Expr, Local, Pat, Stmt};

use crate::edit::Replacement;
use crate::rewrite::Step;
use crate::rewrite::parse::constant;
use crate::rewrite::pattern::Identity;
use crate::rewrite::source::Source;
use crate::rewrite::study::Study;
use crate::rewrite::term::{Head, Term};

/// `again(q, m)` stands for the sum `q`, taken about `m`.
const FORMS: [[&str; 2]; 4] = [
    ["q / n - (s / n).powi(2)", "again(q, s / n) / n"],
    ["q - n * (s / n).powi(2)", "again(q, s / n)"],
    ["q - s * s / n", "again(q, s / n)"],
    ["n * q - s * s", "n * again(q, s / n)"],
];

/// A sum of squares over every item of a list.
struct Squares {
    /// An iterator over the items, and the pattern that binds one.
    items: [String; 2],
    /// What is squared.
    base: Term,
    /// The edits that take the sum away.
    removal: Vec<Replacement>,
}

/// Reads the statements at the top of a function.
struct Reader<'s, 'a> {
    source: &'s Source<'a>,
    /// The bytes of the expression that the second pass goes into.
    at: Range<usize>,
}

impl<'a> Reader<'_, 'a> {
    fn text(&self, syntax: &impl quote::ToTokens) -> &'a str {
        &self.source.body.file.text[self.source.body.range(syntax)]
    }

    fn without(&self, statement: &Stmt) -> Replacement {
        let (bytes, text) = (
            self.source.body.range(statement),
            &self.source.body.file.text,
        );
        (
            text[..bytes.start].trim_end().len()..bytes.end,
            String::new(),
        )
    }

    fn squares(
        &self,
        items: &Expr,
        pattern: &Pat,
        square: &Expr,
        removal: Vec<Replacement>,
    ) -> Option<Squares> {
        let body = self.source.body;
        let list = match bare(items) {
            Expr::MethodCall(it) if it.method == "iter" => &it.receiver,
            Expr::Reference(it) if it.mutability.is_none() => &it.expr,
            other => other,
        };
        let base = self.source.term(self.source.site(square)?)?.root()?;
        let is_of_the_item = crate::index::names_in(body.text(base.site?))
            .all(|name| shape::bindings(pattern).iter().any(|it| *it == name));
        (shape::is_plain_place(list)
            && body.keeps(list, &body.range(list), &self.at)
            && is_of_the_item)
            .then_some(())?;
        Some(Squares {
            items: [
                format!("{}.iter()", self.text(list)),
                self.text(pattern).into(),
            ],
            base,
            removal,
        })
    }

    /// `list.iter().map(|x| x * x).sum()`.
    fn mapped(&self, sum: &Expr, removal: Vec<Replacement>) -> Option<Squares> {
        let Expr::MethodCall(sum) = bare(sum) else {
            return None;
        };
        let (Expr::MethodCall(map), true) = (&*sum.receiver, sum.method == "sum") else {
            return None;
        };
        let (Some(Expr::Closure(each)), true) = (map.args.first(), map.method == "map") else {
            return None;
        };
        self.squares(&map.receiver, each.inputs.first()?, &each.body, removal)
    }

    /// `let (s, q) = list.iter().fold((0.0, 0.0), |(s, q), x| (s + x, q + x * x));`.
    fn folded(&self, local: &Local, name: &str) -> Option<Squares> {
        let (Pat::Tuple(names), Expr::MethodCall(fold)) = (&local.pat, &*local.init.as_ref()?.expr)
        else {
            return None;
        };
        let [Expr::Tuple(start), Expr::Closure(step)] = Vec::from_iter(&fold.args)[..] else {
            return None;
        };
        let (Expr::Tuple(sums), [_, item]) = (bare(&step.body), &Vec::from_iter(&step.inputs)[..])
        else {
            return None;
        };
        let added = |at: usize| shape::operands(bare(sums.elems.iter().nth(at)?)).pop();
        let is_plain = names.elems.len() == 2
            && one_line(&names.elems[1]) == name
            && one_line(added(0)?) == one_line(*item).trim_start_matches('&');
        (fold.method == "fold"
            && is_plain
            && start.elems.iter().all(|it| constant(it) == Some(0.0)))
        .then_some(())?;
        let sum = format!(
            "let {}: {} = {}.sum();",
            self.text(&names.elems[0]),
            self.source.body.number.name,
            self.text(&fold.receiver)
        );
        self.squares(
            &fold.receiver,
            item,
            added(1)?,
            vec![(self.source.body.range(local), sum)],
        )
    }

    /// `for x in list { q += x * x; }`, where the loop does nothing but add, and `q` starts at zero.
    fn looped(&self, declaration: &Stmt, name: &str) -> Option<Squares> {
        let Stmt::Local(Local {
            pat,
            init: Some(init),
            ..
        }) = declaration
        else {
            return None;
        };
        let declared = match (pat, &*init.expr) {
            (Pat::Tuple(names), Expr::Tuple(starts)) => {
                let (own, others): (Vec<_>, Vec<_>) = names
                    .elems
                    .iter()
                    .zip(&starts.elems)
                    .partition(|it| shape::bindings(it.0).iter().any(|it| *it == name));
                let (names, starts): (Vec<_>, Vec<_>) = others
                    .iter()
                    .map(|it| (self.text(it.0), self.text(it.1)))
                    .unzip();
                let [names, starts] = [names, starts].map(|it| {
                    if it.len() == 1 {
                        it.concat()
                    } else {
                        format!("({})", it.join(", "))
                    }
                });
                (constant(own.first()?.1) == Some(0.0)).then(|| {
                    (
                        self.source.body.range(declaration),
                        format!("let {names} = {starts};"),
                    )
                })?
            }
            (_, start) => (constant(start) == Some(0.0)).then(|| self.without(declaration))?,
        };
        self.source
            .body
            .item
            .block
            .stmts
            .iter()
            .find_map(|statement| {
                let Stmt::Expr(Expr::ForLoop(repeat), _) = statement else {
                    return None;
                };
                let steps = repeat.body.stmts.iter().map(|it| match it {
                    Stmt::Expr(Expr::Binary(step), _) if matches!(step.op, BinOp::AddAssign(_)) => {
                        Some((it, step))
                    }
                    _ => None,
                });
                let (own, step) = steps
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .find(|it| one_line(&it.1.left) == name)?;
                (self.source.body.range(statement).end < self.at.start).then_some(())?;
                self.squares(
                    &repeat.expr,
                    &repeat.pat,
                    &step.right,
                    vec![declared.clone(), self.without(own)],
                )
            })
    }

    fn of(&self, sum: &Term) -> Option<Squares> {
        let (body, expr) = (self.source.body, self.source.body.expr(sum.site?));
        let Some(variable) = body.variable(expr) else {
            return self.mapped(expr, Vec::new());
        };
        let declaration = body
            .item
            .block
            .stmts
            .iter()
            .find(|it| body.range(it).contains(&variable.declared.start))?;
        let (Stmt::Local(local), name) = (declaration, &variable.name) else {
            return None;
        };
        let mentions = crate::index::names_in(&body.file.text[variable.scope.clone()])
            .filter(|it| it == name)
            .count();
        match (variable.is_mutable, mentions) {
            (true, 2) => self.looped(declaration, name),
            // `drop_unused` takes away a plain `let`.
            (false, _) if let Some((_, value)) = variable.definition => {
                self.mapped(value, Vec::new())
            }
            (false, 1) => self.folded(local, name),
            _ => None,
        }
    }
}

/// The step, if a variance is taken from such a sum.
pub fn propose(study: &Study<'_, '_>) -> Vec<Step> {
    let (body, removal) = (study.source.body, std::cell::RefCell::new(Vec::new()));
    let rule = |old: &Term| {
        let new = FORMS
            .iter()
            .find_map(|[from, to]| Identity::new(from, to).apply(old))?;
        let again = new.find(&|it| it.head == Head::Function("again".into()))?;
        let squares = Reader {
            source: study.source,
            at: body.range(body.expr(old.site?)),
        }
        .of(&again.operands[0])?;
        let (mean, [items, pattern]) = (&again.operands[1], squares.items);
        let mean = old
            .find(&|it| it == mean && it.is_name())
            .unwrap_or(mean)
            .named("mean");
        let square = squares
            .base
            .infix("-", &mean)
            .dot("powi", &[Term::number(2.0)]);
        removal.borrow_mut().extend(squares.removal);
        Some(new.replaced(
            again,
            &Term::code(format!("{items}.map(|{pattern}| #0).sum::<#F>()"), [square]),
        ))
    };
    let step = study.step(
        "variance",
        "a second pass, since a sum of squares cancels far from zero.",
        rule,
    );
    Vec::from_iter(step.map(|step| Step {
        edits: removal.take(),
        ..step
    }))
}
