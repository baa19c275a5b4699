//! What the classes without source, which stay as they are, refer to in those that have one.

use crate::Recorded;
use crate::syntax::{Name, Namespace};
use ddst_program::ClassId;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The members and aspects that classes without source refer to, and that must therefore stay in the extract.
#[derive(Default)]
pub struct Links {
    pub names: Vec<Name>,
    /// The files of the aspects that those classes were woven with.
    pub woven_with: FxHashSet<String>,
}

impl Links {
    pub fn to(with_source: &BTreeSet<String>, run: &Recorded<'_>) -> Links {
        let (program, mut links) = (run.program, Links::default());
        let file_of = |class: ClassId| &program.files[program.classes[class].file];
        for class in program.classes.indices().filter(|&class| !with_source.contains(file_of(class))) {
            let pool = &program.class(class).pool;
            for member in pool.iter().filter_map(|(index, _)| pool.member(index).ok()) {
                match program.find_class(class, member.owner).filter(|&owner| with_source.contains(file_of(owner))) {
                    Some(owner) if run.aspects.is_aspect(owner) => _ = links.woven_with.insert(file_of(owner).clone()),
                    Some(_) if member.descriptor.starts_with('(') => {
                        links.names.push((Namespace::Method, member.name.into()))
                    }
                    Some(_) => links.names.push((Namespace::Variable, member.name.into())),
                    None => {}
                }
            }
        }
        links
    }
}
