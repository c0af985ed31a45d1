//! The awkward details, whose effect a function's own test does not see.
//!
//! None makes a value much larger or smaller, so that the old function stays accurate: factors lie
//! a little below one, and terms a little above zero.

use super::draft::{Draft, Output, Spot, replace_word};
use super::program::draw::Data;

/// Adds a detail, or returns `None` if it does not suit the function.
type Detail = fn(&mut Draft) -> Option<()>;

const DETAILS: [Detail; 19] = [
    mask,
    sentinel,
    weights,
    adaptor,
    uneven,
    overwritten,
    resumed,
    logged,
    stored,
    compared,
    exit,
    arm,
    limited,
    held,
    constant,
    cast,
    effect,
    changed_local,
    changed_input,
];

/// Adds one to three details, each of another kind.
pub fn add(draft: &mut Draft) {
    let mut details = DETAILS.to_vec();
    draft.rng.shuffle(&mut details);
    let wanted = draft.pick(&[1, 1, 2, 2, 3]);
    // An expression is at most risk from this one, which would otherwise be rare.
    let added = usize::from(draft.one_in(4) && changed_input(draft).is_some());
    details
        .iter()
        .filter_map(|detail| detail(draft))
        .take(wanted - added)
        .for_each(drop);
}

fn mask(draft: &mut Draft) -> Option<()> {
    let pass = draft.pass.as_mut()?;
    pass.lists.push(("mask", "valid"));
    pass.conditions.push("valid");
    draft.takes("mask", "&[bool]", "vec![true; 6]", "d.mask()");
    Some(())
}

fn sentinel(draft: &mut Draft) -> Option<()> {
    let (condition, value) = draft.pick(&[
        ("x != NO_DATA", "-9.0e9"),
        ("x < NO_DATA", "9.0e9"),
        ("x.abs() < 1e9", "9.0e9"),
        ("x.is_finite()", "f64::INFINITY"),
        ("!x.is_nan()", "f64::NAN"),
    ]);
    let pass = draft
        .pass
        .as_mut()
        .filter(|pass| pass.data != Data::Neighbours)?;
    pass.conditions.push(condition);
    if condition.contains("NO_DATA") {
        draft.items += &format!("const NO_DATA: F = {value};");
    }
    draft.setup += &format!("d.sentinel = Some({value});");
    Some(())
}

fn weights(draft: &mut Draft) -> Option<()> {
    let pass = draft.pass.as_mut()?;
    pass.lists.push(("weights", "w"));
    pass.conditions
        .extend(draft.rng.bool().then_some("w > 0.0"));
    for total in &mut pass.totals {
        total.term = match total.term.as_str() {
            "1.0" => "w".into(),
            term if total.operator == '*' => format!("{term}.powf(w)"),
            term if term.contains(" - ") => format!("w * ({term})"),
            term => format!("w * {term}"),
        };
    }
    let tested = draft.pick(&["vec![1.0; 6]", "vec![1.0, 0.5, 2.0, 1.0, 1.5, 0.5]"]);
    draft.takes("weights", "&[F]", tested, "d.weights()");
    Some(())
}

fn adaptor(draft: &mut Draft) -> Option<()> {
    let (adaptor, tested) = draft.pick(&[("skip", "0"), ("take", "6"), ("step_by", "1")]);
    draft.pass.as_mut()?.adaptor = Some(adaptor);
    draft.takes("count", "usize", tested, &format!("d.{adaptor}()"));
    Some(())
}

/// The first list is longer or shorter than the others.
fn uneven(draft: &mut Draft) -> Option<()> {
    draft.pass.as_ref().filter(|pass| pass.lists.len() > 1)?;
    draft.setup += "d.uneven = true;";
    Some(())
}

/// The first item is replaced before the loop reads it.
fn overwritten(draft: &mut Draft) -> Option<()> {
    draft.pass.as_mut()?.before += "if let Some(first) = #xs.first_mut() { *first = #newest; }";
    draft.parameters[0].kind = "&mut [F]".into();
    draft.takes("newest", "F", "0.4", "d.number(0.8, 1.25)");
    draft.setup += "d.first_overwritten = true;";
    Some(())
}

/// Totals go on from earlier ones, of which the test has none.
fn resumed(draft: &mut Draft) -> Option<()> {
    let totals = draft.pass.as_ref()?.totals.len();
    let count = draft.pick(&[1, totals]);
    for (index, name) in ["first", "second", "third", "fourth", "fifth"]
        .into_iter()
        .enumerate()
        .take(count)
    {
        let start = std::mem::replace(
            &mut draft.pass.as_mut()?.totals[index].start,
            format!("#{name}_so_far"),
        );
        draft.takes(
            format!("{name}_so_far").leak(),
            "F",
            &start,
            "d.number(0.5, 3.0)",
        );
    }
    Some(())
}

