//! The accuracy faults that tempt OFP to rewrite a function.

use fastrand::Rng;

use super::draft::Output::{self, InPlace, List, Number, Pair};
use super::draft::{Draft, Pass, Stage, Total, mentions};
use super::program::draw::Data::{self, Exponents, Factors, Neighbours, Samples};

/// Each `name = value` is a `let`, and each `name += term` or `name *= term` a total.
struct Fault {
    name: &'static str,
    /// For a loop, its data and its body. `SLOT` is the place of the item `x`.
    pass: Option<(Data, &'static str)>,
    steps: &'static str,
    output: Output,
}

const fn looped(
    name: &'static str,
    data: Data,
    body: &'static str,
    steps: &'static str,
    output: Output,
) -> Fault {
    Fault {
        name,
        pass: Some((data, body)),
        steps,
        output,
    }
}

const fn expression(name: &'static str, steps: &'static str) -> Fault {
    Fault {
        name,
        pass: None,
        steps,
        output: Number("r"),
    }
}

const MOMENTS: &str = "sum += x; squares += x * x";
const SPREAD: &str = "mean = sum / n; var = squares / n - mean * mean";
const EXPONENTIALS: &str = "e = x.exp(); sum += e";

#[rustfmt::skip]
const FAULTS: [Fault; 23] = [
    looped("variance", Samples, MOMENTS, SPREAD, Number("var")),
    expression("decay", "e = (-IN).exp(); r = ONE - e"),
    looped("log_sum_exp", Exponents, EXPONENTIALS, "r = sum.ln()", Number("r")),
    looped("covariance", Samples, "sx += x; sy += y; sxy += x * y",
        "mx = sx / n; my = sy / n; r = sxy / n - mx * my", Number("r")),
    expression("growth", "e = IN.exp(); r = e - ONE"),
    looped("softmax", Exponents, EXPONENTIALS, "", List("#xs.iter().map(|x| x.exp() / sum).collect()")),
    looped("area", Neighbours, "x1 = #xs[(i + 1) % len]; y1 = #ys[(i + 1) % len]; twice += x * y1 - x1 * y",
        "r = twice / 2.0", Number("r")),
    expression("versine", "c = IN.cos(); r = ONE - c"),
    looped("geometric_mean", Factors, "product *= x", "r = product.powf(1.0 / n)", Number("r")),
    looped("line", Samples, "sx += x; sy += y; sxx += x * x; sxy += x * y",
        "slope = (n * sxy - sx * sy) / (n * sxx - sx * sx); level = (sy - slope * sx) / n", Pair("(slope, level)")),
    expression("log_gain", "a = ONE + IN; r = a.ln()"),
    looped("normalise", Exponents, "e = x.exp(); sum += e; SLOT = e;", "",
        InPlace("for x in #xs.iter_mut() { *x /= sum; }")),
    looped("summary", Samples, MOMENTS, SPREAD, Pair("(mean, var)")),
    expression("root_gap", "a = (IN + ONE).sqrt(); b = IN.sqrt(); r = a - b"),
    looped("skewness", Samples, "sum += x; squares += x * x; cubes += x * x * x",
        "mean = sum / n; var = squares / n - mean * mean; \
         third = cubes / n - 3.0 * mean * var - mean * mean * mean", Number("third / var.powf(1.5)")),
    looped("norm", Samples, "squares += x * x", "r = squares.sqrt()", Number("r")),
    expression("charge", "r = ONE - (-IN).exp()"),
    looped("log_likelihood", Factors, "product *= x", "r = product.ln()", Number("r")),
    looped("sliding", Neighbours, "sum += x; if i >= 3 { sum -= #xs[i - 3]; } sums.push(sum);", "", List("sums")),
    expression("root_step", "r = (IN + ONE).sqrt() - IN.sqrt()"),
    looped("average", Samples, "sum += x", "mean = sum / n", Number("mean")),
    looped("sample_variance", Samples, MOMENTS, "r = (squares - sum * sum / n) / (n - 1.0)", Number("r")),
    looped("log_mean_exp", Exponents, "sum += x.exp()", "mean = sum / n; r = mean.ln()", Number("r")),
];

/// A function with a fault and no details yet. Consecutive seeds go through all the faults.
pub fn draft(seed: u64) -> Draft {
    let fault = &FAULTS[(seed % FAULTS.len() as u64) as usize];
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let single = matches!(fault.name, "norm" | "average") || rng.u8(..6) == 0;
    let mut draft = Draft {
        name: format!("{}_{seed}", fault.name),
        float: if single { "f32" } else { "f64" },
        items: String::new(),
        parameters: Vec::new(),
        setup: String::new(),
        pass: None,
        stages: fault.steps.split_terminator("; ").map(binding).collect(),
        input: "#t",
        mutable: Vec::new(),
        output: fault.output,
        fallible: rng.u8(..4) == 0,
        rng,
    };
    match fault.pass {
        Some((data, body)) => add_pass(&mut draft, data, body),
        None => add_input(&mut draft, fault.name.starts_with("root")),
    }
    draft
}

fn binding(step: &'static str) -> Stage {
    let name = step.split(' ').next().unwrap();
    Stage {
        code: format!("let {step};"),
        values: vec![name],
    }
}

fn add_input(draft: &mut Draft, fails_when_large: bool) {
    let (far, direction) = if fails_when_large {
        ("3e6", "1.0")
    } else {
        ("3e-7", "-1.0")
    };
    draft.takes(
        "t",
        "F",
        &format!("[0.3, 1.7, {far}][round]"),
        &format!("d.towards({direction})"),
    );
    if draft.one_in(3) {
        draft.takes("rate", "F", "0.7", "d.number(0.6, 1.5)");
        draft.rewrite("IN", "u");
        draft.stages.insert(0, binding("u = #rate * IN"));
    }
}

fn add_pass(draft: &mut Draft, data: Data, body: &'static str) {
    let mut pass = Pass {
        data,
        lists: vec![("xs", "x")],
        adaptor: None,
        conditions: Vec::new(),
        before: if body.contains("sums") {
            "let mut sums = Vec::new();"
        } else {
            ""
        }
        .into(),
        stages: vec![Stage {
            code: String::new(),
            values: vec!["x"],
        }],
        totals: Vec::new(),
        after: "",
        detailed: false,
    };
    let drawn = format!("d.list(Data::{data:?})");
    draft.setup = format!("d.length(Data::{data:?});");
    let kind = if body.contains("SLOT") {
        "&mut [F]"
    } else {
        "&[F]"
    };
    draft.takes("xs", kind, "vec![0.4, 2.3, 0.7, 3.1, 2.6, 1.2]", &drawn);
    if mentions(body, "y") {
        draft.takes("ys", "&[F]", "vec![1.1, 0.2, 2.9, 3.4, 0.8, 1.9]", &drawn);
        pass.lists.push(("ys", "y"));
        pass.stages[0].values.push("y");
    }

    let total = |name, operator, term: &str| {
        let start = if operator == '*' { "1.0" } else { "0.0" }.into();
        Total {
            name,
            start,
            operator,
            term: term.into(),
        }
    };
    let mut rest = body;
    while !rest.is_empty() && !rest.starts_with("SLOT") && !rest.starts_with("if") {
        let step;
        (step, rest) = rest.split_once("; ").unwrap_or((rest, ""));
        match step.splitn(3, ' ').collect::<Vec<_>>()[..] {
            [name, "+=", term] => pass.totals.push(total(name, '+', term)),
            [name, "*=", term] => pass.totals.push(total(name, '*', term)),
            _ => pass.stages.push(binding(step)),
        }
    }
    pass.after = rest;

    let mut totals = Stage::default();
    if draft.stages.iter().any(|stage| mentions(&stage.code, "n")) {
        // The length is the count only while no item is left out, which is all that the test sees.
        if draft.one_in(3) {
            totals = binding("n = #xs.len() as F");
        } else {
            pass.totals.push(total("n", '+', "1.0"));
        }
    }
    totals
        .values
        .extend(pass.totals.iter().map(|total| total.name));
    draft.stages.insert(0, totals);
    draft.pass = Some(pass);
}
