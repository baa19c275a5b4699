//! Woven classes without a run: those on a class path, or those that a trace holds.

use crate::{Error, Run};
use ddst_answer::Weave;
use ddst_aspectj::{self as aspectj, Aspects};
use ddst_bytecode::{Body, Class};
use ddst_jdk::models::Models;
use ddst_program::{ClassPath, Program, dotted};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

const MAX_WARNINGS_PER_CLASS: usize = 3;

/// A program's woven classes with no run, from which every static analysis starts.
pub struct WovenProgram {
    pub(crate) program: Program,
    pub(crate) aspects: Aspects,
    pub(crate) models: Models,
    /// Of class files and methods that are left out.
    pub(crate) warnings: Vec<String>,
}

impl WovenProgram {
    /// `given` is a trace, or folders and jars joined as in a class path.
    pub fn open(given: &OsStr) -> Result<WovenProgram, Error> {
        let entries: Vec<PathBuf> = match Path::new(given).exists() {
            true => vec![given.into()],
            false => std::env::split_paths(given).filter(|entry| !entry.as_os_str().is_empty()).collect(),
        };
        if let Some(trace) = WovenProgram::trace_in(given) {
            let Run { program, aspects, .. } = Run::open(trace)?;
            return Ok(WovenProgram { program, aspects, models: Models::default(), warnings: Vec::new() });
        }
        let (mut program, mut warnings, mut seen) = (Program::default(), Vec::new(), FxHashSet::default());
        for entry in &entries {
            let mut class_path = ClassPath::default();
            let files = class_path.push(entry).and_then(|()| Ok((class_path.read_all()?, class_path.providers()?)));
            let (files, providers) =
                files.map_err(|cause| Error::Unreadable { path: entry.clone(), cause: cause.to_string() })?;
            program.providers.extend(providers);
            let parse = |bytes| Class::parse(bytes).map(|class| (unusable_methods(&class), class));
            let parsed: Vec<_> = files.par_iter().map(|(_, bytes)| parse(bytes)).collect();
            for ((file, _), class) in files.iter().zip(parsed) {
                match class {
                    // As for the JVM, the first of two classes with one name counts.
                    Ok((unusable, class)) if seen.insert(class.name.clone()) => {
                        warnings.extend(unusable);
                        program.add_from(entry.display().to_string(), class, Vec::new(), false);
                    }
                    Ok(_) => {}
                    Err(cause) => warnings.push(format!("{file} in {} is left out: {cause}", entry.display())),
                }
            }
        }
        if program.classes.is_empty() {
            return Err(Error::NoClasses { given: given.display().to_string() });
        }
        Ok(WovenProgram { aspects: Aspects::of(&program), program, models: Models::default(), warnings })
    }

    /// The trace that `given` names, unless it names classes.
    #[doc(hidden)]
    pub fn trace_in(given: &OsStr) -> Option<&Path> {
        Some(Path::new(given)).filter(|path| path.is_file() && !is_zip(path))
    }

    /// Adds the library models in a file, ahead of the built-in ones.
    pub fn add_models(&mut self, path: &Path) -> Result<(), Error> {
        crate::run::read_models(&mut self.models, path).map(drop)
    }

    /// As [`Run::set_own`].
    pub fn set_own(&mut self, patterns: &[String]) {
        self.program.set_own(patterns);
    }

    /// Each shadow with its advice nesting tree.
    pub fn weave(&self) -> Weave {
        let mut weave = aspectj::weave(&self.program, &self.aspects);
        weave.warnings.splice(
            0..0,
            self.warnings.iter().cloned().chain(crate::run::unreadable_aspects(&self.program, &self.aspects, |_| true)),
        );
        weave
    }
}

/// A warning for each method whose code cannot be analysed. The bodies are not kept, since most are never reached.
fn unusable_methods(class: &Class) -> Vec<String> {
    let faults = class.methods.iter().filter_map(|method| Some((&method.name, Body::analyse(class, method).err()?)));
    let warnings =
        faults.map(|(name, cause)| format!("{}.{name} is taken for library code: {cause}", dotted(&class.name)));
    // A forged class can have thousands, each with a long name.
    warnings.take(MAX_WARNINGS_PER_CLASS).collect()
}

fn is_zip(path: &Path) -> bool {
    let mut start = [0; 2];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && &start == b"PK"
}
