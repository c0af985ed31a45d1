//! `repair` and `remove` treat the user's files with care.

use std::process::Stdio;

use crate::fixture::{Fixture, VERSINE, calling};

const PATCH: &str = "src/ofp_patches/versine.rs";

fn recorded(name: &str) -> Fixture {
    let library = format!("{VERSINE}{}", calling(&["versine(0.5)"]));
    let fixture = Fixture::package(name, &[("src/lib.rs", &library)]);
    fixture.cargo("test --lib");
    fixture
}

#[test]
fn only_the_needed_bytes_change_and_all_come_back() {
    let source = format!(
        "\u{feff}//! Größe 𝑥.\n\n{VERSINE}{}",
        calling(&["versine(0.5)"])
    );
    let source = source.replace('\n', "\r\n");
    let fixture = Fixture::package("bytes", &[("src/lib.rs", &source)]);
    let original = fixture.files();
    fixture.cargo("test --lib");

    let dry = fixture.cargo("ofp repair --dry-run");
    (dry.says("+mod ofp_patches;")).says("+++ b/src/ofp_patches/versine.rs");
    assert_eq!(fixture.files(), original);

    fixture.cargo("ofp repair").says("patched `bytes::versine`");
    let expected = source.replace("=1.0))]", "=1.0), patch = \"versine\")]");
    let expected = expected.replacen("\r\n\r\n", "\r\n\r\nmod ofp_patches;\r\n\r\n", 1);
    assert_eq!(fixture.read("src/lib.rs"), expected);
    assert!(!fixture.read(PATCH).replace("\r\n", "").contains('\n'));
    let patched = fixture.files();
    for again in ["ofp repair", "ofp repair --force"] {
        fixture.cargo(again).says("Nothing changed");
        assert_eq!(fixture.files(), patched);
    }

    // Another style of formatting is no edit, and makes nothing stale.
    fixture.cargo("fmt -- --config max_width=60,hard_tabs=true,newline_style=Unix");
    assert_eq!(
        fixture.report("")["bytes::versine"]["patch"]["edited"],
        false
    );
    fixture.cargo("ofp check");
    fixture.write("src/lib.rs", &expected);

    fixture.cargo("ofp remove versine --target-dir no-records");
    assert_eq!(fixture.files(), original);
}

