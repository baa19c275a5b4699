//! What a models file says of a class as a whole, in lines such as `immutable java.lang.String`.

/// One kind of class. A class can be of several.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClassKind {
    /// Its objects have no state.
    Immutable,
    /// Its objects never change, but hold elements. All callers may be given the same empty one.
    Frozen,
    /// It takes each element as a key.
    Set,
    /// It looks values up by their keys.
    Map,
    /// It keeps its keys or elements in their own order.
    Sorted,
    /// Its objects are compared and hashed by identity, whatever their state.
    Identity,
    /// A call that is given one uses it up, as it does an iterator.
    Consumable,
    /// A call that is given one calls it, and that changes nothing of its own.
    Function,
    /// Its objects print themselves in the default time zone.
    Zoned,
    /// Its objects are the entries of a map.
    Entry,
}

impl ClassKind {
    /// The kind that a line starts with.
    pub(super) fn named(word: &str) -> Option<ClassKind> {
        Some(match word {
            "immutable" => ClassKind::Immutable,
            "frozen" => ClassKind::Frozen,
            "sets" => ClassKind::Set,
            "maps" => ClassKind::Map,
            "sorted" => ClassKind::Sorted,
            "identity" => ClassKind::Identity,
            "consumable" => ClassKind::Consumable,
            "functions" => ClassKind::Function,
            "zoned" => ClassKind::Zoned,
            "entries" => ClassKind::Entry,
            _ => return None,
        })
    }
}

/// All the kinds of one class.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ClassKinds(u16);

impl ClassKinds {
    #[inline]
    pub fn has(self, kind: ClassKind) -> bool {
        self.0 >> kind as u16 & 1 != 0
    }
}

impl FromIterator<ClassKind> for ClassKinds {
    fn from_iter<I: IntoIterator<Item = ClassKind>>(kinds: I) -> ClassKinds {
        ClassKinds(kinds.into_iter().fold(0, |bits, kind| bits | 1 << kind as u16))
    }
}
