//! The AspectJ releases under test, and the ways in which they weave.

use crate::{Jdk, Program, paths, quick_start, run};
use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AspectJ {
    /// The harness's.
    Current,
    /// 1.9.5, which Debian ships.
    Old,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Weave {
    /// From source, with around advice inlined where ajc can.
    Inlined,
    /// From source, with `-XnoInline`.
    Closures,
    /// From unwoven class files, with `-inpath`.
    Binary,
    /// At load time, with the weaver's flag ahead of the agent's.
    LoadTime,
    /// At load time, with the agent's flag ahead of the weaver's.
    LoadTimeAgentFirst,
}

impl AspectJ {
    /// `name` is `aspectjtools`, `aspectjrt` or `aspectjweaver`.
    pub fn jar(self, name: &str) -> PathBuf {
        let folder = match self {
            AspectJ::Current => "java-harness/target/lib",
            AspectJ::Old => "target/aspectj-old",
        };
        paths::provided(format!("{folder}/{name}.jar"))
    }

    /// Compiles the sources at or under each path as Java 8. The program runs on `jdk`.
    pub fn compile(self, jdk: &'static Jdk, weave: Weave, sources: &[PathBuf]) -> Program {
        let sources = paths::sources(sources);
        let mut program = Program::new(jdk, vec![self.jar("aspectjrt")]);
        let classes = program.classes();
        let unwoven = |into: &Path| run(self.ajc(into).arg("-XterminateAfterCompilation").args(&sources));
        match weave {
            Weave::Inlined => run(self.ajc(&classes).args(&sources)),
            Weave::Closures => run(self.ajc(&classes).arg("-XnoInline").args(&sources)),
            Weave::Binary => {
                let input = program.folder().join("unwoven");
                unwoven(&input).succeeded();
                run(self.ajc(&classes).arg("-inpath").arg(input))
            }
            Weave::LoadTime | Weave::LoadTimeAgentFirst => {
                let outcome = unwoven(&classes);
                write_aop_xml(&classes, &sources);
                program.flags.push(format!("-javaagent:{}", self.jar("aspectjweaver").display()));
                // The weaver defines closures through the JDK's internals.
                program.flags.push("--add-opens=java.base/java.lang=ALL-UNNAMED".to_owned());
                // Most of such a run is the weaver starting up.
                program.flags.extend(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"].map(str::to_owned));
                program.agent_first = weave == Weave::LoadTimeAgentFirst;
                outcome
            }
        }
        .succeeded();
        program
    }

    /// The compiler, with no sources yet.
    pub fn ajc(self, into: &Path) -> Command {
        let flags = quick_start::flags(&format!("ajc-{self:?}"), |flags, classes| {
            let mut sample = self.ajc_with(flags, classes);
            sample.args(paths::sources(&[paths::program("wrapped")]));
            sample
        });
        self.ajc_with(&flags, into)
    }

    fn ajc_with(self, jvm_flags: &[String], into: &Path) -> Command {
        // An old ajc cannot read a much newer JDK's classes.
        let mut command = Jdk::all().iter().min_by_key(|jdk| jdk.version).unwrap().tool("java");
        command.args(jvm_flags).arg("-cp").arg(self.jar("aspectjtools"));
        command.args(["org.aspectj.tools.ajc.Main", "-8", "-g", "-preserveAllLocals", "-encoding", "UTF-8"]);
        command.arg("-cp").arg(self.jar("aspectjrt")).arg("-d").arg(into);
        command
    }
}

impl fmt::Display for AspectJ {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == AspectJ::Old { "AspectJ 1.9.5" } else { "the harness's AspectJ" })
    }
}

/// Names every aspect among `classes`, and confines the weaver to their packages.
fn write_aop_xml(classes: &Path, sources: &[PathBuf]) {
    // ajc puts this annotation on aspects of either style.
    let mark = b"Lorg/aspectj/lang/annotation/Aspect;";
    let mut aspects = String::new();
    for file in paths::files(classes, &["class"]) {
        // It also copies it to the interface that marks the objects of a `perthis` or `pertarget` aspect.
        let is_marker = file.to_string_lossy().ends_with("$ajcMightHaveAspect.class");
        if !is_marker && fs::read(&file).unwrap().windows(mark.len()).any(|window| window == mark) {
            let name = file.strip_prefix(classes).unwrap().with_extension("").display().to_string();
            aspects += &format!("<aspect name=\"{}\"/>\n", name.replace('/', "."));
        }
    }
    assert!(!aspects.is_empty(), "no aspect among {sources:?}");
    let include = |package: &PathBuf| format!("<include within=\"{}..*\"/>\n", package.file_name().unwrap().display());
    let includes: String = paths::entries(classes).iter().filter(|entry| entry.is_dir()).map(include).collect();
    let weaver = format!("<weaver options=\"-Xlint:ignore\">\n{includes}</weaver>");
    let text = format!("<aspectj>\n<aspects>\n{aspects}</aspects>\n{weaver}\n</aspectj>\n");
    fs::create_dir_all(classes.join("META-INF")).unwrap();
    fs::write(classes.join("META-INF/aop.xml"), text).unwrap();
}
