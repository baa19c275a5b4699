//! The classes that have one name. A program can define a class in thousands of loaders.

use crate::ClassId;
use ddst_trace::LoaderId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// `None` is the JVM's own loader, or a class path.
type Loader = Option<LoaderId>;

#[derive(Debug, Default)]
pub struct Namesakes {
    /// Each loader's classes, in the order of loading.
    by_loader: FxHashMap<Loader, SmallVec<[ClassId; 1]>>,
    first: Option<ClassId>,
}

impl Namesakes {
    pub fn add(&mut self, loader: Loader, class: ClassId) {
        self.by_loader.entry(loader).or_default().push(class);
        self.first.get_or_insert(class);
    }

    pub fn remove(&mut self, class: ClassId) {
        self.by_loader.values_mut().for_each(|classes| classes.retain(|other| *other != class));
        self.first = self.by_loader.values().flatten().copied().min();
    }

    pub fn defined_by(&self, loader: Loader) -> &[ClassId] {
        self.by_loader.get(&loader).map_or(&[], |classes| classes)
    }

    /// The one that was loaded first.
    pub fn first(&self) -> Option<ClassId> {
        self.first
    }
}
