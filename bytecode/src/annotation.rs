//! The `RuntimeVisibleAnnotations` attribute (JVMS 4.7.16), as far as strings and classes go.

use crate::{Attribute, Error, Pool, PoolIndex, Reader, Result};

/// No compiler nests annotation values this deep.
const MAX_DEPTH: usize = 64;

/// An annotation on a class or a member, with those of its values that are strings or classes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Annotation<'a> {
    pub descriptor: &'a str,
    /// Each string and each class descriptor, with the name of its element. An array gives one for each item.
    values: Vec<(&'a str, &'a str)>,
}

impl<'a> Annotation<'a> {
    /// The annotations among a class's or a member's attributes.
    pub fn all(attributes: &'a [Attribute], pool: &'a Pool) -> Result<Vec<Annotation<'a>>> {
        match attributes.iter().find(|attribute| &*attribute.name == "RuntimeVisibleAnnotations") {
            Some(found) => Reader::new(&found.bytes).table(|reader| Annotation::read(reader, pool, MAX_DEPTH)),
            None => Ok(Vec::new()),
        }
    }

    /// The strings or class descriptors that an element holds.
    pub fn values(&self, element: &'a str) -> impl Iterator<Item = &'a str> + '_ {
        self.values.iter().filter(move |(name, _)| *name == element).map(|(_, value)| *value)
    }

    fn read(reader: &mut Reader<'a>, pool: &'a Pool, depth: usize) -> Result<Annotation<'a>> {
        let mut annotation = Annotation { descriptor: pool.utf8(PoolIndex(reader.u16()?))?, values: Vec::new() };
        for _ in 0..reader.u16()? {
            let element = pool.utf8(PoolIndex(reader.u16()?))?;
            annotation.read_value(element, reader, pool, depth)?;
        }
        Ok(annotation)
    }

    fn read_value(&mut self, element: &'a str, reader: &mut Reader<'a>, pool: &'a Pool, depth: usize) -> Result<()> {
        let depth = depth.checked_sub(1).ok_or(Error::BadAnnotation)?;
        match reader.u8()? {
            b's' | b'c' => self.values.push((element, pool.utf8(PoolIndex(reader.u16()?))?)),
            b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' => _ = reader.take(2)?,
            b'e' => _ = reader.take(4)?,
            b'@' => _ = Annotation::read(reader, pool, depth)?,
            b'[' => (0..reader.u16()?).try_for_each(|_| self.read_value(element, reader, pool, depth))?,
            _ => return Err(Error::BadAnnotation),
        }
        Ok(())
    }
}
