//! Writes a function out: its module with its test, and the comparison's call of it.

use super::draft::{Output, Parameter, replace_word};
use super::{details, faults, loops};

/// A finished function. Its code is not yet formatted.
pub struct Subject {
    pub seed: u64,
    /// The name of the function and of its module.
    pub name: String,
    pub float: &'static str,
    pub module: String,
    /// The body of a `judge::Call`, for where the module's items are in scope.
    pub call: String,
}

impl Parameter {
    /// The type of the variable or field that holds it.
    fn owned(&self) -> String {
        let kind = self.kind.trim_start_matches('&').trim_start_matches("mut ");
        kind.replace('[', "Vec<").replace(']', ">")
    }

    fn declared(&self) -> String {
        match self.kind.strip_prefix("mut ") {
            Some(kind) => format!("mut {}: {kind}", self.name),
            None => format!("{}: {}", self.name, self.kind),
        }
    }

    fn passed(&self) -> String {
        let borrow = ["&mut ", "&", ""]
            .into_iter()
            .find(|borrow| self.kind.starts_with(borrow));
        format!("{}{}", borrow.unwrap(), self.name)
    }

    /// The place that `#name` stands for, if it is not a field.
    fn place(&self) -> String {
        let assigned = self.kind.starts_with("&mut") && !self.owned().starts_with("Vec");
        if assigned {
            format!("(*{})", self.name)
        } else {
            self.name.into()
        }
    }

    fn changes(&self) -> bool {
        self.kind.contains("mut") || self.kind.contains("Cell")
    }
}

fn listed<'a>(parameters: &[&'a Parameter], text: impl Fn(&'a Parameter) -> String) -> String {
    parameters
        .iter()
        .map(|parameter| text(parameter) + ", ")
        .collect()
}

/// The function of this seed, with `attribute` before it.
pub fn generate(seed: u64, attribute: &str) -> Subject {
    let mut draft = faults::draft(seed);
    details::add(&mut draft);

    let mut body = draft
        .pass
        .take()
        .map_or(String::new(), |pass| loops::write(&mut draft, &pass));
    body.extend(draft.stages.iter().map(|stage| stage.code.as_str()));
    for name in &draft.mutable {
        body = body.replace(&format!("let {name} ="), &format!("let mut {name} ="));
    }
    let (kind, last, value) = match draft.output {
        Output::Number(value) => ("F", "", value),
        Output::Pair(value) => ("(F, F)", "", value),
        Output::List(value) => ("Vec<F>", "", value),
        Output::InPlace(last) => ("()", last, "()"),
    };
    let (kind, value) = match (draft.fallible, kind) {
        (true, _) => (format!("-> Result<{kind}, String>"), format!("Ok({value})")),
        (false, "()") => Default::default(),
        (false, _) => (format!("-> {kind}"), value.into()),
    };
    body = replace_word(&format!("{body}{last}{value}"), "ONE", "1.0");
    body = replace_word(&body, "IN", draft.input);

    // Some parameters become fields, of `self` or of a parameter.
    let owner = draft.pick(&["", "", "", "self", "self", "state"]);
    let all: Vec<&Parameter> = draft.parameters.iter().collect();
    let (fields, plain): (Vec<&Parameter>, Vec<_>) = all
        .iter()
        .partition(|_| !owner.is_empty() && draft.rng.u8(..3) > 0);
    for parameter in &fields {
        body = replace_word(
            &body,
            &format!("#{}", parameter.name),
            &format!("{owner}.{}", parameter.name),
        );
    }
    for parameter in &plain {
        body = replace_word(&body, &format!("#{}", parameter.name), &parameter.place());
    }
    let name = &draft.name;
    let borrow = if fields.iter().any(|field| field.kind.contains("mut")) {
        "&mut "
    } else {
        "&"
    };
    let (declared, passed) = (
        listed(&plain, Parameter::declared),
        listed(&plain, Parameter::passed),
    );
    let function =
        |first: &str| format!("{attribute} pub fn {name}({first}{declared}) {kind} {{ {body} }}");
    let (function, call) = match owner {
        _ if fields.is_empty() => (function(""), format!("{name}({passed})")),
        "self" => (
            format!("impl State {{ {} }}", function(&format!("{borrow}self, "))),
            format!("state.{name}({passed})"),
        ),
        _ => (
            function(&format!("state: {borrow}State, ")),
            format!("{name}({borrow}state, {passed})"),
        ),
    };
    let (mut items, mut gather) = (draft.items.clone(), String::new());
    if !fields.is_empty() {
        items += &format!(
            "pub struct State {{ {} }}",
            listed(&fields, |p| format!("pub {}: {}", p.name, p.owned()))
        );
        gather = format!(
            "let mut state = State {{ {} }};",
            listed(&fields, |p| p.name.into())
        );
    }

    let bind = |p: &Parameter, value: &str| format!("let mut {}: {} = {value};", p.name, p.owned());
    let tested: String = all.iter().map(|p| bind(p, &p.tested)).collect();
    let mut test =
        format!("{tested}{gather} assert!(!format!(\"{{:?}}\", {call}).contains(\"NaN\"));");
    if test.contains("round") {
        test = format!("for round in 0..3 {{ {test} }}");
    }
    let import = if all.iter().any(|p| p.kind.contains("Cell")) {
        "use std::cell::Cell;"
    } else {
        ""
    };
    let module = format!("{import}{items}\n\n{function}\n\n#[test] fn ordinary() {{ {test} }}\n");

    // A list is drawn last, when it is known which of its items are ignored.
    let (lists, others): (Vec<&Parameter>, Vec<_>) =
        all.iter().partition(|p| p.drawn.starts_with("d.list"));
    let drawn: String = others
        .iter()
        .chain(&lists)
        .map(|p| bind(p, &p.drawn))
        .collect();
    let inputs = listed(&all, |p| format!("{0} = {{{0}:?}}", p.name));
    let changed: Vec<&Parameter> = all.iter().copied().filter(|p| p.changes()).collect();
    let outputs = listed(&changed, |p| format!("{0} = {{{0}:?}}", p.name));
    let scatter = gather
        .replace("let mut state = ", "let ")
        .replace(';', " = state;");
    let call = format!(
        "{}{drawn} let input = format!({inputs:?}); {gather}
         let Ok(result) = catch_unwind(AssertUnwindSafe(|| {call})) else {{ return [input, \"a panic\".into()] }};
         {scatter} [input, format!(\"{{result:?}}, {outputs}\")]",
        draft.setup
    );
    let [module, call] = [module, call].map(|code| replace_word(&code, "F", draft.float));
    Subject {
        seed,
        name: draft.name,
        float: draft.float,
        module,
        call,
    }
}
