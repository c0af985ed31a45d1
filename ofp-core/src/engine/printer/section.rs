//! One replaced expression, as the printer needs it.

use crate::engine::cures::Arithmetic;
use crate::engine::eval::Point;
use crate::engine::graph::{Expr, Form, Mode, Printer, constant_name};
use crate::engine::verify::{Piece, Plan};
use crate::engine::{Cure, Edit};
use crate::model::{FloatType, Splice};

/// An input at which a piece mends the original.
#[derive(Clone)]
pub struct Example {
    /// The value of each of the expression's variables.
    pub point: Point,
    /// The true value.
    pub truth: f64,
    /// The piece's error, in ulps.
    pub ulps: f64,
}

/// What verification found.
#[derive(Clone, Default)]
pub struct Evidence {
    /// For each piece, why it is there.
    pub reasons: Vec<String>,
    /// Inputs for the regression test, from everyday ones outwards.
    pub examples: Vec<Example>,
    /// The largest error of the original where the patch answers, in ulps.
    pub ulps_before: f64,
    /// The same for the patch.
    pub ulps_after: f64,
    /// At how many fresh inputs it was verified.
    pub inputs_verified: usize,
    /// Whether those were all the inputs at which it answers.
    pub is_exhaustive: bool,
    /// Its estimated time on ordinary inputs, as a multiple of the original's.
    pub slowdown: f64,
}

/// One replaced expression.
pub struct Section<'g> {
    /// How it is joined to the user's code.
    pub splice: Splice,
    /// The expression as the user wrote it.
    pub source: String,
    /// The same in terms of its variables.
    pub original: Expr<'g>,
    /// What stands in for it.
    pub plan: Plan<'g>,
    /// The values that the function takes, in order.
    pub parameters: Vec<Expr<'g>>,
    /// The user's functions that it takes: what each computes, and its name as written.
    pub calls: Vec<(String, String)>,
    /// Names the parameters.
    pub printer: Printer<'g>,
    /// The user's names for other values.
    pub preferred: Vec<(Expr<'g>, String)>,
    /// Whether the function may compute the original itself, since that gives the same bits.
    pub may_repeat_original: bool,
    /// Whether it goes into the user's own source.
    pub is_in_place: bool,
    /// Whether the expression lies in a closure.
    pub is_in_closure: bool,
    /// What verification found.
    pub evidence: Evidence,
}

impl<'g> Section<'g> {
    /// It as an edit of the function of this index. `tables` is how many the fix has so far.
    pub fn edit(&self, function: usize, tables: &mut usize) -> Edit {
        let evidence = &self.evidence;
        let conditions = self.plan.pieces.iter().map(|piece| self.condition(piece));
        Edit {
            function,
            splice: self.splice.clone(),
            reason: evidence.reasons.last().cloned().unwrap_or_default(),
            cure: Cure::Formula(self.formula(tables)),
            regions: conditions.zip(evidence.reasons.clone()).collect(),
            ulps_before: evidence.ulps_before,
            ulps_after: evidence.ulps_after,
            inputs_verified: evidence.inputs_verified,
            cost: evidence.slowdown,
        }
    }

    /// Where a piece applies, for a report.
    fn condition(&self, piece: &Piece<'g>) -> String {
        let mut printer = self.printer.clone();
        for (e, name) in &self.preferred {
            printer.names.entry(*e).or_insert(name.clone());
        }
        let text = |&comparison: &Expr<'g>| match comparison
            .written_size(|e| printer.names.contains_key(&e))
        {
            ..=16 => printer.text(comparison),
            _ => "a longer comparison".into(),
        };
        let mut needs: Vec<_> = self
            .plan
            .required
            .iter()
            .chain(&piece.needs)
            .map(text)
            .collect();
        let troubles = piece
            .troubles
            .iter()
            .map(text)
            .collect::<Vec<_>>()
            .join(" || ");
        match piece.troubles.len() {
            0 if needs.is_empty() => {
                return if self.plan.pieces.len() == 1 {
                    "always"
                } else {
                    "otherwise"
                }
                .into();
            }
            0 => {}
            2.. if !needs.is_empty() => needs.push(format!("({troubles})")),
            _ => needs.push(troubles),
        }
        needs.join(" && ")
    }

    /// Whether every piece is the same function over the reals, in the user's own arithmetic.
    fn is_identity(&self) -> bool {
        let mut candidates = self.plan.pieces.iter().map(|piece| &piece.candidate);
        candidates.all(|it| it.is_identity() && it.arithmetic == Arithmetic::Own)
    }

