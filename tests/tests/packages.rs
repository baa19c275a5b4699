//! What `scripts/package` makes of the release build, unpacked away from the checkout.

use ddst_tests::paths::{self, place};
use ddst_tests::{Jdk, Program, Slice, commands, installed, run, slicer};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[test]
fn the_tarball_and_the_deb_work_wherever_they_are_unpacked() {
    // Without this tool, the script makes no .deb.
    run(installed("dpkg-shlibdeps").arg("--version")).succeeded();
    let program = Program::javac(Jdk::usual(), &[paths::program("counted")]);
    let folder = program.folder().canonicalize().unwrap();
    let packages = folder.join("the packages");
    let mut package = Command::new(paths::root().join("scripts/package"));
    run(package.current_dir(&folder).arg("the packages").env("DDST_BUILD", paths::slicer().parent().unwrap()))
        .succeeded();
    let only = |extension| <[PathBuf; 1]>::try_from(paths::files(&packages, &[extension])).unwrap()[0].clone();

    let prefix = folder.join("from the tarball");
    fs::create_dir(&prefix).unwrap();
    run(Command::new("tar").arg("-xzf").arg(only("gz")).arg("--strip-components=1").arg("-C").arg(&prefix)).succeeded();
    assert_records_and_slices(&prefix, &program);
    assert_describes_every_command(&prefix.join("share"));
    let document = |name| fs::read_to_string(prefix.join("share/doc/ddst").join(name)).unwrap();
    for name in ["README.md", "docs/install.md", "LICENSE-MIT", "LICENSE-APACHE"] {
        assert_eq!(document(name), fs::read_to_string(paths::root().join(name)).unwrap());
    }
    for linked in ["clap", "jni", "zstd-sys"] {
        let licences = document("LICENSE-THIRD-PARTY");
        let section = licences.split("\n======== ").find(|section| section.starts_with(&format!("{linked} v")));
        assert!(section.is_some_and(|section| section.contains("MIT")), "{linked} has no licence");
    }

    let root = folder.join("from the deb");
    run(Command::new("dpkg-deb").arg("--extract").arg(only("deb")).arg(&root)).succeeded();
    assert_records_and_slices(&root.join("usr"), &program);
    let depends = run(Command::new("dpkg-deb").arg("--field").arg(only("deb")).arg("Depends")).succeeded().stdout;
    assert!(depends.contains("libc6 (>= "), "{depends}");
    for file in ["man/man1/ddst-slice.1.gz", "zsh/vendor-completions/_ddst-slice", "doc/ddst/copyright"] {
        assert!(root.join("usr/share").join(file).is_file(), "the .deb lacks {file}");
    }
}

/// Through a link, which is how the command often gets onto the path.
fn assert_records_and_slices(prefix: &Path, program: &Program) {
    let link = prefix.with_extension("link");
    std::os::unix::fs::symlink(prefix.join("bin/ddst-slice"), &link).unwrap();
    let unpacked = || {
        let mut command = Command::new(&link);
        command.env_clear().current_dir(program.folder());
        command
    };
    let agent = run(unpacked().arg("agent-path")).succeeded().stdout;
    assert_eq!(Path::new(agent.trim_end()), prefix.join("lib/ddst/libddst.so"));

    let mut command = unpacked();
    command.args(["run", "--at", &place("counted", "sum += twice"), "--format", "json", "--"]);
    command.arg(program.jdk.home.join("bin/java")).args(["-cp", "classes", "counted.Main"]);
    let slice = Slice { json: run(&mut command).succeeded().json() };
    slice.flawless().assert_code("counted", &["int sum", "2 * value"], &[]);
}

fn assert_describes_every_command(share: &Path) {
    let read = |file: &str| fs::read_to_string(share.join(file)).unwrap().replace("\\-", "-");
    let scripts = [
        ("bash", "bash-completion/completions/ddst-slice"),
        ("zsh", "zsh/site-functions/_ddst-slice"),
        ("fish", "fish/vendor_completions.d/ddst-slice.fish"),
    ];
    for (shell, file) in scripts {
        let printed = run(slicer().args(["completions", shell])).succeeded().stdout;
        assert!(fs::read_to_string(share.join(file)).unwrap() == printed, "{file} is not the script for {shell}");
    }
    let page = read("man/man1/ddst-slice.1");
    for command in commands() {
        assert!(page.contains(&format!("ddst-slice-{command}(1)")), "the man page does not name {command}");
        assert!(read(&format!("man/man1/ddst-slice-{command}.1")).contains(&format!("ddst-slice {command}")));
    }
    assert!(page.split_once(".SH EXAMPLES").unwrap().1.contains("ddst-slice run -- java"), "{page}");
}
