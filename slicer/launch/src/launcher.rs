//! How each kind of command is told to start its JVMs with the agent.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::Command;
use std::{fs, io};
use tempfile::NamedTempFile;

pub const TOOL_OPTIONS: &str = "JAVA_TOOL_OPTIONS";

/// Surefire and Failsafe add these to the JVMs they fork. Unlike `argLine`, projects and JaCoCo leave them alone.
const MAVEN_PROPERTIES: [&str; 2] = ["-Dmaven.surefire.debug", "-Dmaven.failsafe.debug"];
/// What those properties mean when they are set with no value.
const MAVEN_DEBUGGER: &str = "-agentlib:jdwp=transport=dt_socket,server=y,suspend=y,address=localhost:5005";

/// It acts once the build's own scripts have run, since they may replace a task's `jvmArgs`.
const GRADLE_SCRIPT: &str = "gradle.projectsEvaluated { build ->
    def agent = build.startParameter.projectProperties['ddst.agent']
    if (agent) build.rootProject.allprojects { project ->
        [Test, JavaExec].each { type -> project.tasks.withType(type) { task -> task.jvmArgs(agent) } }
    }
}
";

/// The kind of command that is recorded, which decides how the agent's flag gets to its JVMs.
#[derive(PartialEq)]
pub enum Launcher {
    Java,
    Maven,
    Gradle,
    Other,
}

impl Launcher {
    pub fn of(program: &OsStr) -> Launcher {
        match Path::new(program).file_name().and_then(OsStr::to_str) {
            Some("java" | "java.exe") => Launcher::Java,
            Some("mvn" | "mvnw" | "mvnd" | "mvn.cmd" | "mvnw.cmd") => Launcher::Maven,
            Some("gradle" | "gradlew" | "gradle.bat" | "gradlew.bat") => Launcher::Gradle,
            _ => Launcher::Other,
        }
    }
}

pub fn with_agent(program: &OsStr, arguments: &[OsString], flag: &str, tool_options: Option<OsString>) -> Command {
    let mut process = Command::new(program);
    match Launcher::of(program) {
        Launcher::Java => process.arg(flag).args(arguments),
        Launcher::Maven => process.args(maven_arguments(arguments, flag)),
        Launcher::Gradle => process.args(arguments).arg(format!("-Pddst.agent={flag}")),
        Launcher::Other => {
            let options: Vec<_> = tool_options.into_iter().chain([quoted(flag).into()]).collect();
            process.env(TOOL_OPTIONS, options.join(OsStr::new(" "))).args(arguments)
        }
    };
    process
}

pub fn gradle_script() -> io::Result<NamedTempFile> {
    let script = tempfile::Builder::new().prefix("ddst-").suffix(".gradle").tempfile()?;
    fs::write(script.path(), GRADLE_SCRIPT).map(|()| script)
}

fn maven_arguments(arguments: &[OsString], flag: &str) -> Vec<OsString> {
    let mut arguments = arguments.to_vec();
    for property in MAVEN_PROPERTIES {
        let mut options = Vec::new();
        // The user may be setting the property too, to attach a debugger.
        arguments.retain(|argument| {
            match argument.to_str().and_then(|argument| argument.strip_prefix(property)) {
                Some("" | "=true") => options.push(MAVEN_DEBUGGER.into()),
                Some(value) if value.starts_with('=') => options.push(value[1..].into()),
                _ => return true,
            }
            false
        });
        options.push(quoted(flag));
        arguments.insert(0, format!("{property}={}", options.join(" ")).into());
    }
    arguments
}

/// Quotes one word for the JVM and for Surefire. Both join adjacent quoted parts, and neither knows backslashes.
fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r#"'"'"'"#))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arguments(program: &str, given: &[&str]) -> Vec<OsString> {
        let given: Vec<OsString> = given.iter().map(OsString::from).collect();
        with_agent(program.as_ref(), &given, "-a b", None).get_args().map(OsString::from).collect()
    }

    #[test]
    fn command_lines() {
        assert_eq!(arguments("/jdk/bin/java", &["Main"]), ["-a b", "Main"]);
        assert_eq!(
            arguments("./mvnw", &["test", "-Dmaven.surefire.debug=-Xint"]),
            ["-Dmaven.failsafe.debug='-a b'", "-Dmaven.surefire.debug=-Xint '-a b'", "test"]
        );
        let other = with_agent("ant".as_ref(), &[], "-it's", Some("-Xmx1g".into()));
        assert_eq!(other.get_envs().next().unwrap().1.unwrap(), r#"-Xmx1g '-it'"'"'s'"#);
    }
}