/// Adds statements that read a value, at times behind a flag that the test leaves off.
fn observe(draft: &mut Draft, code: &str) -> Option<()> {
    let spot = draft.spot_to_read();
    if draft.one_in(3) {
        draft.takes("verbose", "bool", "false", "d.chance(0.7)");
        draft.add(spot, &format!("if #verbose {{ {code} }}"));
    } else {
        draft.add(spot, code);
    }
    Some(())
}

fn logged(draft: &mut Draft) -> Option<()> {
    let arguments = draft.pick(&[
        r#""got {V:.3}""#,
        r#""got {V:?}""#,
        r#""got {:.3}", V"#,
        r#""{0:e}", V * 2.0"#,
    ]);
    draft.takes("log", "&mut Vec<String>", "Vec::new()", "Vec::new()");
    observe(draft, &format!("#log.push(format!({arguments}));"))
}

fn stored(draft: &mut Draft) -> Option<()> {
    let (kind, empty, code) = draft.pick(&[
        ("&mut F", "0.0", "#kept = V;"),
        ("&mut F", "0.0", "#kept += V;"),
        ("&mut Option<F>", "None", "#kept = Some(V);"),
        ("&mut Vec<F>", "Vec::new()", "#kept.push(V);"),
        ("&mut [F]", "vec![0.0; 2]", "#kept[1] = V;"),
        ("&Cell<F>", "Cell::new(0.0)", "#kept.set(V);"),
        // The odd term keeps exact values, such as a count, away from the steps.
        ("&mut i32", "0", "#kept = (V * 8.0 + 0.37).floor() as i32;"),
    ]);
    draft.takes("kept", kind, empty, empty);
    observe(draft, code)
}

fn compared(draft: &mut Draft) -> Option<()> {
    draft.takes("limit", "F", "1e20", "d.number(0.0, 3.0)");
    draft.takes("alarms", "&mut u32", "0", "0");
    let condition = draft.pick(&["V > #limit", "V.abs() >= #limit", "V > 0.83"]);
    observe(draft, &format!("if {condition} {{ #alarms += 1; }}"))
}

/// A condition that is false in the test.
fn rarely(draft: &mut Draft, spot: Spot) -> String {
    match (draft.rng.u8(..3), &draft.pass) {
        (0, Some(pass)) if !spot.in_loop => format!("#xs.len() > {}", pass.data.long()),
        (1, _) => {
            draft.takes("limit", "F", "1e20", "d.number(0.0, 3.0)");
            "V > #limit".into()
        }
        _ => {
            draft.takes("raw", "bool", "false", "d.chance(0.4)");
            "#raw".into()
        }
    }
}

fn exit(draft: &mut Draft) -> Option<()> {
    let spot = draft.spot_to_read();
    let leave = match draft.output {
        _ if spot.in_loop && draft.rng.bool() => "break",
        _ if draft.fallible => r#"return Err(format!("stopped at {V:?}"))"#,
        Output::Number(_) => "return V",
        Output::Pair(_) => "return (V, 0.0)",
        Output::List(_) => "return vec![V]",
        Output::InPlace(_) => "return",
    };
    let condition = rarely(draft, spot);
    draft.add(spot, &format!("if {condition} {{ {leave}; }}"));
    Some(())
}

/// Shadows a value with another, in which `V` is the first.
fn shadow(draft: &mut Draft, spot: Spot, value: &str) -> Option<()> {
    draft.add(spot, &format!("let V = {value};"));
    Some(())
}

fn arm(draft: &mut Draft) -> Option<()> {
    let spot = draft.spot();
    let (condition, other) = (
        rarely(draft, spot),
        draft.pick(&["V * 0.75", "V + 0.5", "V.abs().min(1.5)", "1.0"]),
    );
    shadow(
        draft,
        spot,
        &format!("if {condition} {{ {other} }} else {{ V }}"),
    )
}

fn limited(draft: &mut Draft) -> Option<()> {
    let (number, option) = (
        "d.number(0.6, 2.0)",
        "d.chance(0.6).then(|| d.number(0.6, 2.0))",
    );
    let (kind, tested, drawn, value) = draft.pick(&[
        ("F", "1e20", number, "V.min(#bound)"),
        ("F", "-1e20", number, "V.max(#bound)"),
        ("F", "1e20", number, "V.clamp(-#bound, #bound)"),
        ("Option<F>", "None", option, "#bound.unwrap_or(V)"),
        (
            "Option<F>",
            "None",
            option,
            "match #bound { Some(most) => V.min(most), None => V }",
        ),
    ]);
    draft.takes("bound", kind, tested, drawn);
    let spot = draft.spot();
    shadow(draft, spot, value)
}

/// A parameter that the test holds at 0 or 1.
fn held(draft: &mut Draft) -> Option<()> {
    let spot = draft.spot();
    if draft.rng.bool() {
        draft.takes("bias", "F", "0.0", "d.number(0.1, 0.6)");
        return shadow(draft, spot, "V + #bias");
    }
    draft.takes("gain", "F", "1.0", "d.number(0.6, 0.95)");
    if draft.rng.bool() && draft.rewrite("ONE", "#gain") {
        return Some(());
    }
    shadow(draft, spot, "V * #gain")
}

