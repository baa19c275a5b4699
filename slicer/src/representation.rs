//! A program at one level. Methods are translated when first needed.

use crate::answer::{Level, Location};
use crate::aspectj::{self, Aspects};
use crate::program::{FileId, Line, MethodId, Program};
use crate::translation::Translation;
use ddst_bytecode::Access;
use index_vec::IndexVec;
use std::collections::BTreeSet;
use std::sync::OnceLock;

pub struct Representation<'a> {
    pub program: &'a Program,
    pub level: Level,
    pub aspects: &'a Aspects,
    translations: IndexVec<MethodId, OnceLock<Box<Translation>>>,
    spans: IndexVec<MethodId, OnceLock<Option<(u32, u32)>>>,
    /// Each file's place in the order of their names.
    file_ranks: IndexVec<FileId, usize>,
}

impl<'a> Representation<'a> {
    pub fn new(program: &'a Program, aspects: &'a Aspects, level: Level) -> Self {
        let translations = (0..program.method_count()).map(|_| OnceLock::new()).collect();
        let spans = (0..program.method_count()).map(|_| OnceLock::new()).collect();
        let mut names: Vec<&String> = program.files.iter().collect();
        names.sort();
        let file_ranks = program.files.iter().map(|file| names.partition_point(|name| *name < file)).collect();
        Representation { program, level, aspects, translations, spans, file_ranks }
    }

    pub fn translation(&self, method: MethodId) -> &Translation {
        self.translations[method].get_or_init(|| {
            Box::new(match self.level {
                Level::Source => aspectj::recover(self.program, self.aspects, method).translation,
                Level::Woven => aspectj::as_woven(self.program, self.aspects, method),
            })
        })
    }

    pub fn location(&self, line: Line) -> Location {
        Location { file: self.program.files[line.file].clone(), line: line.number }
    }

    /// Sorts lines as their locations sort.
    pub fn rank(&self, line: Line) -> (usize, u32) {
        (self.file_ranks[line.file], line.number)
    }

    /// The first and the last line of a method's body.
    pub fn span(&self, method: MethodId) -> Option<(u32, u32)> {
        *self.spans[method].get_or_init(|| {
            let program = self.program;
            // If around advice has taken the method's body, its lines went with that.
            let parts = program
                .methods_of(program.owner(method))
                .filter(|&part| part == method || program.member(part).access.has(Access::SYNTHETIC));
            let parts = parts.map(|part| self.translation(part)).filter(|part| part.home == method);
            let numbers: BTreeSet<u32> = parts.flat_map(Translation::lines).filter(|&number| number > 0).collect();
            Some((*numbers.first()?, *numbers.last()?))
        })
    }
}
