//! Collections that can grow while parts of them are borrowed, as a live run's classes do under its replay.
//!
//! Only one thread ever adds to one.

use index_vec::Idx;
use std::marker::PhantomData;
use std::sync::{OnceLock, PoisonError, RwLock};

/// This is a vector, indexed by `I`, that can be appended to while its items are borrowed.
#[derive(Debug)]
pub struct Growing<I, T> {
    items: boxcar::Vec<T>,
    index: PhantomData<fn(I)>,
}

impl<I, T> Default for Growing<I, T> {
    fn default() -> Self {
        Growing { items: boxcar::Vec::new(), index: PhantomData }
    }
}

impl<I: Idx, T> Growing<I, T> {
    pub fn push(&self, item: T) -> I {
        I::from_usize(self.items.push(item))
    }

    pub fn len(&self) -> usize {
        self.items.count()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn next_idx(&self) -> I {
        I::from_usize(self.len())
    }

    pub fn indices(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        (0..self.len()).map(I::from_usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.items.iter().map(|(_, item)| item)
    }

    pub fn iter_enumerated(&self) -> impl Iterator<Item = (I, &T)> {
        self.items.iter().map(|(position, item)| (I::from_usize(position), item))
    }
}

impl<I: Idx, T> std::ops::Index<I> for Growing<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, index: I) -> &T {
        &self.items[index.index()]
    }
}

/// This holds a value that is set when first needed, and may be replaced. Its earlier versions stay for those who
/// borrow them.
#[derive(Debug)]
pub struct Versions<T>(OnceLock<Box<Version<T>>>);

#[derive(Debug)]
struct Version<T> {
    value: T,
    later: Versions<T>,
}

impl<T> Default for Versions<T> {
    fn default() -> Self {
        Versions(OnceLock::new())
    }
}

impl<T> Versions<T> {
    fn chain(&self) -> impl Iterator<Item = &Version<T>> {
        std::iter::successors(self.0.get(), |version| version.later.0.get()).map(|version| &**version)
    }

    pub fn newest(&self) -> Option<&T> {
        self.chain().last().map(|version| &version.value)
    }

    pub fn newest_or_init(&self, first: impl FnOnce() -> T) -> &T {
        let first = self.0.get_or_init(|| Box::new(Version { value: first(), later: Versions::default() }));
        first.later.newest().unwrap_or(&first.value)
    }

    pub fn replace(&self, value: T) {
        self.chain().last().map_or(self, |version| &version.later).newest_or_init(|| value);
    }
}

/// This is a read-write lock that ignores poisoning. It suits data that is copied out, and never borrowed for long.
#[derive(Debug, Default)]
pub struct Guarded<T>(RwLock<T>);

impl<T> Guarded<T> {
    pub fn read(&self) -> impl std::ops::Deref<Target = T> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> impl std::ops::DerefMut<Target = T> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
