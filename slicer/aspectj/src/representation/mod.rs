//! A program at one level. Methods are translated when first needed.

mod annotations;
mod appearance;
mod arguments;
mod look_ups;
mod variables;

pub use annotations::AnnotationsRead;
pub use appearance::Appearance;
pub use variables::Mention;

use crate::{Aspects, as_woven, declarations, proxies, recover};
use ddst_answer::{Level, Location};
use ddst_bytecode::Access;
use ddst_program::translation::Translation;
use ddst_program::{ClassId, FileId, Growing, Guarded, Line, MethodId, Program, Versions};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::OnceLock;

/// A representation is a program at the source level or the woven level. It translates each method when that is first
/// needed.
pub struct Representation<'a> {
    pub program: &'a Program,
    pub level: Level,
    pub aspects: &'a Aspects,
    sees_proxies: bool,
    methods: Growing<MethodId, Derived>,
    /// Each file's place in the order of their names.
    file_ranks: Guarded<IndexVec<FileId, usize>>,
    /// Filled when a slice first reads an annotation.
    annotations: Guarded<annotations::Index>,
}

#[derive(Default)]
struct Derived {
    translation: Versions<Translation>,
    span: OnceLock<Option<(u32, u32)>>,
}

impl<'a> Representation<'a> {
    pub fn new(program: &'a Program, aspects: &'a Aspects, level: Level) -> Self {
        let (methods, file_ranks, annotations) = Default::default();
        let representation =
            Representation { program, level, aspects, sees_proxies: true, methods, file_ranks, annotations };
        representation.cover_program();
        representation
    }

    /// One in which a proxy is library code like any other. Without a run nothing says which advice it has, and a slice that is
    /// to run again needs the lines that made it.
    pub fn blind_to_proxies(self) -> Self {
        Representation { sees_proxies: false, ..self }
    }

    fn cover_program(&self) {
        (self.methods.len()..self.program.method_count()).for_each(|_| _ = self.methods.push(Derived::default()));
        let mut names: Vec<&String> = self.program.files.iter().collect();
        names.sort();
        *self.file_ranks.write() =
            self.program.files.iter().map(|file| names.partition_point(|name| *name < file)).collect();
    }

    pub fn translation(&self, method: MethodId) -> &Translation {
        self.methods[method].translation.newest_or_init(|| self.translate(method))
    }

    fn translate(&self, method: MethodId) -> Translation {
        let mut source = recover(self.program, self.aspects, method).translation;
        if self.sees_proxies {
            proxies::translate(self.program, method, &mut source);
        }
        if self.level == Level::Woven { as_woven(self.program, source, method) } else { source }
    }

    /// The kind of an advice, be it an aspect's or an interceptor.
    pub fn advice_kind(&self, advice: MethodId) -> Option<declarations::AdviceKind> {
        let of_aspect = self.aspects.advice(advice).map(|advice| advice.kind());
        of_aspect.or_else(|| Some(proxies::Interceptor::at(self.program, advice)?.kind))
    }

    /// Takes in the classes that a live run has added from `first_new` on. Gives the earlier ones whose code they bear on.
    pub fn take_in(&self, first_new: ClassId) -> FxHashSet<ClassId> {
        self.cover_program();
        let (program, classes) = (self.program, self.program.classes.indices());
        // A class arrives ahead of its supertypes.
        let is_changed = |&class: &ClassId| program.supertypes(class).iter().any(|&supertype| supertype >= first_new);
        let changed: FxHashSet<&str> =
            classes.clone().filter(is_changed).map(|class| &*program.class(class).name).collect();
        let has_new_pointcuts =
            classes.clone().skip(first_new.index()).any(|class| self.aspects.declared_in(class).is_some());
        let is_affected = |&class: &ClassId| {
            let class = program.class(class);
            has_new_pointcuts && declarations::is_woven(class)
                || class
                    .pool
                    .iter()
                    .any(|(index, _)| class.pool.class_name(index).is_ok_and(|name| changed.contains(name)))
        };
        let affected: FxHashSet<ClassId> = classes.take(first_new.index()).filter(is_affected).collect();
        affected.iter().flat_map(|&class| program.methods_of(class)).for_each(|method| self.revise(method));
        affected
    }

    fn revise(&self, method: MethodId) {
        let versions = &self.methods[method].translation;
        let Some(old) = versions.newest() else { return };
        let mut new = self.translate(method);
        // Statements that have run name these by their positions.
        if new.applications.len() < old.applications.len() || new.softenings.len() < old.softenings.len() {
            let doubt =
                format!("{} was read before all of its aspects had loaded, so its advice may be misnamed", old.member);
            new = Translation { doubt: Some(doubt), ..old.clone() };
        }
        if new != *old {
            versions.replace(new);
        }
    }

    pub fn location(&self, line: Line) -> Location {
        Location { file: self.program.files[line.file].clone(), line: line.number }
    }

    /// Sorts lines as their locations sort.
    pub fn rank(&self, line: Line) -> (usize, u32) {
        (self.file_ranks.read()[line.file], line.number)
    }

    /// The first and the last line of a method's body.
    pub fn span(&self, method: MethodId) -> Option<(u32, u32)> {
        *self.methods[method].span.get_or_init(|| {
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
