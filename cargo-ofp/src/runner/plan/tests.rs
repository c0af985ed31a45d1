use super::*;
use crate::index::{Config, tests::placed};

/// The plan for every function of a library.
fn plan(text: &str) -> Plan {
    let (items, config) = (placed(text), Config::default());
    let indexes = [Compiled::new(items.iter(), &config, false, "2021")];
    Plan::new(&indexes, &open_places(&indexes), &BTreeSet::new())
}

fn forms(text: &str) -> Vec<Form> {
    plan(text).drivers.into_iter().map(|it| it.form).collect()
}

#[test]
fn only_what_users_can_call_gets_a_driver() {
    let text = "mod a { pub fn shown() {} pub fn hidden() {} pub struct P; impl P { pub fn f() {} } } pub use a::shown; pub(crate) fn own() {}";
    assert_eq!(forms(text), [Form::Function("crate::shown".into())]);
}

#[test]
fn generic_code_is_offered_both_float_types() {
    let forms = forms("pub struct V<T>(T); impl<T: Float> V<T> { pub fn unit() -> T {} }");
    assert_eq!(
        forms,
        ["f64", "f32"].map(|ty| Form::Function(format!("crate::V ::< {ty} >::unit")))
    );
}

#[test]
fn a_method_that_two_traits_have_is_spelled_out() {
    let text = "pub struct P; pub trait A { fn f(&self) {} fn g(&self) {} } pub trait B { fn f(&self) {} } impl A for P {} impl B for P {}";
    let forms = forms(text);
    assert!(forms.contains(&Form::Function("<crate::P as crate::B>::f".into())));
    assert!(forms.contains(&Form::Method("g".into(), Some("crate::A".into()))));
}

#[test]
fn a_function_that_cannot_be_called_says_why() {
    let plan = plan("pub fn root(f: impl Fn(f64) -> f64) {}\npub unsafe fn raw(x: f64) {}");
    let reasons = Vec::from_iter(plan.entries.into_values().flatten());
    assert!(reasons[0].contains("which OFP cannot make up") && reasons[1].contains("`unsafe`"));
}

#[test]
fn an_excerpt_keeps_what_its_call_needs_and_no_assertion() {
    let text = "pub fn root(f: impl Fn(f64) -> f64, x: f64) -> f64 {}
        mod tests { use super::*; fn square(x: f64) -> f64 { x * x } fn other() {} #[test] fn root() {}
        #[test] fn t() { let unused = 9.0; let start = -2.5; assert!(start < 0.0); assert_eq!(root(square, start - 1.0_f64), 3.0); } }";
    let [Form::Excerpt(excerpt)] = &forms(text)[..] else {
        panic!()
    };
    assert_eq!(excerpt.literals, [-2.5, 1.0]);
    assert_eq!(
        excerpt.pieces.join("#"),
        "fn square(x: f64) -> f64 { x * x }\nlet start = #;\nroot(square, start - #_f64)"
    );
}

#[test]
fn a_value_is_not_made_without_its_checks() {
    let text = "pub struct P(f64); impl P { pub fn new(x: f64) -> Self {} pub fn new_unchecked(x: f64) -> Self {}
        pub fn set_unchecked(&mut self, x: f64) {} pub fn get(&self) -> f64 {} }";
    let makers = plan(text)
        .drivers
        .into_iter()
        .filter(|it| it.gives != Gives::Nothing);
    let mut forms = Vec::from_iter(makers.map(|it| it.form));
    forms.dedup();
    assert_eq!(forms, [Form::Function("crate::P::new".into())]);
}
