//! A fix as a patch module, which reads like a libm source file.

use std::collections::BTreeSet;

use super::formula::{Formula, Head};
use super::regression;
use super::render::Renderer;
use super::section::significant;
use super::text::{WIDTH, comment, indented};
use crate::engine::eval::WORST;
use crate::engine::graph::constant_name;
use crate::engine::{CallReading, Cure, Edit, Fix, MendedLoop};
use crate::model::Record;

/// The lines of a patch function that count as long.
const LONG: usize = 24;

/// The module for a fix's edits of the function of this index, from its `//!` docs to its tests.
pub fn module(record: &Record, function: usize, fix: &Fix) -> String {
    let path = &record.functions[function].path;
    let edits = fix.edits.iter().filter(|edit| edit.function == function);
    if let Some((edit, mended)) = edits.clone().find_map(|it| Some((it, it.mended_loop()?))) {
        return of_loop(path, edit, mended);
    }
    let (mut floats, mut types) = (BTreeSet::new(), BTreeSet::new());
    for term in edits
        .clone()
        .filter_map(Edit::formula)
        .flat_map(Formula::terms)
    {
        match term.0 {
            Head::Number(float, value) => {
                floats.extend(constant_name(float, value).and(Some(float)))
            }
            // One import a line, in an order on which all style editions agree.
            Head::Wider(mode, _) => {
                _ = types.insert(format!("use ofp_runtime::numbers::{mode:?};\n"))
            }
            _ => {}
        }
    }
    let imported = floats.first().filter(|_| floats.len() == 1);
    let mut parts = vec![paragraphs("//!", &documentation(record, path, fix))];
    parts.extend(imported.map(|float| format!("use core::{}::consts;\n", float.name())));
    parts.extend((!types.is_empty()).then(|| String::from_iter(types)));
    let (mut tests, mut looked_up) = (Vec::new(), BTreeSet::new());
    for (edit, formula) in edits.filter_map(|edit| Some((edit, edit.formula()?))) {
        let (name, float) = (&edit.splice.name, edit.splice.float);
        let renderer = Renderer {
            library: imported.is_none().then_some("core"),
            ..Renderer::plain(float)
        };
        parts.push(of_formula(edit, formula, &renderer));
        tests.push(regression::of_formula(name, float, formula));
        looked_up.extend(formula.callees.first().and(Some(float)));
    }
    tests.extend(looked_up.into_iter().map(regression::look_up));
    let tests = indented(&tests.join("\n\n"));
    format!(
        "{}\n#[cfg(test)]\nmod tests {{\n{tests}}}\n",
        parts.join("\n")
    )
}

/// The items of a module that hold one edit's cure.
pub fn items(edit: &Edit) -> String {
    match &edit.cure {
        Cure::Formula(formula) => of_formula(edit, formula, &Renderer::plain(edit.splice.float)),
        Cure::Loop(mended) => mended.text.clone(),
    }
}

fn paragraphs(marker: &str, paragraphs: &[String]) -> String {
    let each = paragraphs
        .iter()
        .map(|words| comment(marker, words, 0) + "\n");
    Vec::from_iter(each).join(&format!("{marker}\n"))
}

/// The paragraphs at the head of the module.
fn documentation(record: &Record, path: &str, fix: &Fix) -> Vec<String> {
    let mut paragraphs = vec![format!("Accurate values for `{path}`.")];
    let reading = |call: &CallReading| {
        let site = &record.functions[call.location.function].sites[call.location.site as usize];
        let basis = match call.declared {
            true => "as declared",
            false => "from its recorded values",
        };
        let (written, meaning) = (&site.callee, call.taken_for.as_ref()?);
        Some(format!(
            "`{written}` is taken to compute `{meaning}`, {basis}."
        ))
    };
    let taken: BTreeSet<_> = fix.calls.iter().filter_map(reading).collect();
    paragraphs.extend((!taken.is_empty()).then(|| Vec::from_iter(taken).join(" ")));
    if fix.is_sensitive {
        paragraphs.push(
            "The results are for the inputs exactly as given. The function is sensitive to them in places, and \
             still magnifies any error that they already carry.".into(),
        );
    }
    paragraphs
}