    pub(super) fn is_brief(&self) -> bool {
        let is_short = |e: Expr<'g>| {
            e.written_size(|e| self.printer.names.contains_key(&e)) <= 30
                && self.printer.text(e).len() <= 80
        };
        matches!(self.plan.reads()[..], [only] if is_short(only))
            && self.is_identity()
            && self.calls.is_empty()
    }

    pub(super) fn suits_any_float(&self) -> bool {
        let is_typeless = |e: &Expr<'g>| match e.form() {
            Form::Polynomial(_) | Form::Call(_) | Form::Cast(_) => false,
            Form::Real(index) => {
                constant_name(self.float(), e.graph.real_value(index).to_f64()).is_some()
            }
            Form::Number(bits) => {
                f64::from(f64::from_bits(bits) as f32) == f64::from_bits(bits)
                    || self.original.contains(*e)
            }
            _ => e.mode() == Mode::Plain,
        };
        self.is_identity() && self.nodes().iter().all(is_typeless) || self.holds_in_f32()
    }

    /// Whether it was derived in f64, and loses no more than f32's own digits when its constants are
    /// rounded to those. So it is for a series about zero, whose bound then only has room to spare.
    fn holds_in_f32(&self) -> bool {
        let is_short = |x: f64| f64::from(x as f32) == x;
        let is_sound = |e: &Expr<'g>| {
            let constants = e.operands().to_vec().into_iter();
            let mut values = constants
                .filter(|it| !self.original.contains(*it))
                .filter_map(|it| it.constant_value());
            let is_centred = e.is_sum()
                && e.operands()
                    .iter()
                    .any(|it| !it.is_constant() && self.original.contains(*it));
            match e.form() {
                Form::Call(_) | Form::Cast(_) => false,
                Form::Holds(..) => {
                    values.all(|it| it.is_zero() || (1e-20..=1.0).contains(&it.to_f64().abs()))
                }
                _ if is_centred => values.all(|it| is_short(it.to_f64())),
                _ => {
                    e.mode() == Mode::Plain
                        && values.all(|it| it.is_zero() || FloatType::F32.is_normal(it.to_f64()))
                }
            }
        };
        let mut candidates = self.plan.pieces.iter().map(|piece| &piece.candidate);
        self.float() == FloatType::F64
            && candidates.all(|it| it.arithmetic == Arithmetic::Own)
            && self.nodes().iter().all(is_sound)
    }

    /// The type of the function's arguments and result.
    pub(super) fn float(&self) -> FloatType {
        self.splice.float
    }

    /// The calls in the plan to the callee of this name.
    pub(super) fn calls_to(&self, name: &str) -> Vec<Expr<'g>> {
        let mut nodes = self.nodes();
        nodes.retain(|e| e.callee().is_some_and(|callee| callee.name() == name));
        nodes
    }

    /// Every node that the function computes.
    pub(super) fn nodes(&self) -> Vec<Expr<'g>> {
        let is_parameter = |e: Expr<'g>| self.printer.names.contains_key(&e);
        let mut nodes = crate::engine::graph::order(&self.plan.reads(), is_parameter);
        nodes.retain(|&e| !is_parameter(e));
        nodes
    }
}

/// An error in ulps, to two digits and never rounded down.
pub fn significant(ulps: f64) -> String {
    if ulps < 1e3 {
        format!("{:.1}", (ulps * 10.0).ceil() / 10.0)
    } else {
        format!("{:.1e}", ulps * 1.05)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Fix;
    use crate::engine::cures::Candidate;
    use crate::engine::graph::Graph;
    use crate::engine::printer::{Renderer, Text, items, module};
    use crate::model::{Function, Op, Record, Relation};

    /// What is written for `cure`, behind `troubles`, in place of `original`, a function of `rate`.
    fn written<'g>(original: Expr<'g>, cure: Expr<'g>, troubles: Vec<Expr<'g>>) -> Edit {
        let rate = original.graph.var(0);
        let printer = Printer::new([(rate, "rate".to_owned())]);
        let piece = Piece {
            candidate: Candidate::new(cure),
            troubles,
            needs: Vec::new(),
        };
        let section = Section {
            splice: Splice {
                name: "value".into(),
                ..Splice::default()
            },
            source: printer.text(original),
            original,
            plan: Plan {
                required: Vec::new(),
                pieces: vec![piece],
            },
            parameters: vec![rate],
            calls: Vec::new(),
            printer,
            preferred: Vec::new(),
            may_repeat_original: true,
            is_in_place: false,
            is_in_closure: false,
            evidence: Evidence {
                reasons: vec!["The reason.".into()],
                examples: vec![Example {
                    point: vec![1e-20],
                    truth: 1e-20,
                    ulps: 0.0,
                }],
                ..Evidence::default()
            },
        };
        section.edit(0, &mut 0)
    }

    #[test]
    fn a_cure_with_no_comparison_is_suggested_in_the_users_own_terms() {
        let graph = Graph::default();
        let x = graph.var(0);
        let edit = written(x.then(Op::Exp) - 1.0, x.then(Op::ExpM1), Vec::new());
        let (formula, mut renderer) = (edit.formula().unwrap(), Renderer::plain(FloatType::F64));
        renderer
            .names
            .insert("rate".into(), Text::atom("self.rate"));
        assert!(formula.is_brief);
        assert_eq!(renderer.text(formula.terms()[0]).0, "self.rate.exp_m1()");
        assert_eq!(edit.regions[0].0, "always");
        assert!(items(&edit).contains("Some(rate.exp_m1())"));
    }

    #[test]
    fn a_cure_behind_a_comparison_has_its_reason_and_its_import() {
        let graph = Graph::default();
        let x = graph.var(0);
        let cure = (x.lift(Mode::Precise).then(Op::Sin) - x.lift(Mode::Precise)).lower();
        let is_small = x.then(Op::Abs).is_to(Relation::Lt, x.num(0.5));
        let edit = written(x.then(Op::Sin) - x, cure, vec![is_small]);
        assert!(!edit.formula().unwrap().is_brief);
        let record = Record {
            functions: vec![Function {
                path: "sag".into(),
                ..Function::default()
            }],
            ..Record::default()
        };
        let text = module(
            &record,
            0,
            &Fix {
                edits: vec![edit],
                ..Fix::default()
            },
        );
        for part in [
            "//! Accurate values for `sag`.",
            "numbers::Precise;",
            "if rate.abs() < 0.5 {",
            "// The reason.",
            "#[test]",
        ] {
            assert!(text.contains(part), "no `{part}` in\n{text}");
        }
    }
}
