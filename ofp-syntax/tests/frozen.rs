//! Fingerprints, site numbers and headers are stored in users' repositories, so these are pinned.

use ofp_core::model::{FloatType, Function, Options, Scope, SiteKind, Splice};
use ofp_syntax::{Header, HeaderError, describe};

fn read(source: &str) -> Function {
    let item: syn::ItemFn = syn::parse_str(source).unwrap();
    describe(&item.sig, &item.block, Options::default())
}

#[test]
fn fingerprint_and_sites_are_pinned() {
    let function = read("fn f(x: f64) -> f64 { (1.0-x.cos())/(x*x) }");
    assert_eq!(format!("{:016x}", function.fingerprint), "4ba6d9aef3f708ca");
    let texts: Vec<&str> = function.sites.iter().map(|s| s.text.as_str()).collect();
    let whole = "(1.0 - x.cos()) / (x * x)";
    assert_eq!(
        texts,
        [
            whole,
            "1.0 - x.cos()",
            "1.0",
            "x.cos()",
            "x",
            "x * x",
            "x",
            "x"
        ]
    );
    assert_eq!(function.sites[0].operands, [1, 5]);
    assert_eq!(function.sites[3].kind, SiteKind::Operation);
    assert_eq!(function.sites[1].operator.start, (1, 26));
}

const TERSE: &str = "fn f<T: Copy>(xs: &[f64], n: T) -> Vec<f64> {
    use b::{y, x}; use a::z;
    for x in xs { if ((*x < -1.0)) { continue } };
    let k = match xs { | [] | [_] => return vec!(1.0), _ => xs.iter().map(|x| x * 2.0).sum::<f64>() };;
    assert!(xs.iter().all(|x| *x > k));
    vec![g(k, n); 2]
}";

#[test]
fn formatting_changes_nothing() {
    let formatted = read(
        "/// Docs.
        #[inline]
        pub fn renamed<T: Copy,>(xs: &[f64], n: T,) -> Vec<f64> {
            use a::z;
            use b::{x, y};
            for x in xs { if *x < -1.0 { continue; } } // A comment.
            #[allow(unused)]
            let k = match xs {
                [] | [_] => { return vec![1.0,]; }
                _ => { xs.iter().map(|x,| { x * 2.0 }).sum::<f64>() }
            };
            assert!(xs.iter().all(|x| { *x > k }),);
            vec![g(k, n,); 2]
        }",
    );
    let terse = read(TERSE);
    assert_eq!(format!("{:016x}", terse.fingerprint), "53f5b86716f629a0");
    assert_eq!(terse.fingerprint, formatted.fingerprint);
    let operands = |f: &Function| {
        f.sites
            .iter()
            .map(|s| s.operands.clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(operands(&terse), operands(&formatted));
    assert_eq!(terse.sites.len(), 27);
    assert_eq!(terse.branches[1].arms, ["*x < -1.0", "!(*x < -1.0)"]);
    let sum = "xs.iter().map(|x| x * 2.0).sum::<f64>()";
    assert!(terse.sites.iter().any(|site| site.text == sum));
}

#[test]
fn meaning_changes_the_fingerprint() {
    let bodies = [
        "a - b - c",
        "a - (b - c)",
        "a - b + c",
        "[a; 2]",
        "[a, 2]",
        "(a,)",
        "(a)",
        "a;",
        "1.0",
        "1.5",
        "m!(a, -b)",
        "m!(a - b)",
        "#[cfg(x)] g(); a",
        "g(); a",
        "use p::g; g(); a",
    ];
    let fingerprints: std::collections::HashSet<u64> = (bodies.iter())
        .map(|body| read(&format!("fn f() {{ {body} }}")).fingerprint)
        .collect();
    assert_eq!(fingerprints.len(), bodies.len());
}

#[test]
fn what_cannot_be_traced_says_why() {
    let reason = |source| read(source).untraceable.unwrap_or_default();
    assert!(reason("const fn f(x: f64) -> f64 { x - 1.0 }").contains("`const fn`"));
    assert!(reason("async fn f(x: f64) -> f64 { g(x).await }").contains("`.await`"));
    assert!(reason("fn f(x: f64) -> f64 { horner!(x; 1.0, -2.0) }").contains("inside a macro"));
    assert_eq!(reason("async fn f(x: f64) -> f64 { unimplemented!() }"), "");
}

#[test]
fn header_is_pinned_and_reads_back() {
    let mut header = Header {
        version: 1,
        function: "shop::Cart::tail".into(),
        fingerprint: 0xab,
        splices: vec![Splice {
            name: "tail".into(),
            scope: Scope::Expression,
            site: 0,
            float: Default::default(),
            inputs: vec![3, 5],
            fields: vec!["self.rate".into()],
            calls: vec![(2, vec![0, 1]), (7, vec![])],
            through: vec![2],
            constants: vec![(4, -1e-300)],
            callee_constants: vec![("si::C".into(), 3e8)],
        }],
        callees: vec![("shop::scale".into(), 1)],
        calls: vec![(2, "1 - erf(x)".into())],
        checksum: "89ab".into(),
    };
    let text = "// ofp-patch: 1
// function: shop::Cart::tail 00000000000000ab
// splice: tail site=0 inputs=3,5 fields=self.rate calls=2(0,1),7() through=2 constants=4:-1e-300 callee-constants=si::C:300000000.0
// relies-on: shop::scale 0000000000000001
// call: 2 1 - erf(x)
// checksum: 89ab
";
    assert_eq!(header.to_string(), text);
    let module = format!("\u{feff}// A licence.\n{text}\n//! call: docs\n").replace('\n', "\r\n");
    assert_eq!(Header::parse(&module), Ok(header.clone()));
    assert_eq!(Header::parse("fn f() {}"), Err(HeaderError::Missing));
    assert_eq!(Header::parse("// ofp-patch: 3"), Err(HeaderError::Newer(3)));
    let damaged = Header::parse(&text.replace("site=0", "site=x"));
    assert!(matches!(damaged, Err(HeaderError::Damaged(_))));

    let single = text.replace("site=0", "site=0 float=f32");
    assert!(Header::parse(&single).is_err(), "format 1 has no f32");
    (header.version, header.splices[0].float) = (2, FloatType::F32);
    assert_eq!(header.to_string(), single.replace("patch: 1", "patch: 2"));
    assert_eq!(Header::parse(&header.to_string()), Ok(header));

    for (end, scope) in [("", Scope::Body), (" replayed", Scope::ReplayedBody)] {
        let text =
            format!("// ofp-patch: 2\n// function: f 00000000000000ab\n// body: f site=3{end}\n");
        let header = Header::parse(&text).unwrap();
        assert_eq!((header.splices[0].scope, header.to_string()), (scope, text));
    }
}
