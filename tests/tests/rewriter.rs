//! The rewriter on thousands of classes that we did not write, and on very old ones.

use ddst::rewrite::{Error, Rewriter};
use ddst_bytecode::{Class, Scope};
use ddst_tests::{AspectJ, Jdk, Program, check_group, note, paths, run};
use ddst_trace::LoaderId;
use rayon::prelude::*;
use std::collections::HashSet;
use std::path::Path;

/// Rewrites every class under `folder`. Only the JVM's limits excuse a method, and only one in a thousand.
fn rewrite_all(what: &str, folder: &Path) {
    let rewriter = Rewriter::new(Scope { include: vec!["*".to_owned()], exclude: Vec::new() });
    let files = paths::files(folder, &["class"]);
    assert!(files.len() > 3000, "{what} has only {} classes", files.len());
    let rewrite = |file: &Path| {
        let name = file.display();
        let bytes = std::fs::read(file).unwrap();
        let class = Class::parse(&bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        let rewritten = rewriter.rewrite(&class, &bytes, LoaderId::default(), 1);
        let rewritten = rewritten.unwrap_or_else(|error| panic!("{name}: {error}"));
        let reread = Class::parse(&rewritten.bytes).unwrap_or_else(|error| panic!("{name}, rewritten: {error}"));
        assert_eq!(reread.methods.len(), class.methods.len(), "{name}");
        let skipped = rewritten.skipped.iter().map(|skipped| {
            let method = format!("{}.{}", class.name, class.methods[skipped.method].name);
            assert!(!matches!(skipped.cause, Error::Malformed(_)), "{method}: {}", skipped.cause);
            method
        });
        (class.methods.len(), skipped.collect::<Vec<_>>())
    };
    let (methods, skipped): (Vec<_>, Vec<_>) = files.par_iter().map(|file| rewrite(file)).unzip();
    let (methods, skipped) = (methods.iter().sum::<usize>(), skipped.concat());
    note(&format!("{what}: {} classes, {methods} methods, {} skipped {skipped:?}", files.len(), skipped.len()));
    assert!(skipped.len() * 1000 < methods);
}

#[test]
fn every_class_of_java_base_is_rewritten() {
    for jdk in Jdk::all() {
        let folder = tempfile::tempdir().unwrap();
        let mut jimage = jdk.tool("jimage");
        jimage.args(["extract", "--include", "regex:/java.base/.*", "--dir"]).arg(folder.path());
        run(jimage.arg(jdk.home.join("lib/modules"))).succeeded();
        rewrite_all(&format!("java.base of {jdk}"), folder.path());
    }
}

#[test]
fn every_class_of_aspectjtools_is_rewritten() {
    let folder = tempfile::tempdir().unwrap();
    let mut jar = Jdk::usual().tool("jar");
    run(jar.current_dir(&folder).arg("xf").arg(AspectJ::Current.jar("aspectjtools"))).succeeded();
    rewrite_all("aspectjtools", folder.path());
}

#[test]
fn rewritten_aspectjtools_classes_verify() {
    let jar = AspectJ::Current.jar("aspectjtools");
    let call = ["-XX:TieredStopAtLevel=1", "linker.Main", jar.to_str().unwrap()];
    for jdk in Jdk::all() {
        let mut program = Program::javac(jdk, &[paths::program("linker")]).with_library(&jar);
        // The probes for values come on top of all the others.
        program.agent_options.push(format!("include=*,values={}", if jdk.version == 17 { "off" } else { "on" }));
        let plain = program.run(&call).succeeded().stdout;
        let linked: HashSet<&str> = plain.lines().filter_map(|line| line.strip_prefix("linked ")).collect();
        assert!(linked.len() > 3000, "only {} classes link on {jdk}", linked.len());

        let recording = program.record_unchecked(&call);
        let traced = recording.outcome.clone().succeeded().stdout;
        let failures = traced.lines().filter_map(|line| line.strip_prefix("failed ")?.split_once(": "));
        let broken: Vec<_> = failures.filter(|(name, _)| linked.contains(name)).collect();
        assert!(broken.is_empty(), "{} classes no longer link on {jdk}, such as {:?}", broken.len(), broken[0]);
        assert_eq!(traced.lines().count(), plain.lines().count());
        note(&format!("aspectjtools on {jdk}: {} classes verify under the agent", linked.len()));

        // They would also link if the agent had left them alone.
        let info = recording.assert_complete();
        assert!(info["classes"].as_u64().unwrap() >= linked.len() as u64, "{info:#}");
    }
}

#[test]
fn version_45_classes_with_subroutines_run_and_slice() {
    let junit = paths::provided("target/old-classes/junit.jar");
    let listing = run(Jdk::usual().tool("javap").args(["-v", "-cp"]).arg(&junit).arg("junit.framework.TestCase"));
    let listing = listing.succeeded().stdout;
    assert!(["major version: 45", ": jsr ", ": ret "].iter().all(|sign| listing.contains(sign)), "{listing}");
    for jdk in Jdk::all() {
        check_group("junit3", |cases| Program::new(jdk, vec![junit.clone()]).with_sources(cases));
    }
}
