//! What rewriting one class needs to know of others, and the small numbers that stand for names in probes.

use ddst_bytecode::{Access, Class, Member, MemberRef, Scope};
use ddst_trace::LoaderId;
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Name hashes and the numbers of owners are below this, so that a `sipush` can push them.
const LIMIT: usize = 1 << 15;
/// Stands for every owner past the limit. It has no name, so its objects are found the slow way.
const OVERFLOW_OWNER: u16 = LIMIT as u16 - 1;

/// Whether a field is volatile, as far as can be told when an access to it is rewritten.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Volatility {
    Plain,
    Volatile,
    /// Its class is not loaded yet. The probe looks this hash up when it runs.
    Unknown(i16),
}

/// What the rewriter remembers of the classes loaded so far: their superclasses, their volatile fields, and the
/// numbers by which probes name them.
#[derive(Debug)]
pub struct Symbols {
    owners: Mutex<Owners>,
    superclasses: Mutex<FxHashMap<Arc<str>, Arc<str>>>,
    /// For each hash of a name and descriptor, whether a volatile field has it.
    /// A collision only costs a needless check of the clock.
    volatile_names: Box<[AtomicBool]>,
}

/// The numbers of owners. An owner is a class that code names in accessing a field of an instance.
#[derive(Debug, Default)]
struct Owners {
    numbers: FxHashMap<(LoaderId, Box<str>), u16>,
    names: Vec<Box<str>>,
}

impl Default for Symbols {
    fn default() -> Self {
        let volatile_names = (0..LIMIT).map(|_| AtomicBool::new(false)).collect();
        Symbols { owners: Mutex::default(), superclasses: Mutex::default(), volatile_names }
    }
}

fn small_hash(name: &str, descriptor: &str) -> usize {
    (FxBuildHasher.hash_one((name, descriptor)) >> 20) as usize % LIMIT
}

/// The field's declaration, if it is in `class` itself.
pub(super) fn own_field<'a>(class: &'a Class, field: MemberRef<'_>) -> Option<&'a Member> {
    let mut candidates = class.fields.iter().filter(|_| field.owner == &*class.name);
    candidates.find(|it| (&*it.name, &*it.descriptor) == (field.name, field.descriptor))
}

impl Symbols {
    pub(super) fn note_class(&self, class: &Class) {
        for field in class.fields.iter().filter(|field| field.access.has(Access::VOLATILE)) {
            self.volatile_names[small_hash(&field.name, &field.descriptor)].store(true, Ordering::SeqCst);
        }
        if let Some(super_name) = &class.super_name {
            self.superclasses.lock().insert(class.name.clone(), super_name.clone());
        }
    }

    pub(super) fn volatility(&self, from: &Class, field: MemberRef<'_>, scope: &Scope) -> Volatility {
        if let Some(declared) = own_field(from, field) {
            return if declared.access.has(Access::VOLATILE) { Volatility::Volatile } else { Volatility::Plain };
        }
        let hash = small_hash(field.name, field.descriptor);
        let superclasses = self.superclasses.lock();
        let hierarchy = std::iter::successors(Some(field.owner), |class| superclasses.get(*class).map(|name| &**name));
        // The bound guards against a cycle of superclasses, which the JVM has yet to reject.
        let highest = hierarchy.take(64).last().unwrap_or(field.owner);
        match self.volatile_names[hash].load(Ordering::SeqCst) {
            true => Volatility::Volatile,
            false if scope.contains(highest) => Volatility::Unknown(hash as i16),
            false if ddst_jdk::packages::is_jdk(highest) => Volatility::Plain,
            // The agent never sees the fields of an excluded class.
            false => Volatility::Volatile,
        }
    }

    pub fn volatile_names_address(&self) -> usize {
        self.volatile_names.as_ptr().expose_provenance()
    }

    /// The number for the class that `loader` means by `name`.
    pub(super) fn owner(&self, loader: LoaderId, name: &str) -> u16 {
        let Owners { numbers, names } = &mut *self.owners.lock();
        let key = (loader, Box::from(name));
        if names.len() == usize::from(OVERFLOW_OWNER) {
            return numbers.get(&key).copied().unwrap_or(OVERFLOW_OWNER);
        }
        *numbers.entry(key).or_insert_with(|| {
            names.push(name.into());
            names.len() as u16 - 1
        })
    }

    pub fn owner_name(&self, owner: u16) -> Option<Box<str>> {
        self.owners.lock().names.get(usize::from(owner)).cloned()
    }
}