#[test]
fn edited_and_foreign_files_are_never_touched() {
    let fixture = recorded("foreign");
    let mine = "pub fn mine() {}\n";
    fixture.write("src/ofp_patches/mod.rs", mine);
    let before = fixture.files();
    fixture.run("ofp repair").exits(2).says("did not write");
    assert_eq!(fixture.files(), before);

    std::fs::rename(fixture.path("src/ofp_patches/mod.rs"), fixture.path(PATCH)).unwrap();
    fixture.cargo("ofp repair").says("versine_2.rs");
    assert_eq!(fixture.read(PATCH), mine);

    let patch = "src/ofp_patches/versine_2.rs";
    let edited = fixture.read(patch) + "// Checked against the tables.\n";
    fixture.write(patch, &edited);
    fixture.cargo("ofp repair --force").says("has been edited");
    fixture.cargo("ofp check");
    fixture.replace("src/lib.rs", "(x * x)", "(2.0 * x * x)");
    fixture.run("test --lib");
    fixture.run("ofp repair").exits(1).says("not overwritten");
    fixture.cargo("ofp remove --all").says("kept");
    fixture.run("ofp check").exits(1).says("delete or move it");
    assert_eq!([fixture.read(PATCH), fixture.read(patch)], [mine, &edited]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive_and_read_only_stops_it() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let fixture = recorded("links");
    let set_mode =
        |name, mode| fs::set_permissions(fixture.path(name), Permissions::from_mode(mode));
    fs::rename(fixture.path("src/lib.rs"), fixture.path("real.rs")).unwrap();
    symlink("../real.rs", fixture.path("src/lib.rs")).unwrap();
    set_mode("real.rs", 0o640).unwrap();
    fixture.cargo("test --lib");

    let before = fixture.files();
    set_mode("src", 0o555).unwrap();
    let refused = fixture.run("ofp repair");
    set_mode("src", 0o755).unwrap();
    refused.exits(2).says("read-only").says("make it writable");
    assert_eq!(fixture.files(), before);

    fixture.cargo("ofp repair");
    assert!(fixture.path("src/lib.rs").is_symlink());
    assert!(fixture.read("real.rs").contains("patch = \"versine\""));
    let mode = fixture
        .path("real.rs")
        .metadata()
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_killed_run_is_undone_and_two_runs_take_turns() {
    use std::os::unix::fs::PermissionsExt;

    let fixture = recorded("killed");
    // This cargo kills the run that asks it for a build, when the patch is about to be tried.
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = metadata ] && exec '{}' \"$@\"\nkill -9 $PPID\n",
        env!("CARGO")
    );
    fixture.write("killer", &script);
    std::fs::set_permissions(fixture.path("killer"), PermissionsExt::from_mode(0o755)).unwrap();
    let original = fixture.files();
    let mut doomed = fixture.command("ofp repair");
    let killed = doomed
        .env("CARGO", fixture.path("killer"))
        .output()
        .unwrap();
    assert_eq!(killed.status.code(), None);
    assert_eq!(fixture.files(), original);

    // This is what a run leaves that is killed while it writes.
    let (old, half) = (fixture.read("src/lib.rs"), "// Half of a change.\n");
    let journal = serde_json::json!({
        "version": 1,
        "changes": [
            {"path": PATCH, "before": null, "after": half},
            {"path": "src/lib.rs", "before": old, "after": format!("{old}{half}")},
        ],
        "directories": ["src/ofp_patches"],
    });
    fixture.write(".ofp-journal.json", &journal.to_string());
    fixture.write(PATCH, half);
    fixture.write("src/lib.rs", &format!("{old}{half}"));
    fixture.cargo("ofp report").says("interrupted");

    let start = |_| {
        let mut repair = fixture.command("ofp repair");
        repair
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let outputs = [0, 1].map(start).map(|run| run.wait_with_output().unwrap());
    assert!(outputs.iter().all(|output| output.status.success()));
    let said = outputs.map(|o| String::from_utf8([o.stderr, o.stdout].concat()).unwrap());
    for once in ["Undoing", "1 patched", "Nothing changed"] {
        assert_eq!(said.concat().matches(once).count(), 1, "{said:?}");
    }
    fixture.cargo("ofp remove --all");
    assert_eq!(fixture.files(), original);
}

#[test]
fn what_does_not_compile_is_not_written() {
    // The twin compiles only while its file has no `patch` argument in it.
    let twin = VERSINE.replace("versine", "twin").replace(
        "    (1.0",
        "    const _: () = assert!(include_bytes!(\"twin.rs\")[47] == b')');\n    (1.0",
    );
    let calls = calling(&["versine(0.5)", "twin::twin(0.5)"]);
    let library = format!("pub mod twin;\n\n{VERSINE}{calls}");
    let fixture = Fixture::package(
        "broken",
        &[("src/lib.rs", &library), ("src/twin.rs", &twin)],
    );
    fixture.cargo("test --lib");

    fixture.write(
        "src/lib.rs",
        &format!("{library}\nconst WRONG: u8 = 0.5;\n"),
    );
    let before = fixture.files();
    let failed = fixture.run("ofp repair").exits(2);
    (failed.says("with or without the patches")).says("mismatched types");
    assert_eq!(fixture.files(), before);

    fixture.write("src/lib.rs", &library);
    let repair = fixture
        .cargo("ofp repair")
        .says("its patch does not compile");
    repair.says("1 patched, 1 not patched");
    assert_eq!(fixture.read("src/twin.rs"), twin);
    assert!(fixture.path(PATCH).exists() && !fixture.path("src/ofp_patches/twin.rs").exists());
}
