//! Runs a command with the agent in its JVMs, and finds the traces that they wrote.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, fs, io};
use tempfile::NamedTempFile;

const TOOL_OPTIONS: &str = "JAVA_TOOL_OPTIONS";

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

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot find the agent at {looked}; build it with `cargo build --release`, or set DDST_AGENT to its path")]
    NoAgent { looked: String },
    #[error("there is no command to record; give one after `--`, such as `-- java -cp classes demo.Main`")]
    NoCommand,
    #[error("cannot start `{}`: {cause}; check its name and your PATH", program.display())]
    Start { program: OsString, cause: io::Error },
    #[error("cannot pass {} to the JVM, because {why}; use another path", path.display())]
    UnusablePath { path: PathBuf, why: &'static str },
    #[error("cannot write the trace {}: {cause}; choose another place with --out", path.display())]
    Trace { path: PathBuf, cause: io::Error },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recording {
    /// 128 plus the signal if the command was killed.
    pub exit_code: i32,
    /// The traces that this run wrote, in the order in which they were finished. There may be none.
    pub traces: Vec<PathBuf>,
}

/// `$DDST_AGENT`, else the library beside this executable, else the one in `../lib/ddst`.
pub fn agent_path() -> Result<PathBuf, Error> {
    find_agent(env::var_os("DDST_AGENT"), &env::current_exe().unwrap_or_default())
}

fn find_agent(chosen: Option<OsString>, executable: &Path) -> Result<PathBuf, Error> {
    let library = format!("{}ddst{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    let places: Vec<PathBuf> = match chosen.filter(|path| !path.is_empty()) {
        Some(path) => vec![path.into()],
        None => (executable.ancestors().skip(1).zip(["", "lib/ddst"]))
            .map(|(folder, below)| folder.join(below).join(&library))
            .collect(),
    };
    places.iter().find(|path| path.is_file()).and_then(|path| std::path::absolute(path).ok()).ok_or_else(|| {
        Error::NoAgent { looked: places.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(" or ") }
    })
}

/// Runs `command` to its end. One JVM's trace goes to `trace`; of several, each gets `.PID` before the extension.
/// `%p` in the file's name stands for the process id, as it does for the agent.
pub fn record(
    command: &[OsString],
    trace: &Path,
    agent_options: &[String],
    stdout_to_stderr: bool,
) -> Result<Recording, Error> {
    record_with(&agent_path()?, command, trace, agent_options, stdout_to_stderr)
}

fn record_with(
    agent: &Path,
    command: &[OsString],
    trace: &Path,
    agent_options: &[String],
    stdout_to_stderr: bool,
) -> Result<Recording, Error> {
    let (program, arguments) = command.split_first().ok_or(Error::NoCommand)?;
    let destination = Destination::new(trace, Launcher::of(program) == Launcher::Java)?;
    let flag = agent_flag(agent, &destination.agent_pattern()?, agent_options)?;
    let failed = |cause| Error::Start { program: program.clone(), cause };
    let mut process = with_agent(program, arguments, &flag, env::var_os(TOOL_OPTIONS));
    let script = (Launcher::of(program) == Launcher::Gradle).then(gradle_script).transpose().map_err(failed)?;
    if let Some(script) = &script {
        process.arg("--init-script").arg(script.path());
    }
    if stdout_to_stderr {
        process.stdout(io::stderr());
    }
    let mut child = process.spawn().map_err(failed)?;
    let status = child.wait().map_err(failed)?;
    Ok(Recording { exit_code: exit_code(status), traces: destination.collect(child.id()) })
}

#[derive(PartialEq)]
enum Launcher {
    Java,
    Maven,
    Gradle,
    Other,
}

impl Launcher {
    fn of(program: &OsStr) -> Launcher {
        match Path::new(program).file_name().and_then(OsStr::to_str) {
            Some("java" | "java.exe") => Launcher::Java,
            Some("mvn" | "mvnw" | "mvnd" | "mvn.cmd" | "mvnw.cmd") => Launcher::Maven,
            Some("gradle" | "gradlew" | "gradle.bat" | "gradlew.bat") => Launcher::Gradle,
            _ => Launcher::Other,
        }
    }
}

fn agent_flag(agent: &Path, out: &str, options: &[String]) -> Result<String, Error> {
    let library = text_of(agent)?;
    if library.contains('=') {
        return Err(Error::UnusablePath {
            path: agent.into(),
            why: "the JVM takes `=` for the end of an agent's path",
        });
    }
    Ok(options.iter().fold(format!("-agentpath:{library}=out={out}"), |flag, option| flag + "," + option))
}

fn with_agent(program: &OsStr, arguments: &[OsString], flag: &str, tool_options: Option<OsString>) -> Command {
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

fn gradle_script() -> io::Result<NamedTempFile> {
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

/// Where a run's traces go, and how they are told from those of other runs.
struct Destination<'a> {
    trace: &'a Path,
    folder: &'a Path,
    name: &'a str,
    route: Route,
}

enum Route {
    /// One JVM writes the trace in place. It is this run's if it was not among the files there before.
    Direct { before: Vec<(PathBuf, Option<SystemTime>)> },
    /// JVMs that follow one another would overwrite one file. So each writes to this prefix, which no other run has,
    /// plus its process id, and the files are renamed afterwards.
    Staged { prefix: String },
}

impl<'a> Destination<'a> {
    fn new(trace: &'a Path, is_one_jvm: bool) -> Result<Self, Error> {
        let refused = |cause| Error::Trace { path: trace.into(), cause };
        let name = trace.file_name().filter(|_| !trace.is_dir());
        let name = text_of(Path::new(name.ok_or_else(|| refused(io::ErrorKind::IsADirectory.into()))?))?;
        let folder = trace.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        folder.metadata().map_err(refused)?;
        let route = if is_one_jvm && !name.contains("%p") {
            let stem = name.split('.').next().unwrap_or(name);
            let namesakes = names_in(folder).filter(|it| it.starts_with(stem)).map(|it| trace.with_file_name(it));
            Route::Direct { before: namesakes.map(|path| (path.clone(), modified(&path))).collect() }
        } else {
            let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            Route::Staged { prefix: format!("{name}.{:x}-{:x}.", std::process::id(), now.as_micros()) }
        };
        Ok(Destination { trace, folder, name, route })
    }

    /// The agent's `out`. It is absolute, since build tools start JVMs in other folders.
    fn agent_pattern(&self) -> Result<String, Error> {
        let (name, pid) = match &self.route {
            Route::Direct { .. } => (self.name, ""),
            Route::Staged { prefix } => (prefix.as_str(), "%p"),
        };
        let path = std::path::absolute(self.folder.join(name));
        let path = path.map_err(|cause| Error::Trace { path: self.trace.into(), cause })?;
        Ok(text_of(&path)?.replace('%', "%%").replace(',', "%c") + pid)
    }

    fn collect(&self, child: u32) -> Vec<PathBuf> {
        match &self.route {
            Route::Direct { before } => {
                // The agent steps aside if another JVM holds the trace.
                let candidates = [self.with_pid(&child.to_string()), self.trace.into()];
                let is_new = |path: &PathBuf| path.is_file() && !before.contains(&(path.clone(), modified(path)));
                candidates.into_iter().find(is_new).into_iter().collect()
            }
            Route::Staged { prefix } => self.rename_staged(prefix),
        }
    }

    fn rename_staged(&self, prefix: &str) -> Vec<PathBuf> {
        let mut staged: Vec<_> = names_in(self.folder)
            .filter_map(|name| Some((self.trace.with_file_name(&name), name.strip_prefix(prefix)?.to_string())))
            .collect();
        staged.sort_by_cached_key(|(path, pid)| (modified(path), pid.clone()));
        let is_alone = staged.len() == 1;
        let rename = |(path, pid): (PathBuf, String)| {
            let target = if is_alone && !self.name.contains("%p") { self.trace.into() } else { self.with_pid(&pid) };
            // A device or a pipe is never replaced. A trace that cannot be renamed is still a trace.
            let is_free = !target.exists() || target.is_file();
            if is_free && fs::rename(&path, &target).is_ok() { target } else { path }
        };
        staged.into_iter().map(rename).collect()
    }

    fn with_pid(&self, pid: &str) -> PathBuf {
        self.trace.with_file_name(match self.name.rsplit_once('.') {
            _ if self.name.contains("%p") => self.name.replace("%p", pid),
            Some((stem, extension)) if !stem.is_empty() => format!("{stem}.{pid}.{extension}"),
            _ => format!("{}.{pid}", self.name),
        })
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> {
    fs::read_dir(folder).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok())
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

fn text_of(path: &Path) -> Result<&str, Error> {
    path.to_str().ok_or_else(|| Error::UnusablePath { path: path.into(), why: "it is not valid UTF-8" })
}

fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn words(words: &[&str]) -> Vec<OsString> {
        words.iter().map(OsString::from).collect()
    }

    fn arguments(program: &str, given: &[&str]) -> Vec<OsString> {
        with_agent(program.as_ref(), &words(given), "-a b", None).get_args().map(OsString::from).collect()
    }

    /// Records a shell script, in which `jvm N` writes a trace as the agent would in process N.
    fn record_script(trace: &Path, script: &str) -> Recording {
        let jvm = r#"jvm() { out=${JAVA_TOOL_OPTIONS##*=out=}; echo > "$(echo "${out%\%p*}$1" | tr -s %)"; }"#;
        record_with("/lib.so".as_ref(), &words(&["sh", "-c", &format!("{jvm}; {script}")]), trace, &[], true).unwrap()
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

    #[test]
    fn the_flag_escapes_the_trace_path() {
        let out = Destination::new("/a b,5%.bin".as_ref(), true).unwrap().agent_pattern().unwrap();
        let flag = agent_flag("/lib.so".as_ref(), &out, &["include=a.*".into()]).unwrap();
        assert_eq!(flag, "-agentpath:/lib.so=out=/a b%c5%%.bin,include=a.*");
    }

    #[test]
    fn every_jvm_keeps_its_trace_and_old_ones_are_not_reported() {
        let folder = tempfile::tempdir().unwrap();
        let [trace, first, second] = ["a b.bin", "a b.1.bin", "a b.2.bin"].map(|name| folder.path().join(name));
        assert_eq!(record_script(&trace, "jvm 1; exit 3"), Recording { exit_code: 3, traces: vec![trace.clone()] });
        assert_eq!(record_script(&trace, "jvm 1; jvm 2").traces, [first.clone(), second]);
        assert_eq!(record_script(&folder.path().join("a b.%p.bin"), "jvm 1").traces, [first]);
        assert_eq!(record_script(&trace, "kill -9 $$"), Recording { exit_code: 137, traces: vec![] });
    }

    #[test]
    fn a_direct_trace_counts_only_if_it_changed() {
        let folder = tempfile::tempdir().unwrap();
        let [trace, aside] = ["t.bin", "t.7.bin"].map(|name| folder.path().join(name));
        for old in [&trace, &aside] {
            fs::File::create(old).unwrap().set_modified(UNIX_EPOCH).unwrap();
        }
        let destination = Destination::new(&trace, true).unwrap();
        assert!(destination.collect(7).is_empty());
        for written in [&trace, &aside] {
            fs::write(written, "new").unwrap();
            assert_eq!(destination.collect(7), std::slice::from_ref(written));
        }
    }

    #[test]
    fn refusals_name_their_cause() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |program: &Path, trace| {
            let trace = folder.path().join(trace);
            record_with("/lib.so".as_ref(), &[program.into()], &trace, &[], false).unwrap_err().to_string()
        };
        assert!(refusal(&folder.path().join("absent"), "t.bin").starts_with("cannot start"));
        assert!(refusal("true".as_ref(), "absent/t.bin").starts_with("cannot write the trace"));
        let missing = find_agent(None, &folder.path().join("bin/ddst-slice")).unwrap_err().to_string();
        assert!(missing.contains("/bin/libddst.") && missing.contains("/lib/ddst/libddst."), "{missing}");
    }
}