/// A formula's tables and its function, with their documentation.
fn of_formula(edit: &Edit, formula: &Formula, renderer: &Renderer) -> String {
    let (name, float) = (&edit.splice.name, edit.splice.float.name());
    let values = formula.parameters.iter().map(|it| format!("{it}: {float}"));
    let callees = formula.callees.iter().map(|callee| {
        let arguments = vec![float; callee.arity].join(", ");
        format!("{}: impl Fn({arguments}) -> {float}", callee.name)
    });
    let parameters: Vec<_> = values.chain(callees).collect();
    let signature = |list: String| format!("pub(crate) fn {name}({list}) -> Option<{float}> {{\n");
    let mut code = signature(parameters.join(", "));
    if code.len() > WIDTH + 1 {
        let words: String = parameters.iter().map(|it| format!("`{it},` ")).collect();
        code = signature(format!(
            "\n{}\n",
            comment("   ", &words, 0).replace('`', "")
        ));
    }
    code = code + &renderer.body(&formula.steps, true) + "}\n";

    let before = match edit.ulps_before {
        ulps if ulps >= WORST.min(edit.splice.float.epsilon().recip() / 4.0) => {
            "every digit".into()
        }
        ulps => format!("up to {} ulps", significant(ulps)),
    };
    let accuracy = format!(
        "Where it answers, the original loses {before}, and this at most {} ulps. {}.",
        significant(edit.ulps_after),
        match (formula.is_exhaustive, edit.inputs_verified) {
            (true, count) =>
                format!("Checked at every one of the {count} f32 inputs where it does"),
            (false, 1) => "Sampled at one input that it was not derived from".into(),
            (false, count) => format!("Sampled at {count} inputs that it was not derived from"),
        },
    );
    let otherwise = match formula.is_total() {
        true => "",
        false => ", or gives `None` where that is to run as written",
    };
    let purpose = format!("Stands in for `{}`{otherwise}.", formula.source);
    // Inlined, a long patch would keep its closure from being inlined in turn.
    let inline = match formula.is_in_closure && code.lines().count() > LONG {
        true => "inline(never)",
        false => "inline",
    };
    format!(
        "{}{}{}#[{inline}]\n#[rustfmt::skip]\n{code}",
        String::from_iter(formula.tables.iter().map(|it| Renderer::table(it) + "\n")),
        paragraphs("///", &[purpose, accuracy]),
        formula.allowances(true),
    )
}

fn of_loop(path: &str, edit: &Edit, mended: &MendedLoop) -> String {
    let identities: Vec<_> = edit.regions.iter().map(|region| &*region.1).collect();
    let lost = match mended.digits_lost {
        lost if lost >= edit.splice.float.digits() => "every digit".into(),
        lost if lost >= 1.5 => format!("{lost:.0} digits"),
        _ => format!("{:.0} ulps", edit.ulps_before),
    };
    let docs = [
        "The attribute compiles this body in place of the function's own, and in its scope.".into(),
        format!("Method: `{}`.", identities.join("`, and `")),
        format!(
            "On the data of the finding the original loses {lost}, and this {:.1} ulps. Sampled on {} \
             further data sets: empty, long, constant, far from zero and not finite among them.",
            edit.ulps_after, edit.inputs_verified,
        ),
    ];
    let tests = mended.check.iter().map(|check| {
        let test = indented(&regression::of_loop(&edit.splice.name, check));
        format!("\n#[cfg(test)]\n#[rustfmt::skip]\nmod tests {{\n{test}}}\n")
    });
    format!(
        "//! A mended loop for `{path}`.\n\n{}#[cfg(any())]\n#[rustfmt::skip]\n{}\n{}",
        paragraphs("///", &docs),
        mended.text,
        String::from_iter(tests),
    )
}
