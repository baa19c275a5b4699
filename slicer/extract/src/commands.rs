//! How to compile and run an extract, as far as the trace tells.

use crate::Recorded;
use crate::project::{File, Project};
use crate::syntax::Kind;
use ddst_aspectj::is_runtime;
use ddst_program::ClassPath;
use std::collections::BTreeSet;
use std::path::Path;
use std::time::SystemTime;

const SEPARATOR: &str = if cfg!(windows) { ";" } else { ":" };

/// A class file's major version, less this, is its Java release.
const VERSION_OFFSET: u16 = 44;

/// The command lines that compile and run an extract, with warnings about what they may lack.
pub struct Commands {
    pub compile: Vec<String>,
    /// `None` if the run did not start from a `main` method that can be called again.
    pub run: Option<Vec<String>>,
    pub doubts: BTreeSet<String>,
}

impl Commands {
    pub fn of(
        run: &Recorded<'_>,
        project: &Project,
        kept: &[&File],
        folder: &Path,
        main_class: Option<&str>,
    ) -> Commands {
        let shown = |name: &str| folder.join(name).display().to_string();
        let (libraries, classes) = (libraries(run, project), shown("classes"));
        let is_aspect = |file: &&File| {
            file.name.ends_with(".aj")
                || file.syntax.units.iter().any(|unit| matches!(unit.kind, Kind::Aspect | Kind::Pointcut))
        };
        let is_woven = kept.iter().any(is_aspect) || run.aspects.all().next().is_some();
        let mut compile: Vec<String> = vec![if is_woven { "ajc" } else { "javac" }.into(), "-g".into()];
        if is_woven {
            let with_source = run
                .program
                .classes
                .iter()
                .filter(|loaded| project.by_name.contains_key(&run.program.files[loaded.file]));
            let release =
                with_source.map(|loaded| loaded.class.major_version.saturating_sub(VERSION_OFFSET)).max().unwrap_or(0);
            compile.push(format!("-{}", release.max(8)));
        }
        if let Some(file) = kept.iter().find(|file| !file.source.bytes().is_ascii() || file.source.bytes().contains(&0))
        {
            compile.extend(["-encoding".into(), file.spelling.encoding.name().into()]);
        }
        if !libraries.is_empty() {
            compile.extend(["-cp".into(), libraries.join(SEPARATOR)]);
        }
        let (aspect_path, doubts) = aspect_path(run, project, &libraries);
        if !aspect_path.is_empty() {
            // A library's other aspects may name types that this program does without.
            compile.extend(["-Xlint:ignore".into(), "-aspectpath".into(), Vec::from_iter(aspect_path).join(SEPARATOR)]);
        }
        compile.extend(["-d".into(), classes.clone()]);
        match is_woven {
            true => compile.extend(["-sourceroots".into(), folder.display().to_string()]),
            false => compile.extend(kept.iter().map(|file| shown(&file.name))),
        }
        let class_path = [classes].into_iter().chain(libraries).collect::<Vec<_>>().join(SEPARATOR);
        // The JVM has joined the arguments with blanks, so one that held a blank comes out as two.
        let mut arguments = run.header.command.split_whitespace();
        // A build tool's test launcher cannot be started without that tool.
        let started = arguments.next();
        let has_source = |main: &str| {
            let class = run.program.find_class_in(&[], &main.replace('.', "/"));
            class.is_some_and(|class| project.by_name.contains_key(&run.program.files[run.program.classes[class].file]))
        };
        let main_class = main_class.filter(|&main| {
            has_source(main) || started == Some(main) && !main.contains("surefire") && !main.contains("gradle")
        });
        let call = |main| ["java", "-cp", &class_path, main].into_iter().chain(arguments).map(String::from).collect();
        Commands { compile, run: main_class.map(call), doubts }
    }
}

/// The run's class path, without the folders that gave it nothing but classes that have sources.
fn libraries(run: &Recorded<'_>, project: &Project) -> Vec<String> {
    let program = run.program;
    let gave = |entry: &str, has_source: bool| {
        let mut classes = program
            .classes
            .iter()
            .filter(|loaded| project.by_name.contains_key(&program.files[loaded.file]) == has_source);
        classes.any(|loaded| {
            !is_runtime(&loaded.class.name) && Path::new(entry).join(format!("{}.class", loaded.class.name)).is_file()
        })
    };
    run.header.class_path.iter().filter(|entry| !gave(entry, true) || gave(entry, false)).cloned().collect()
}

/// Those of the `libraries` that hold the aspects without source, and a warning for each aspect that none holds.
fn aspect_path<'a>(
    run: &Recorded<'_>,
    project: &Project,
    libraries: &'a [String],
) -> (BTreeSet<&'a str>, BTreeSet<String>) {
    let (mut entries, mut doubts) = (BTreeSet::new(), BTreeSet::new());
    for (aspect, _) in run.aspects.all() {
        let (file, class) = (&run.program.files[run.program.classes[aspect].file], &run.program.class(aspect).name);
        let holds = |entry: &&String| {
            let mut class_path = ClassPath::default();
            class_path.push(Path::new(entry)).is_ok() && class_path.find(class, SystemTime::now()).is_some()
        };
        match (!project.by_name.contains_key(file)).then(|| libraries.iter().find(holds)) {
            Some(Some(entry)) => entries.insert(&**entry),
            Some(None) => doubts.insert(format!(
                "the aspect in {file} has no source, so the extract lacks its advice; name it with --source-path, or \
                 give its classes to ajc with -aspectpath"
            )),
            None => continue,
        };
    }
    (entries, doubts)
}
