//! OFP works away from this checkout. Each test builds the tool or the runtime again,
//! so they are run apart:
//! `cargo test -p cargo-ofp --test end_to_end -- --ignored`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use crate::fixture::{Fixture, Ran, TOOL, VERSINE, calling, manifest, repository};

const CRATES: [&str; 5] = [
    "ofp-core",
    "ofp-syntax",
    "ofp-macros",
    "ofp-runtime",
    "cargo-ofp",
];

fn run(program: &str, folder: &Path, arguments: &[&str]) -> Ran {
    Ran::of(Command::new(program).current_dir(folder).args(arguments)).exits(0)
}

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// Installs a debug build, in a target folder that both tests share.
fn install(home: &Path, source: &[&str]) -> PathBuf {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("install");
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    // Cargo takes a git checkout never to change, and would install an earlier run's build.
    let mut clean = vec!["clean", "--target-dir", text(&target)];
    clean.extend(CRATES.iter().flat_map(|name| ["--package", name]));
    run(env!("CARGO"), repository(), &clean);
    let mut arguments = vec!["install", "--debug", "--root", text(home)];
    arguments.extend(["--config", "profile.dev.debug=false"]);
    arguments.extend(["--config", "profile.dev.package.cargo-ofp.opt-level=0"]);
    arguments.extend(["--config", "profile.dev.package.ofp-core.opt-level=0"]);
    arguments.extend(["--target-dir", text(&target)].iter().chain(source));
    run(env!("CARGO"), home, &arguments);
    home.join("bin")
}

fn new_crate(name: &str, tool_folder: PathBuf) -> Fixture {
    let library = format!("{VERSINE}{}", calling(&["versine(0.5)"]));
    let mut fixture =
        Fixture::with_files(&[("Cargo.toml", &manifest(name)), ("src/lib.rs", &library)]);
    fixture.tool_folder = tool_folder;
    fixture
}

/// Scans a crate that knows nothing of OFP, with this configuration for cargo.
fn scans(name: &str, tool_folder: &Path, config: &str) {
    let mut fixture = Fixture::with_files(&[
        ("Cargo.toml", &manifest(name)),
        (
            "src/lib.rs",
            "pub fn grown(x: f64) -> f64 { x.exp() - 1.0 }\n",
        ),
        (".cargo/config.toml", config),
    ]);
    fixture.tool_folder = tool_folder.into();
    let before = fixture.files();
    (fixture.cargo("ofp scan"))
        .says("call: `grown(")
        .says("x.exp_m1()")
        .says("1 serious finding");
    assert_eq!(fixture.files(), before);
}

fn main_job(fixture: &Fixture) {
    fixture.cargo("test --lib");
    fixture.run("ofp check").exits(1);
    fixture.cargo("ofp repair").says("1 patched");
    let assertion = "assert_eq!(versine(1e-9), 0.5)";
    fixture.replace(
        "src/lib.rs",
        "std::hint::black_box(versine(0.5))",
        assertion,
    );
    fixture.cargo("test --lib");
    fixture.cargo("ofp check");
}

#[test]
#[ignore = "builds the tool again"]
fn from_packages() {
    let home = tempfile::tempdir().unwrap();
    let home = home.path();
    let mut package = vec!["package", "--workspace", "--no-verify", "--allow-dirty"];
    package.extend(["--target-dir", text(home)]);
    run(env!("CARGO"), repository(), &package);

    // The unpacked crates stand in for the registry.
    let unpacked = |name| home.join(format!("{name}-{}", env!("CARGO_PKG_VERSION")));
    let mut config = String::from("[patch.crates-io]\n");
    for name in CRATES {
        let archive = format!("package/{name}-{}.crate", env!("CARGO_PKG_VERSION"));
        // `m` gives the files today's date, or cargo would trust a fixture's earlier build.
        run("tar", home, &["xzmf", &archive]);
        if name != "cargo-ofp" {
            config += &format!("{name} = {{ path = {:?} }}\n", unpacked(name));
        }
    }
    fs::create_dir(home.join(".cargo")).unwrap();
    fs::write(home.join(".cargo/config.toml"), &config).unwrap();
    let tool = install(home, &["--path", text(&unpacked("cargo-ofp"))]);
    scans("scanned_from_packages", &tool, &config);

    let fixture = new_crate("packaged", tool);
    fixture.write(".cargo/config.toml", &config);
    fixture.cargo("ofp init");
    main_job(&fixture);
    fixture
        .cargo("package --list")
        .says("src/ofp_patches/versine.rs");
    fixture.cargo("package");
}

#[test]
#[ignore = "builds the tool again"]
fn from_a_git_url() {
    let home = tempfile::tempdir().unwrap();
    let home = home.path();
    let clone = home.join("ofp");
    fs::create_dir(&clone).unwrap();
    // A repository of the files as they are now, committed or not.
    let tree = format!("--work-tree={}", text(repository()));
    run("git", &clone, &["init"]);
    run("git", &clone, &[&tree, "add", "--all"]);
    let identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"];
    let commit = ["-c", "commit.gpgsign=false", "commit", "--message=Snapshot"];
    run("git", &clone, &[identity, commit].concat());

    let url = format!("file://{}", text(&clone));
    let tool = install(home, &["--git", &url, "cargo-ofp"]);
    scans("scanned_from_git", &tool, "");

    let fixture = new_crate("cloned", tool);
    fixture.cargo(&format!("ofp init --git {url}"));
    main_job(&fixture);
}

#[test]
#[ignore = "builds the runtime again, with another compiler"]
fn with_the_oldest_rust() {
    let library = "#[ofp_runtime::ofp_guard(domain(x = -1.0..=1.0))]
        pub fn f(x: f64) -> f64 { if x < 0.25 { (1.0 - x.cos()) / (x * x) } else { x } }
        #[test]
        fn calls() { assert_eq!(f(0.5), 0.5); }";
    let fixture = Fixture::package("oldest", &[("src/lib.rs", library)]);
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("oldest");
    let oldest = |arguments: &[&str]| {
        let mut command = Command::new(repository().join("scripts/oldest-rust"));
        command.args(arguments).current_dir(fixture.path(""));
        Ran::of(command.env("CARGO_TARGET_DIR", &target).env_remove("CARGO"))
    };
    let tested = oldest(&["cargo", "test", "--lib"]);
    if tested.code == Some(77) {
        return eprintln!("Skipped: {}", tested.stderr);
    }
    tested.exits(0).omits("warning");
    // Only a probe reaches the fault, and this compiler does not tell a macro where it is.
    oldest(&[TOOL, "ofp", "repair"]).exits(0).says("1 patched");
    fixture.replace("src/lib.rs", "f(0.5)", "f(1e-9)");
    oldest(&["cargo", "test", "--lib"]).exits(0);
    oldest(&["cargo", "build"]).exits(0).omits("warning");
}
