//! Compiles the probe classes with javac, as part of `java.base`, for the agent to embed.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

#[path = "../trace/src/token.rs"]
#[allow(dead_code)]
mod token;
#[path = "../trace/src/value_token.rs"]
#[allow(dead_code)]
mod value_token;

/// Each must be defined before the next, which extends it, and all of them before the other classes.
const SUPERCLASSES: [&str; 4] =
    ["DdstOrderProbes.class", "DdstCallProbes.class", "DdstValueProbes.class", "DdstProbes.class"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=java");
    println!("cargo::rerun-if-changed=../trace/src/token.rs");
    println!("cargo::rerun-if-changed=../trace/src/value_token.rs");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let (generated, classes) = (out.join("generated"), out.join("classes"));
    fs::create_dir_all(generated.join("java/lang"))?;
    if classes.exists() {
        fs::remove_dir_all(&classes)?;
    }

    for (class, constants) in
        [("DdstToken", token::SHARED_CONSTANTS), ("DdstValueToken", value_token::SHARED_CONSTANTS)]
    {
        let mut source = format!("package java.lang;\n\nfinal class {class} {{\n");
        for (name, value) in constants {
            writeln!(source, "    static final int {name} = {value};")?;
        }
        fs::write(generated.join(format!("java/lang/{class}.java")), source + "}\n")?;
    }

    let in_java_home = env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin/javac"));
    let compiled = Command::new(in_java_home.filter(|javac| javac.exists()).unwrap_or("javac".into()))
        .args(["-source", "17", "-target", "17", "-Xlint:all,-options", "-Werror", "-g:none", "--patch-module"])
        .arg(format!("java.base=java:{}", generated.display()))
        .arg("-d")
        .arg(&classes)
        .args(files_in(Path::new("java/java/lang"))?)
        .output()
        .map_err(|error| format!("the agent needs javac from JDK 17 or later, in JAVA_HOME or on the PATH: {error}"))?;
    if !compiled.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&compiled.stderr));
        return Err("javac could not compile the probe classes".into());
    }

    // javac has copied the constants into their users, so their classes are not needed.
    let needed = files_in(&classes.join("java/lang"))?
        .into_iter()
        .filter(|class| !class.to_string_lossy().ends_with("Token.class"));
    let embedded: Vec<String> = needed.map(|class| format!("include_bytes!({class:?})")).collect();
    Ok(fs::write(out.join("probe_classes.rs"), format!("&[{}]", embedded.join(", ")))?)
}

fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    let place = |file: &Path| SUPERCLASSES.iter().position(|name| file.ends_with(name)).unwrap_or(usize::MAX);
    files.sort_by_key(|file| (place(file), file.clone()));
    Ok(files)
}
