//! Builds the agent with a cargo of its own, since stable cargo does not hand one crate the shared library of another.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What the agent is made from, within the workspace.
const AGENT_SOURCES: [&str; 6] = ["agent", "bytecode", "jdk", "trace", "Cargo.toml", "Cargo.lock"];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // A debug build is for checking and testing the slicer, which should not wait for an optimised agent.
    let is_wanted = !cfg!(feature = "agent-beside") && env::var("PROFILE")? == "release";
    let agent = if is_wanted { format!("Some(include_bytes!({:?}))", build_agent(&out)?) } else { "None".to_owned() };
    Ok(fs::write(out.join("agent.rs"), agent)?)
}

fn build_agent(out: &Path) -> Result<PathBuf, Box<dyn Error>> {
    for source in AGENT_SOURCES {
        println!("cargo::rerun-if-changed=../{source}");
    }
    let (target, folder) = (env::var("TARGET")?, out.join("target"));
    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--release", "--locked", "--manifest-path", "../agent/Cargo.toml", "--target", &target])
        // The cargo that waits for us has locked the folders that the user's configuration names.
        .env("CARGO_TARGET_DIR", &folder)
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        // Clippy's, when it is what runs us.
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()?;
    if !status.success() {
        return Err("the agent could not be built; the cause is above".into());
    }
    Ok(folder.join(target).join("release").join(format!("{}ddst{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX)))
}
