//! How to compile and run an extract, as far as the trace tells.

use super::project::{File, Project};
use super::syntax::Kind;
use crate::Run;
use crate::aspectj::is_runtime;
use std::path::Path;

const SEPARATOR: &str = if cfg!(windows) { ";" } else { ":" };

/// A class file's major version, less this, is its Java release.
const VERSION_OFFSET: u16 = 44;

pub struct Commands {
    pub compile: Vec<String>,
    /// `None` if no `main` method started the run.
    pub run: Option<Vec<String>>,
}

impl Commands {
    pub fn of(run: &Run, project: &Project, kept: &[&File], folder: &Path, main_class: Option<&str>) -> Commands {
        let shown = |name: &str| folder.join(name).display().to_string();
        let (libraries, classes) = (libraries(run, project), shown("classes"));
        let is_aspect = |file: &&File| {
            file.name.ends_with(".aj")
                || file.syntax.units.iter().any(|it| matches!(it.kind, Kind::Aspect | Kind::Pointcut))
        };
        let is_woven = kept.iter().any(is_aspect) || run.aspects.all().next().is_some();
        let mut compile: Vec<String> = vec![if is_woven { "ajc" } else { "javac" }.into(), "-g".into()];
        if is_woven {
            let own = run.program.classes.iter().filter(|it| project.by_name.contains_key(&run.program.files[it.file]));
            let release = own.map(|it| it.class.major_version.saturating_sub(VERSION_OFFSET)).max().unwrap_or(0);
            compile.push(format!("-{}", release.max(8)));
        }
        if let Some(file) = kept.iter().find(|file| !file.source.bytes().is_ascii() || file.source.bytes().contains(&0))
        {
            compile.extend(["-encoding".into(), file.spelling.encoding.name().into()]);
        }
        if !libraries.is_empty() {
            compile.extend(["-cp".into(), libraries.join(SEPARATOR)]);
        }
        compile.extend(["-d".into(), classes.clone()]);
        match is_woven {
            true => compile.extend(["-sourceroots".into(), folder.display().to_string()]),
            false => compile.extend(kept.iter().map(|file| shown(&file.name))),
        }
        let class_path = [classes].into_iter().chain(libraries).collect::<Vec<_>>().join(SEPARATOR);
        // The JVM has joined the arguments with blanks, so one that held a blank comes out as two.
        let arguments = run.trace.header().command.split_whitespace().skip(1);
        let call = |main| ["java", "-cp", &class_path, main].into_iter().chain(arguments).map(String::from).collect();
        Commands { compile, run: main_class.map(call) }
    }
}

/// The run's class path, without the folders that gave it nothing but classes that have sources.
fn libraries(run: &Run, project: &Project) -> Vec<String> {
    let program = &run.program;
    let gave = |entry: &str, has_source: bool| {
        let mut classes =
            program.classes.iter().filter(|it| project.by_name.contains_key(&program.files[it.file]) == has_source);
        classes.any(|it| {
            !is_runtime(&it.class.name) && Path::new(entry).join(format!("{}.class", it.class.name)).is_file()
        })
    };
    run.trace.header().class_path.iter().filter(|entry| !gave(entry, true) || gave(entry, false)).cloned().collect()
}
