//! A program at one level. Methods are translated when first needed.

use crate::answer::{Level, Location};
use crate::aspectj::{self, Aspects};
use crate::program::{Line, MethodId, Program};
use crate::translation::Translation;
use index_vec::IndexVec;
use std::sync::OnceLock;

pub struct Representation<'a> {
    pub program: &'a Program,
    pub level: Level,
    aspects: &'a Aspects,
    translations: IndexVec<MethodId, OnceLock<Box<Translation>>>,
}

impl<'a> Representation<'a> {
    pub fn new(program: &'a Program, aspects: &'a Aspects, level: Level) -> Self {
        let translations = (0..program.method_count()).map(|_| OnceLock::new()).collect();
        Representation { program, level, aspects, translations }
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
}
