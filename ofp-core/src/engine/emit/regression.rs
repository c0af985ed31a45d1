//! The regression test that a patch carries: inputs and true values, with no need of MPFR.

use std::fmt::Write;

use super::{Section, significant};
use crate::engine::diagnose::extremeness;
use crate::engine::graph::literal;

/// Test cases for each piece.
const CASES: usize = 5;

impl Section<'_, '_> {
    /// For each piece, points across its range at which it is accurate, worst originals preferred.
    fn test_points(&self) -> Vec<usize> {
        let trial = &self.solution.trial;
        let cases = &trial.cases;
        let mut chosen = Vec::new();
        for piece in 0..self.solution.plan.pieces.len() {
            let is_plain = |i: usize| {
                cases.exact[i].finite().is_some_and(f64::is_normal)
                    && cases.batch.points[i].iter().all(|x| x.is_finite())
            };
            let mut points: Vec<usize> = trial
                .covered()
                .filter(|(i, patched)| patched.piece == piece && is_plain(*i))
                .map(|covered| covered.0)
                .collect();
            for is_preferred in [
                &|i: usize| cases.weights[i] >= 1.0,
                &|i: usize| trial.error_after(i) <= self.problem.tolerance,
                &|i: usize| cases.error_before(i) > self.problem.tolerance,
            ] as [&dyn Fn(usize) -> bool; 3]
            {
                if points.iter().any(|&i| is_preferred(i)) {
                    points.retain(|&i| is_preferred(i));
                }
            }
            points.sort_by_key(|&i| extremeness(&cases.batch.points[i]).to_bits());
            let spread = (0..CASES)
                .filter(|_| !points.is_empty())
                .map(|k| points[(points.len() - 1) * k * k / (CASES - 1).pow(2)]);
            chosen.extend(spread);
        }
        chosen.dedup_by_key(|i| &cases.batch.points[*i]);
        chosen
    }

    /// The test function. Calls to the user's functions are answered from tables of true values.
    pub(super) fn test(&self) -> String {
        let (trial, name) = (&self.solution.trial, &self.splice.name);
        let (batch, points) = (&trial.cases.batch, self.test_points());
        let row = |values: &mut dyn Iterator<Item = f64>| {
            format!(
                "            [{}],\n",
                values.map(literal).collect::<Vec<_>>().join(", ")
            )
        };
        let mut text = format!(
            "    #[test]\n    fn {name}_is_accurate() {{\n        // The inputs, then the true value.\n        #[rustfmt::skip]\n        let cases = [\n"
        );
        for &i in &points {
            text += &row(&mut self
                .variables
                .iter()
                .map(|&k| batch.points[i][k])
                .chain(trial.cases.exact[i].finite()));
        }
        text += "        ];\n";
        let mut arguments: Vec<String> = (0..self.variables.len())
            .map(|k| format!("case[{k}]"))
            .collect();
        for (n, (callee, written)) in self.calls.iter().enumerate() {
            let calls = self.arguments_of(callee);
            let columns = |call: &crate::engine::graph::Expr<'_>| call.operands().len();
            let _ = write!(
                text,
                "        // The arguments of `{written}`, then its true value.\n        #[rustfmt::skip]\n        let table = [\n"
            );
            for (&i, call) in points
                .iter()
                .flat_map(|i| calls.iter().map(move |call| (i, call)))
            {
                text += &row(&mut call
                    .operands()
                    .iter()
                    .chain([call])
                    .map(|&e| batch.column(e).values[i]));
            }
            let parameters = ["a", "b", "c", "d"][..calls.first().map_or(1, columns)].join(", ");
            let _ = write!(
                text,
                "        ];\n        let call_{n} = |{parameters}| look_up(&table, &[{parameters}]);\n"
            );
            arguments.push(format!("call_{n}"));
        }
        let bound = points
            .iter()
            .map(|&i| trial.error_after(i))
            .fold(0.0, f64::max);
        // Room for the last bits in which platforms' elementary functions differ.
        let bound = literal(
            significant(2.0 * bound.ceil() + 2.0)
                .parse()
                .unwrap_or(f64::MAX),
        );
        let (last, arguments) = (self.variables.len(), arguments.join(", "));
        text += "        for case in cases {\n";
        if arguments.len() > 50 {
            text += "            #[rustfmt::skip]\n";
        }
        let _ = write!(
            text,
            "            let got = super::{name}({arguments});\n            assert_within(got, case[{last}], {bound});\n        }}\n    }}\n"
        );
        text
    }
}

/// The test module for these sections.
pub fn tests(sections: &[Section<'_, '_>]) -> String {
    let mut text = String::from(
        "#[cfg(test)]
mod tests {
    fn assert_within(got: Option<f64>, truth: f64, ulps: f64) {
        let error = got.map_or(f64::NAN, |got| (got / truth - 1.0).abs() / f64::EPSILON);
        assert!(error <= ulps, \"got and true: {:?}\", (got, truth));
    }
",
    );
    if sections.iter().any(|section| !section.calls.is_empty()) {
        text += "
    /// The last entry of the row that starts with these arguments.
    fn look_up<const N: usize>(table: &[[f64; N]], arguments: &[f64]) -> f64 {
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-14 * b.abs();
        let matches = |row: &&[f64; N]| row.iter().zip(arguments).all(close);
        let exact = table.iter().find(|row| row.starts_with(arguments));
        let row = exact.or(table.iter().find(matches));
        row.map_or(f64::NAN, |row| row[N - 1])
    }
";
    }
    sections
        .iter()
        .fold(text, |text, section| text + "\n" + &section.test())
        + "}\n"
}
