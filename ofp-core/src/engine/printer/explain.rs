//! The mathematics of a piece, in the words of a comment.

use crate::engine::Cause;
use crate::engine::algebra::folded;
use crate::engine::cures::{Arithmetic, Candidate};
use crate::engine::graph::{Expr, Printer};
use crate::model::Op;

/// The most nodes of a formula that a comment spells out.
const LONGEST: usize = 45;

/// In place, the most characters of a reason that is mathematics: one line. Then of the code that a
/// shorter one quotes, without the user's names for values and with them; and of its method.
const ONE_LINE: usize = 72;
const QUOTED: [usize; 2] = [32, 56];
const METHOD: usize = 36;

/// Writes comments about one expression.
pub struct Explainer<'g> {
    /// Names only the inputs.
    pub plain: Printer<'g>,
    /// Also has the user's names for intermediate values.
    pub named: Printer<'g>,
    /// Whether the comment goes into the user's own source, where it has a line or two.
    pub is_in_place: bool,
}

impl<'g> Explainer<'g> {
    /// `parts` as mathematics, with as few names as keep them short.
    fn notation<const N: usize>(&self, parts: [Expr<'g>; N]) -> Option<[String; N]> {
        let fits = |printer: &&Printer<'g>, most: usize| {
            let is_named = |e: Expr<'g>| printer.names.contains_key(&e) && !parts.contains(&e);
            parts.iter().all(|part| part.written_size(is_named) <= most)
        };
        let chooses = |part: &Expr<'g>| {
            part.nodes().iter().any(|e| {
                matches!(e.op(), Some(Op::Min | Op::Max)) && self.named.names.contains_key(e)
            })
        };
        let plain = Some(&self.plain)
            .filter(|printer| fits(printer, LONGEST / 3) && !parts.iter().any(chooses));
        let mut printer = plain
            .or(Some(&self.named).filter(|printer| fits(printer, LONGEST)))?
            .clone();
        printer
            .names
            .retain(|e, _| e.is_given() || !parts.contains(e));
        Some(parts.map(|part| printer.notation(part)))
    }

    /// A reason in a line or two, which quotes the code at fault.
    fn brief(&self, culprit: Expr<'g>, candidate: &Candidate<'g>, fault: &str) -> String {
        let quoted = |(printer, most): (&Printer<'g>, usize)| {
            let mut printer = printer.clone();
            printer.names.retain(|e, _| e.is_given() || *e != culprit);
            let is_short = culprit.written_size(|e| printer.names.contains_key(&e)) <= most;
            let text = is_short.then(|| printer.text(culprit))?;
            let text = text.replace(&format!("core::{}::consts::", culprit.float().name()), "");
            let text = text.replace(" as i32)", ")");
            (text.len() <= most).then(|| format!("`{text}`"))
        };
        let mut printers = [&self.plain, &self.named].into_iter().zip(QUOTED);
        let subject = printers.find_map(quoted);
        let subject = subject.as_deref().unwrap_or("the plain formula");
        match (candidate.arithmetic, candidate.approximation.as_deref()) {
            (Arithmetic::Own, None) => format!("{subject} {fault}; this form avoids that."),
            (Arithmetic::Compensated, None) => {
                format!("{subject} {fault}, so put back what was lost.")
            }
            (_, None) => format!("{subject} {fault}, so compute in f64."),
            (_, Some(method)) if method.chars().count() <= METHOD => {
                format!("{subject} {fault}, so use {method}.")
            }
            (_, Some(_)) => format!("{subject} {fault}, so use a series there."),
        }
    }

    /// Why `candidate` stands in for `original`, in which `culprit` is at fault.
    pub fn piece(
        &self,
        original: Expr<'g>,
        candidate: &Candidate<'g>,
        cause: Cause,
        culprit: Expr<'g>,
    ) -> String {
        let subject = self
            .notation([culprit])
            .map_or("An intermediate value".into(), |[text]| text);
        let (fault, cured) = match cause {
            Cause::Cancellation => ("cancels", "does not cancel"),
            Cause::Overflow => ("overflows", "stays in range"),
            Cause::Underflow => ("underflows", "stays in range"),
            Cause::Indeterminate => (
                "is NaN where the function has a limit",
                "has a value at the limit",
            ),
            Cause::Accumulation => ("collects rounding errors", "rounds less"),
            Cause::Library => (
                "is inaccurate as the library computes it",
                "avoids an inaccurate library function",
            ),
            Cause::Amplification | Cause::Edge => (
                "magnifies the rounding of its argument",
                "magnifies no rounding",
            ),
        };
        let changes = [original, folded(original)].map(|from| from.changed_part(candidate.formula));
        let change = changes
            .into_iter()
            .min_by_key(|change| change.map_or(0, |[old, _]| old.nodes().len()))
            .flatten();
        let equation = change
            .and_then(|parts| self.notation(parts))
            .map(|[old, new]| format!("{old} = {new}"));
        let arithmetic = match candidate.arithmetic {
            Arithmetic::Own => None,
            Arithmetic::Compensated => Some("with what that rounding lost put back"),
            Arithmetic::Double => Some("in f64 and rounded once"),
            Arithmetic::Wide => Some("with a wider exponent"),
            Arithmetic::Precise => Some("with twice the digits"),
        };
        let approximation = candidate.approximation.as_deref();
        let is_equation = equation.is_some() && arithmetic.is_none();
        let full = match (equation, arithmetic) {
            (Some(equation), None) => format!(
                "{equation}, {}.",
                approximation.map_or(format!("which {cured}"), String::from)
            ),
            (Some(equation), Some(how)) if change.is_some_and(|[old, _]| old == culprit) => {
                format!("{equation}, which {cured}. It is computed {how}.")
            }
            (Some(equation), Some(how)) => {
                format!("{subject} {fault}, so {equation} is used, computed {how}.")
            }
            (None, Some(how)) if change.is_none() => {
                format!("{subject} {fault}, so the same formula is computed {how}.")
            }
            (None, how) => {
                let cure = approximation
                    .map_or(format!("rearranged into a form that {cured}"), |series| {
                        format!("replaced by {series}")
                    });
                format!(
                    "{subject} {fault}, so it is {cure}{}.",
                    how.map_or(String::new(), |how| format!(", computed {how}"))
                )
            }
        };
        match self.is_in_place && !(is_equation && full.chars().count() <= ONE_LINE) {
            true => self.brief(culprit, candidate, fault),
            false => full,
        }
    }
}
