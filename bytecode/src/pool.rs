//! The constant pool (JVMS 4.4), with checked look-ups.

use crate::{Error, Result};
use std::sync::Arc;

/// An index into a class's constant pool.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct PoolIndex(pub u16);

/// An entry of the constant pool.
#[derive(Debug, Clone, PartialEq)]
pub enum Constant {
    Utf8(Arc<str>),
    Integer(i32),
    Float(f32),
    Long(i64),
    Double(f64),
    Class(PoolIndex),
    String(PoolIndex),
    /// A field, method or interface method.
    Member {
        class: PoolIndex,
        name_and_type: PoolIndex,
    },
    NameAndType {
        name: PoolIndex,
        descriptor: PoolIndex,
    },
    MethodHandle {
        reference_kind: u8,
        member: PoolIndex,
    },
    MethodType(PoolIndex),
    /// A dynamic call site or a dynamic constant.
    Dynamic {
        bootstrap: u16,
        name_and_type: PoolIndex,
    },
    /// Index 0, or the second half of a `long` or `double`.
    Unusable,
}

/// A field or method as an instruction names it. A dynamic call site has an empty owner.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct MemberRef<'a> {
    pub owner: &'a str,
    pub name: &'a str,
    pub descriptor: &'a str,
}

/// A class's constant pool.
#[derive(Debug, Clone)]
pub struct Pool(pub(crate) Vec<Constant>);

fn wrong<T>(index: PoolIndex, expected: &'static str) -> Result<T> {
    Err(Error::WrongConstant { index: index.0, expected })
}

impl Pool {
    /// The `constant_pool_count` item: one more than the highest index.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, index: PoolIndex) -> &Constant {
        self.0.get(usize::from(index.0)).unwrap_or(&Constant::Unusable)
    }

    pub fn iter(&self) -> impl Iterator<Item = (PoolIndex, &Constant)> {
        self.0.iter().enumerate().map(|(index, constant)| (PoolIndex(index as u16), constant))
    }

    pub fn utf8(&self, index: PoolIndex) -> Result<&str> {
        self.shared_utf8(index).map(|text| &**text)
    }

    /// The text, for a caller that keeps it. It is shared because a forged class can name one text of 64 KB
    /// thousands of times.
    pub(crate) fn shared_utf8(&self, index: PoolIndex) -> Result<&Arc<str>> {
        match self.get(index) {
            Constant::Utf8(text) => Ok(text),
            _ => wrong(index, "a name"),
        }
    }

    pub fn string(&self, index: PoolIndex) -> Result<&str> {
        match self.get(index) {
            Constant::String(text) => self.utf8(*text),
            _ => wrong(index, "a string"),
        }
    }

    pub fn class_name(&self, index: PoolIndex) -> Result<&str> {
        self.shared_class_name(index).map(|name| &**name)
    }

    pub(crate) fn shared_class_name(&self, index: PoolIndex) -> Result<&Arc<str>> {
        match self.get(index) {
            Constant::Class(name) => self.shared_utf8(*name),
            _ => wrong(index, "a class"),
        }
    }

    /// The member that a field, method, method handle or dynamic constant names.
    pub fn member(&self, index: PoolIndex) -> Result<MemberRef<'_>> {
        let direct = match self.get(index) {
            Constant::MethodHandle { member, .. } => self.get(*member),
            other => other,
        };
        let (owner, name_and_type) = match direct {
            Constant::Member { class, name_and_type } => (self.class_name(*class)?, *name_and_type),
            Constant::Dynamic { name_and_type, .. } => ("", *name_and_type),
            _ => return wrong(index, "a member"),
        };
        match self.get(name_and_type) {
            Constant::NameAndType { name, descriptor } => {
                Ok(MemberRef { owner, name: self.utf8(*name)?, descriptor: self.utf8(*descriptor)? })
            }
            _ => wrong(name_and_type, "a name and type"),
        }
    }
}