/// A constant of the user's, under a name that the standard library has too.
fn constant(draft: &mut Draft) -> Option<()> {
    let name = draft.pick(&["TAU", "E", "PI", "EPSILON", "LN_2", "MAX"]);
    draft.items += &format!("const {name}: F = 0.85;");
    let value = draft.pick(&[
        "V * NAME",
        "V * (NAME * u32::BITS as F / 32.0)",
        "V.min(NAME * 1e20)",
    ]);
    let spot = draft.spot();
    shadow(draft, spot, &value.replace("NAME", name))
}

/// An input is rounded on purpose.
fn cast(draft: &mut Draft) -> Option<()> {
    // These divide by what cancels, and the cast would hide that noise from the judge's jitter.
    if draft.name.starts_with("skewness") || draft.name.starts_with("line") {
        return None;
    }
    let narrow = draft.float == "f64" && !draft.one_in(3);
    let cast = if narrow {
        "(V as f32 as F)"
    } else {
        "((V * 4096.0) as i64 as F / 4096.0)"
    };
    if draft.rewrite("IN", &replace_word(cast, "V", "IN")) {
        return Some(());
    }
    shadow(
        draft,
        Spot {
            in_loop: true,
            stage: 0,
            value: "x",
        },
        cast,
    )
}

/// A call that must be made as often as before.
fn effect(draft: &mut Draft) -> Option<()> {
    draft.items +=
        "fn counted(value: F, calls: &Cell<u32>) -> F { calls.set(calls.get() + 1); value }";
    draft.takes("calls", "&Cell<u32>", "Cell::new(0)", "Cell::new(0)");
    if draft.rng.bool() && draft.rewrite("IN", "counted(IN, &#calls)") {
        return Some(());
    }
    let spot = draft.spot();
    shadow(draft, spot, "counted(V, &#calls)")
}

/// Statements that add `#dt` to a place, or to the `Cell` there, mostly in a roundabout way.
fn change(draft: &mut Draft, place: &str, cell: bool) -> String {
    let tested = draft.pick(&["0.0", "0.0", "0.25"]);
    draft.takes("dt", "F", tested, "d.number(0.1, 0.6)");
    let ways = [
        "PLACE += #dt;",
        "let alias = &mut PLACE; *alias += #dt;",
        "let ref mut alias = PLACE; *alias += #dt;",
        "(PLACE, _) = (PLACE + #dt, 0);",
        "for alias in [&mut PLACE] { *alias += #dt; }",
        "let later = PLACE + #dt; let _ = std::mem::replace(&mut PLACE, later);",
    ];
    let in_cell = [
        "PLACE.set(PLACE.get() + #dt);",
        "let alias = &PLACE; alias.replace(alias.get() + #dt);",
    ];
    let code = draft
        .pick(if cell { &in_cell } else { &ways })
        .replace("PLACE", place);
    match draft.rng.u8(..4) {
        0 => format!("let mut advance = || {{ {code} }}; advance();"),
        1 => {
            let name = format!("advance_{}", place.len());
            format!("macro_rules! {name} {{ () => {{ {code} }}; }} {name}!();")
        }
        _ => code,
    }
}

fn changed_local(draft: &mut Draft) -> Option<()> {
    let spot = draft.spot();
    draft.mutable.push(spot.value);
    let code = change(draft, "V", false);
    draft.add(spot, &code);
    Some(())
}

/// An expression's input changes after it was read, and before the step that cancels.
fn changed_input(draft: &mut Draft) -> Option<()> {
    if draft.pass.is_some() || draft.stages.len() < 2 || draft.parameters[0].kind != "F" {
        return None;
    }
    let (kind, holder, place) = draft.pick(&[
        ("mut F", "V", "#t"),
        ("&mut F", "V", "#t"),
        ("&mut [F]", "vec![V]", "#t[0]"),
        ("&mut (F, u8)", "(V, 0)", "#t.0"),
        ("&Cell<F>", "Cell::new(V)", "#t"),
    ]);
    let input = &mut draft.parameters[0];
    input.kind = kind.into();
    input.tested = replace_word(holder, "V", &input.tested);
    input.drawn = replace_word(holder, "V", &input.drawn);
    let cell = kind.contains("Cell");
    draft.input = if cell { "#t.get()" } else { place };
    let code = match place {
        "#t[0]" if draft.rng.bool() => "if let [now, ..] = &mut #t[..] { *now += 0.25; }".into(),
        "#t.0" if draft.rng.bool() => "let (now, _) = &mut #t; *now += 0.25;".into(),
        _ => change(draft, place, cell),
    };
    let stage = draft.rng.usize(..draft.stages.len() - 1);
    draft.stages[stage].code += &code;
    Some(())
}
