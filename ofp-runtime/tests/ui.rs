//! A bad argument is a compile error on that token, with the remedy.

#[test]
fn bad_arguments() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
