//! The regression test that a patch carries: inputs and true values, with no need of MPFR.

use std::fmt::Write;

use super::lints::allowances;
use super::section::{Section, significant};
use crate::engine::eval::Batch;
use crate::engine::graph::{Expr, grouped_literal};
use crate::model::FloatType;

impl<'g> Section<'g> {
    fn example_batch(&self) -> Batch<'g> {
        Batch::new(
            self.evidence
                .examples
                .iter()
                .map(|example| example.point.clone())
                .collect(),
        )
    }

    /// For each example, the function's arguments and the true value.
    pub(super) fn examples(&self) -> Vec<(Vec<f64>, f64)> {
        let batch = self.example_batch();
        let arguments = |i: usize| {
            self.parameters
                .iter()
                .map(|parameter| batch.column(parameter.0).values[i])
                .collect()
        };
        (self.evidence.examples.iter().enumerate())
            .map(|(i, example)| (arguments(i), example.truth))
            .collect()
    }

    /// The test function. Calls to the user's functions are answered from tables of true values.
    pub(super) fn test(&self) -> String {
        let (float, name, batch) = (self.float(), &self.splice.name, self.example_batch());
        let (kind, count) = (float.name(), self.parameters.len());
        let row = |values: Vec<f64>| {
            let literals: Vec<_> = values
                .into_iter()
                .map(|value| grouped_literal(float, value))
                .collect();
            format!("    [{}],\n", literals.join(", "))
        };
        let names: Vec<_> = self
            .parameters
            .iter()
            .map(|parameter| self.printer.text(parameter.0))
            .collect();
        let mut body = format!(
            "// {}, then the true value.\nlet cases = [\n",
            names.join(", ")
        );
        for (mut arguments, truth) in self.examples() {
            arguments.push(truth);
            body += &row(arguments);
        }
        body += "];\n";
        let mut arguments: Vec<_> = (0..count).map(|k| format!("case[{k}]")).collect();
        for (n, (callee, written)) in self.calls.iter().enumerate() {
            let calls = self.calls_to(callee);
            let _ = write!(
                body,
                "// The arguments of `{written}`, then its true value.\nlet table = [\n"
            );
            for (i, call) in
                (0..batch.points.len()).flat_map(|i| calls.iter().map(move |call| (i, call)))
            {
                let value = |&e: &Expr<'g>| batch.column(e).values[i];
                body += &row(call.operands().iter().chain([call]).map(value).collect());
            }
            let parameters = ["a", "b", "c", "d"]
                [..calls.first().map_or(1, |call| call.operands().len())]
                .join(", ");
            let _ = write!(
                body,
                "];\nlet call_{n} = |{parameters}| look_up_{kind}(&table, &[{parameters}]);\n"
            );
            arguments.push(format!("call_{n}"));
        }
        let worst = self
            .evidence
            .examples
            .iter()
            .map(|example| example.ulps)
            .fold(0.0, f64::max);
        // Room for the last bits in which platforms' elementary functions differ.
        let bound = grouped_literal(
            float,
            significant(2.0 * worst.ceil() + 2.0)
                .parse()
                .unwrap_or(f64::MAX),
        );
        let _ = write!(
            body,
            "for case in cases {{
    let (got, truth) = (super::{name}({}), case[{count}]);
    let is_close = |got: {kind}| (got - truth).abs() <= {bound} * {kind}::EPSILON * truth.abs();
    assert!(got.is_some_and(is_close), \"{{:?}}\", (got, case));
}}
",
            arguments.join(", ")
        );
        body = body.replacen(
            "let cases = [",
            &format!(
                "let cases: [[{kind}; {}]; {}] = [",
                count + 1,
                batch.points.len()
            ),
            1,
        );
        let head = format!(
            "#[test]\n{}#[rustfmt::skip]\nfn {name}_is_accurate() {{\n",
            allowances(&body, &[])
        );
        indented(&format!("{head}{}}}\n", indented(&body)))
    }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

/// The test module that holds these test functions.
pub fn tests<'a>(functions: impl Iterator<Item = &'a str>) -> String {
    let mut items: Vec<String> = functions.map(String::from).collect();
    for (float, slack) in [(FloatType::F32, "1e-5"), (FloatType::F64, "1e-14")] {
        let kind = float.name();
        if items
            .iter()
            .any(|test| test.contains(&format!("look_up_{kind}")))
        {
            items.push(indented(&format!(
                "/// The last entry of the row that starts with these arguments.
fn look_up_{kind}<const N: usize>(table: &[[{kind}; N]], arguments: &[{kind}]) -> {kind} {{
    let close = |(a, b): (&{kind}, &{kind})| (a - b).abs() <= {slack} * b.abs();
    let matches = |row: &&[{kind}; N]| row.iter().zip(arguments).all(close);
    let exact = table.iter().find(|row| row.starts_with(arguments));
    let row = exact.or(table.iter().find(matches));
    row.map_or({kind}::NAN, |row| row[N - 1])
}}"
            )));
        }
    }
    format!("#[cfg(test)]\nmod tests {{\n{}}}\n", items.join("\n"))
}
