//! What `cargo install` relies on. The whole of it takes minutes, and is left to `scripts/check-install`.

use ddst_tests::{paths, run};
use std::fs;
use std::path::Path;
use std::process::Command;

fn cargo(folder: &Path) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(folder);
    cargo
}

#[test]
fn only_a_slicer_that_is_built_on_its_own_asks_for_a_bundled_agent() {
    let is_agent_beside = |selection: &[&str]| {
        let mut tree = cargo(paths::root());
        tree.args(["tree", "--locked", "--depth", "2", "--prefix", "none", "--format", "{p} [{f}]"]).args(selection);
        let tree = run(&mut tree).succeeded().stdout;
        let bundle = tree.lines().find(|line| line.starts_with("ddst-bundle "));
        bundle.map(|line| line.rsplit_once('[').unwrap().1.contains("agent-beside"))
    };
    assert_eq!(is_agent_beside(&[]), Some(true));
    assert_eq!(is_agent_beside(&["-p", "ddst-slicer"]), Some(false));
    assert_eq!(is_agent_beside(&["-p", "ddst-slicer", "--no-default-features"]), None);
}

/// `cargo install --git` reads every manifest outside hidden folders, and wants a name if several have executables.
#[test]
fn the_slicer_is_the_only_package_with_an_executable() {
    const NOT_COMMITTED: [&str; 2] = ["target", "node_modules"];
    fn packages_with_executables(folder: &Path) -> Vec<String> {
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).ok();
        let has_executable = manifest.is_some_and(|manifest| {
            manifest.contains("[[bin]]") || ["src/main.rs", "src/bin"].iter().any(|usual| folder.join(usual).exists())
        });
        let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
        let searched = paths::entries(folder).into_iter().filter(|entry| entry.is_dir());
        let searched =
            searched.filter(|entry| !NOT_COMMITTED.contains(&&*name(entry)) && !name(entry).starts_with('.'));
        searched
            .flat_map(|entry| packages_with_executables(&entry))
            .chain(has_executable.then(|| name(folder)))
            .collect()
    }
    assert_eq!(packages_with_executables(paths::root()), ["slicer"]);
}

/// The real `bundle/`, between an agent and a slicer of a line each.
#[test]
fn cargo_install_puts_the_agent_into_the_executable() {
    let folder = tempfile::tempdir().unwrap();
    let (sources, root) = (folder.path().join("the sources"), folder.path().join("root"));
    let write = |name: &str, text: &str| {
        fs::create_dir_all(sources.join(name).parent().unwrap()).unwrap();
        fs::write(sources.join(name), text).unwrap();
    };
    let real = |name: &str| fs::read_to_string(paths::root().join(name)).unwrap();
    for name in ["bundle/Cargo.toml", "bundle/build.rs", "bundle/src/lib.rs"] {
        write(name, &real(name));
    }
    let workspace = real("Cargo.toml");
    let shared = &workspace[workspace.find("[workspace.package]").unwrap()..workspace.find("[profile").unwrap()];
    write("Cargo.toml", &format!("[workspace]\nresolver = '3'\nmembers = ['agent', 'bundle', 'slicer']\n{shared}"));
    let package = |name| format!("[package]\nname = '{name}'\nedition.workspace = true\n");
    write("agent/Cargo.toml", &(package("agent") + "[lib]\nname = 'ddst'\ncrate-type = ['cdylib']"));
    write("agent/src/lib.rs", "#[unsafe(no_mangle)] pub extern \"C\" fn Agent_OnLoad() {}");
    let uses_bundle = "[dependencies]\nddst-bundle = { path = '../bundle', default-features = false }";
    write("slicer/Cargo.toml", &(package("slicer") + uses_bundle));
    write("slicer/src/main.rs", "fn main() { std::fs::write(\"agent.so\", ddst_bundle::AGENT.unwrap()).unwrap() }");

    run(cargo(&sources).args(["generate-lockfile", "--offline"])).succeeded();
    let mut install = cargo(&sources);
    install.args(["install", "--offline", "--path", "slicer", "--root"]).arg(&root);
    // The inner cargo would wait for ever if it took this folder too.
    run(install.env("CARGO_TARGET_DIR", sources.join("target"))).succeeded();
    fs::remove_dir_all(&sources).unwrap();

    run(Command::new(root.join("bin/slicer")).current_dir(&root)).succeeded();
    let exported = run(Command::new("nm").args(["--dynamic", "--defined-only"]).arg(root.join("agent.so"))).succeeded();
    assert!(exported.stdout.contains(" T Agent_OnLoad"), "{exported:?}");
}
