//! Lists the examples' functions, each with a copy that has no guard and so no patch.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// The text between `from` and the next `to`.
fn between<'a>(text: &'a str, from: &str, to: &str) -> &'a str {
    let rest = text.split_once(from).map_or("", |parts| parts.1);
    rest.split_once(to).map_or("", |parts| parts.0)
}

/// A module with the unguarded functions of one file, and `CASES`.
fn module(name: &str, package: &str, file: &str) -> String {
    let path = format!("../examples/{package}/src/{file}");
    println!("cargo::rerun-if-changed={path}");
    let source = fs::read_to_string(&path).expect("the examples are beside this crate");
    let (mut functions, mut cases) = (String::new(), String::new());
    for item in source.split("#[ofp_guard").skip(1) {
        let (function, body) = (
            between(item, "pub fn ", "("),
            between(item, "-> f64 {", "\n}"),
        );
        let ranges = between(item, "domain(", ")")
            .split(',')
            .filter_map(|range| {
                let (name, range) = range.split_once(" = ")?;
                let (low, high) = range.split_once("..=")?;
                Some(format!("({:?}, {low}, {high})", name.trim()))
            });
        let ranges: Vec<String> = ranges.collect();
        let arguments: String = (0..ranges.len()).map(|k| format!("x[{k}], ")).collect();
        let _ = writeln!(
            functions,
            "fn {function}({}) -> f64 {{{body}}}",
            between(item, &format!("{function}("), ")")
        );
        let _ = writeln!(
            cases,
            "crate::Case {{ name: {function:?}, body: {body:?}, domain: &[{}], original: |x| {function}({arguments}), \
             patched: |x| ::{package}::{function}({arguments}) }},",
            ranges.join(", "),
        );
    }
    let imports = if package == "special" {
        "use ::special::library::*;"
    } else {
        ""
    };
    format!(
        "mod {name} {{ {imports} {functions} pub const CASES: &[crate::Case] = &[{cases}]; }}\n"
    )
}

fn main() {
    let mut code = module("elementary", "elementary", "functions.rs");
    if env::var_os("CARGO_FEATURE_GSL").is_some() {
        code += &module("special", "special", "functions.rs");
        code += &module("bugs", "special", "bugs.rs");
    }
    let folder = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&folder).join("cases.rs"), code).expect("the build folder is writable");
}
