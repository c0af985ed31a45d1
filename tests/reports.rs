//! What the text, the JSON and the page say.

use serde_json::json;

use crate::fixture::{Fixture, VERSINE, calling};

const LIBRARY: &str = r#"use ofp_runtime::ofp_guard;

#[ofp_guard(domain(x = -1.0..=1.0))]
pub fn versine(x: f64) -> f64 {
    if x > 2.0 {
        return 0.0; // </pre><script>alert("é")</script>
    }
    /* π */ (1.0 - x.cos()) / (x * x)
}

pub struct Scale(pub f64);

impl std::ops::Mul<f64> for Scale {
    type Output = f64;
    #[ofp_guard]
    fn mul(self, x: f64) -> f64 {
        self.0 * x
    }
}

impl std::ops::Mul for Scale {
    type Output = f64;
    #[ofp_guard]
    fn mul(self, other: Self) -> f64 {
        self.0 * other.0
    }
}
"#;

#[test]
fn one_crate_in_each_form() {
    let library = LIBRARY.to_owned() + &calling(&["versine(0.5)", "Scale(3.0) * 0.1"]);
    let fixture = Fixture::package("forms", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    // Lines move after the tests have run, and the report follows them.
    fixture.write("src/lib.rs", &format!("//! Docs.\n\n{library}"));
    let before = fixture.files();

    let text = fixture.cargo("ofp report").omits("\x1b");
    text.says("warning[repairable]: `forms::versine` loses ")
        .says("--> src/lib.rs:10:18")
        .says("10 |     /* π */ (1.0 - x.cos()) / (x * x)\n   |                  ^ ")
        .says("no test takes `x > 2.0` on line 7")
        .says("run `cargo ofp repair versine`")
        .says("3 guarded functions: 1 repairable, 1 accurate, 1 not_analysed");
    fixture.cargo("ofp report --color always").says("\x1b[");
    fixture
        .cargo("ofp report Scale")
        .says("note[accurate]")
        .omits("versine");
    assert_eq!(fixture.cargo("ofp report --quiet").stderr, "");

    let functions = fixture.report("");
    let versine = &functions["forms::versine"];
    let finding = &versine["finding"];
    let x = finding["input"][0]["value"].as_f64().unwrap();
    let truth = 0.5 - x * x / 24.0;
    assert!((finding["truth"].as_f64().unwrap() - truth).abs() < 1e-15);
    assert_eq!(finding["operation"]["text"], "1.0 - x.cos()");
    assert_eq!(
        versine["branches"][0]["conditions"],
        json!([{"condition": "!(x > 2.0)", "inside": null}])
    );
    assert_eq!(
        (&versine["calls"], &versine["patched"]),
        (&json!(1), &json!(false))
    );
    assert_eq!(functions["forms::Scale::mul"]["verdict"], "accurate");
    let unreached = &functions["forms::Scale::mul#2"];
    assert_eq!(unreached["path"], "forms::Scale::mul");
    assert_eq!(unreached["verdict"], "not_analysed");
    assert!(unreached["reason"].as_str().unwrap().contains("test"));

    fixture.cargo("ofp report --html --output target/page.html");
    let page = fixture.read("target/page.html").replace("<wbr>", "");
    assert!(page.contains("&lt;/pre&gt;&lt;script&gt;alert(&quot;é&quot;)"));
    assert!(page.contains("<mark>-</mark>") && page.contains("patch region"));
    assert!(page.find("forms::versine") < page.find("forms::Scale::mul"));
    for outside in ["<script", "<link", "src=", "url("] {
        assert!(!page.contains(outside), "{outside}");
    }
    assert_eq!(fixture.files(), before);

    // The attribute overrides the package, which overrides the workspace.
    let settings = "[workspace.metadata.ofp]\ntolerance = 2\nthreshold = 10\n\
                    [package.metadata.ofp]\ntolerance = 1e19\n";
    fixture.write("Cargo.toml", &(fixture.read("Cargo.toml") + settings));
    let lenient = &fixture.report("")["forms::versine"];
    assert_eq!(
        (&lenient["verdict"], &lenient["threshold"]),
        (&json!("accurate"), &json!(10.0))
    );
    fixture.replace("src/lib.rs", "=1.0))]", "=1.0), tolerance = 4)]");
    assert_eq!(
        fixture.report("")["forms::versine"]["verdict"],
        "repairable"
    );

    fixture.replace("src/lib.rs", "tolerance = 4", "tolerance = -4");
    fixture
        .run("ofp report")
        .exits(1)
        .says("must be a positive number");
}

#[test]
fn many_findings_stay_readable() {
    let names: Vec<_> = (0..23).map(|number| format!("f{number}")).collect();
    let mut library: String = names
        .iter()
        .map(|n| VERSINE.replace("versine", n))
        .collect();
    library += &calling(&[&(names.join("(0.5) + ") + "(0.5)")]);
    let fixture = Fixture::package("many", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    let (brief, whole) = ("ofp report", "ofp report --verbose");
    let [brief, whole] = [brief, whole].map(|command| fixture.cargo(command).stdout);
    assert_eq!(whole.matches("warning[repairable]").count(), 23);
    assert_eq!(brief.matches(" digits to ").count(), 23);
    assert!(brief.lines().count() < 200 && brief.contains("more; name one"));
    for line in brief.lines().chain(whole.lines()) {
        assert!(line.chars().count() <= 120, "{line}");
    }

    let accept = format!("ofp accept {} --reason known", names[1..].join(" "));
    fixture.cargo(&accept).says("accepted `many::f22`");
    let check = fixture.run("ofp check --serious").exits(1);
    check.says("`many::f0`").says("1 problem");
}

const GRADED: &str = "use ofp_runtime::ofp_guard;

/// Two digits are lost, which is minor.
#[ofp_guard(domain(x = 0.01..=1.0))]
pub fn slight(x: f64) -> f64 {
    x.exp() - 1.0
}

/// It overflows, far from the test.
#[ofp_guard]
pub fn softplus(x: f32) -> f32 {
    (1.0 + x.exp()).ln()
}
";

#[test]
fn severity_and_origin_decide_what_is_shown_gated_and_repaired() {
    let library = GRADED.to_owned() + &calling(&["slight(0.5)", "softplus(1.3)"]);
    let fixture = Fixture::package("graded", &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    (fixture.cargo("ofp report"))
        .says("`graded::softplus` gives infinity")
        .says("(beyond the tested range)")
        .says("got: f32::INFINITY")
        .says("1 minor finding, in slight")
        .omits("`graded::slight`");
    fixture.cargo("ofp report slight").says("x.exp_m1()");

    let check = fixture.run("ofp check").exits(1);
    check.says("`graded::slight`").omits("`graded::softplus`");
    fixture.cargo("ofp check --serious");
    let settings = "[package.metadata.ofp]\nserious = true\nbeyond = true\n";
    fixture.write("Cargo.toml", &(fixture.read("Cargo.toml") + settings));
    let check = fixture.run("ofp check").exits(1);
    check.says("`graded::softplus`").omits("`graded::slight`");
    (fixture.cargo("ofp repair --dry-run"))
        .says("would patch `graded::softplus`")
        .says("inf before")
        .omits("would patch `graded::slight`");
}
