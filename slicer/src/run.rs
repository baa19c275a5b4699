//! A recorded run, opened: its trace, its classes and its aspects.

use crate::Error;
use ddst_answer::Level;
use ddst_aspectj::{Aspects, Representation, Unloaded};
use ddst_engines::graph::Cache;
use ddst_jdk::models::Models;
use ddst_program::{ClassId, Program, dotted};
use ddst_replay::{Replay, Summary};
use ddst_static::sdg::World;
use ddst_trace::{Damage, Trace, UntracedRecord};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

type Progress = dyn Fn(&'static str, f64) + Send + Sync;

/// A recorded run, from which every dynamic analysis starts.
pub struct Run {
    pub(crate) trace: Trace,
    pub(crate) program: Program,
    pub(crate) aspects: Aspects,
    /// How many of the program's classes come from the trace.
    pub(crate) loaded_classes: usize,
    models: Models,
    /// Takes in all that a graph is made from, but for the level and the build.
    origins: DefaultHasher,
    path: PathBuf,
    own: Vec<String>,
    keeps_graphs: bool,
    progress: Box<Progress>,
}

fn unreadable(path: &Path, cause: impl ToString) -> Error {
    Error::Unreadable { path: path.to_owned(), cause: cause.to_string() }
}

/// Gives the file's content.
pub(crate) fn read_models(models: &mut Models, path: &Path) -> Result<Vec<u8>, Error> {
    let bytes = std::fs::read(path).map_err(|cause| unreadable(path, cause))?;
    models.extend(&ddst_source::decode::decode(&bytes)).map_err(|cause| unreadable(path, cause))?;
    Ok(bytes)
}

impl Run {
    /// Reads a trace and the classes in it. Nothing is replayed yet.
    pub fn open(path: &Path) -> Result<Run, Error> {
        let trace = Trace::open(path).map_err(|cause| unreadable(path, cause))?;
        let program = Program::of_trace(&trace).map_err(|cause| unreadable(path, cause))?;
        let loaded_classes = program.classes.len();
        log::info!("{} holds {loaded_classes} classes", path.display());
        let aspects = Aspects::of(&program);
        let mut unloaded = Unloaded::default();
        unloaded.add_to(&program, &aspects, trace.header());
        unloaded.add_idle(&program, &aspects, trace.header());
        let mut origins = DefaultHasher::new();
        trace.fingerprint().hash(&mut origins);
        program.classes.iter().skip(loaded_classes).for_each(|added| format!("{:?}", added.class).hash(&mut origins));
        Ok(Run {
            trace,
            program,
            aspects,
            loaded_classes,
            models: Models::default(),
            origins,
            path: path.to_owned(),
            own: Vec::new(),
            keeps_graphs: false,
            progress: Box::new(|_, _| {}),
        })
    }

    /// Whether it was recorded with values.
    pub fn has_values(&self) -> bool {
        self.trace.has_values()
    }

    /// From now on a large graph is kept beside the trace, if that is possible, and a later analysis starts from it.
    pub fn keep_graphs(&mut self) {
        self.keeps_graphs = true;
    }

    /// Classes that fit a pattern such as `com.acme.*` are the user's own, wherever they were loaded from. With a `!`
    /// before the pattern, they are a library's.
    pub fn set_own(&mut self, patterns: &[String]) {
        self.program.set_own(patterns);
        self.own = patterns.to_vec();
    }

    pub(crate) fn cache(&self, level: Level, finds_potential: bool) -> Option<Cache> {
        let trace = self.path.metadata().ok().filter(|trace| self.keeps_graphs && trace.is_file())?;
        let build = std::env::current_exe().and_then(std::fs::metadata).ok()?;
        let [woven, potential] = [(level == Level::Woven, ".woven"), (finds_potential, ".potential")]
            .map(|(is_so, word)| if is_so { word } else { "" });
        let (suffix, mut key) = (format!("{woven}{potential}.ddst-graph"), self.origins.clone());
        // Potential dependences are followed further in the user's code than in libraries.
        (&suffix, finds_potential.then_some(&self.own), build.len(), build.modified().ok()?).hash(&mut key);
        let mut path = self.path.clone().into_os_string();
        path.push(suffix);
        Some(Cache { path: path.into(), key: key.finish(), permissions: trace.permissions() })
    }

    /// Adds the library models in a file, ahead of the built-in ones.
    pub fn add_models(&mut self, path: &Path) -> Result<(), Error> {
        read_models(&mut self.models, path).map(|bytes| bytes.hash(&mut self.origins))
    }

    /// `progress` is told what is being done, and the share of it that is done, from 0 to 1.
    pub fn on_progress(&mut self, progress: impl Fn(&'static str, f64) + Send + Sync + 'static) {
        self.progress = Box::new(progress);
    }

    pub(crate) fn represent(&self, level: Level) -> Representation<'_> {
        Representation::new(&self.program, &self.aspects, level)
    }

    /// For the static graph of the classes that ran.
    pub(crate) fn world(&self, level: Level) -> World<'_> {
        World { program: &self.program, representation: self.represent(level).blind_to_proxies(), models: &self.models }
    }

    pub(crate) fn report(&self, task: &'static str, done: f64) {
        (self.progress)(task, done);
    }

    pub(crate) fn replay<T>(&self, representation: &Representation<'_>, work: impl FnOnce(&Replay<'_>) -> T) -> T {
        work(&Replay {
            trace: &self.trace,
            representation,
            models: &self.models,
            finds_potential: false,
            progress: &|done| self.report("replaying", done),
        })
    }

    /// As [`Run::replay`], for work that is of no use if the trace's file has changed under it.
    pub(crate) fn replay_whole<T>(
        &self,
        representation: &Representation<'_>,
        work: impl FnOnce(&Replay<'_>) -> T,
    ) -> Result<T, Error> {
        let outcome = self.replay(representation, work);
        self.check_unchanged().map(|()| outcome)
    }

    pub(crate) fn check_unchanged(&self) -> Result<(), Error> {
        if self.trace.has_changed() { Err(unreadable(&self.path, ddst_trace::Error::Changed)) } else { Ok(()) }
    }

    pub(crate) fn thread_name(&self, thread: usize) -> String {
        let name = &self.trace.threads()[thread].name;
        // Virtual threads have no names unless they are given some.
        if name.is_empty() { format!("#{}", thread + 1) } else { name.clone() }
    }

    /// Why answers about this run may be incomplete. Empty if there is no reason.
    pub(crate) fn gaps(&self, summary: &Summary) -> Vec<String> {
        gaps(self.trace.damage(), self.trace.untraced(), summary)
    }

    pub(crate) fn unreadable_aspects(&self) -> Vec<String> {
        unreadable_aspects(&self.program, &self.aspects, |_| true)
    }
}

pub(crate) fn gaps(damage: Option<&Damage>, untraced: &[UntracedRecord], summary: &Summary) -> Vec<String> {
    let untraced = untraced.iter().map(|code| format!("{} was not traced: {}", code.name, code.cause));
    damage.map(ToString::to_string).into_iter().chain(untraced).chain(summary.problems.iter().cloned()).collect()
}

/// A warning for each such class that `is_wanted`.
pub(crate) fn unreadable_aspects(
    program: &Program,
    aspects: &Aspects,
    is_wanted: impl Fn(ClassId) -> bool,
) -> Vec<String> {
    let describe = |(class, cause): &(_, String)| {
        format!("the AspectJ declarations of {} cannot be read: {cause}", dotted(&program.class(*class).name))
    };
    aspects.unreadable.read().iter().filter(|(class, _)| is_wanted(*class)).map(describe).collect()
}
