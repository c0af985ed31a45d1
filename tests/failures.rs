//! Each way of going wrong gets a cause and a remedy.

use std::process::Stdio;

use crate::fixture::{Fixture, Ran, VERSINE, calling, manifest};

#[track_caller]
fn fails(fixture: &Fixture, command: &str, cause: &str, remedy: &str) {
    let ran = fixture.run(command).exits(2);
    assert_eq!(ran.stdout, "");
    ran.says(cause).says(remedy).omits("panicked");
}

#[test]
fn before_there_is_anything_to_analyse() {
    let fixture = Fixture::with_files(&[("src/lib.rs", "")]);
    fails(&fixture, "ofp report", "Cargo.toml", "--manifest-path");
    fixture.write("Cargo.toml", &manifest("early"));
    fails(&fixture, "ofp init --path src", "does not hold", "cloned");
    fails(&fixture, "ofp report -p late", "no package `late`", "early");
    fixture.write("damaged/ofp/early.ofp", "a record of something else");
    for command in ["ofp report --json", "ofp repair", "ofp check"] {
        fixture.write("src/lib.rs", "");
        fails(&fixture, command, "no function is guarded", "ofp_guard");
        fixture.write("src/lib.rs", VERSINE);
        let elsewhere = format!("{command} --target-dir empty");
        fails(&fixture, &elsewhere, "no records", "cargo test");
        let elsewhere = format!("{command} --target-dir damaged");
        fails(&fixture, &elsewhere, "is not an OFP record", "delete it");
        fixture.write("src/lib.rs", &VERSINE.replace("(x * x)", "(x * )"));
        fails(&fixture, command, "lib.rs:3", "fix the errors");
    }
    fixture.write("src/lib.rs", VERSINE);
    // Other packages' records in the shared target must not let the gate pass.
    fails(&fixture, "ofp check", "record", "cargo test");
    fails(
        &fixture,
        "ofp report versin",
        "`versin`",
        "did you mean `early::versine`",
    );
    std::fs::write(fixture.path("src/lib.rs"), b"// Gr\xf6\xdfe\n").unwrap();
    fails(&fixture, "ofp report", "lib.rs", "save it as UTF-8");
    fixture.write("src/lib.rs", VERSINE);
    let settings = "[package.metadata.ofp]\ntolerence = 4\n";
    fixture.write("Cargo.toml", &(manifest("early") + settings));
    fails(
        &fixture,
        "ofp report",
        "unknown key `tolerence`",
        "`tolerance`",
    );
}

#[test]
fn init_twice_is_once_and_a_closed_pipe_stops_nothing() {
    let fixture = Fixture::with_files(&[("Cargo.toml", &manifest("twice")), ("src/lib.rs", "")]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut init = fixture.command("ofp init");
    Ran::of(init.stdout(writer).stderr(Stdio::piped())).exits(0);
    let once = fixture.read("Cargo.toml");
    assert_eq!(once.matches("ofp-runtime").count(), 2);
    fixture.cargo("ofp init").says("already");
    assert_eq!(fixture.read("Cargo.toml"), once);
}

#[test]
fn a_false_declaration_is_an_error() {
    let declared = VERSINE.replace("=1.0))]", "=1.0), declare(cosine(x) = cosh(x)))]");
    let library = declared.replace("x.cos()", "cosine(x)")
        + "fn cosine(x: f64) -> f64 { x.cos() }\n"
        + &calling(&["versine(0.5)"]);
    let fixture = Fixture::package("declaring", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    let before = fixture.files();
    for command in ["ofp report", "ofp check", "ofp repair"] {
        fixture
            .run(command)
            .exits(1)
            .says("declaration of `cosine` is wrong");
    }
    assert_eq!(fixture.files(), before);

    fixture.replace("src/lib.rs", "cosh(x)", "cos(x)");
    fixture.cargo("test --lib");
    fixture
        .cargo("ofp report")
        .says("`cosine(x)` is declared as `cos(x)`");
}
