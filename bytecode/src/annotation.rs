//! The `RuntimeVisibleAnnotations` attribute (JVMS 4.7.16), and its twin for parameters (4.7.18).

use crate::{Attribute, Constant, Error, Pool, PoolIndex, Reader, Result};

/// No compiler nests annotation values this deep.
const MAX_DEPTH: usize = 64;

/// An annotation on a class, a member or a parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct Annotation<'a> {
    pub descriptor: &'a str,
    /// The elements that it gives a value.
    pub elements: Vec<&'a str>,
    /// The annotations among its values.
    pub nested: Vec<Annotation<'a>>,
    /// The numbers and the names of the enum constants among its values.
    constants: Vec<&'a Constant>,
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

    /// The annotations of all the parameters of a method with these attributes.
    pub fn on_parameters(attributes: &'a [Attribute], pool: &'a Pool) -> Result<Vec<Annotation<'a>>> {
        let mut all = Vec::new();
        for found in attributes.iter().filter(|attribute| &*attribute.name == "RuntimeVisibleParameterAnnotations") {
            let mut reader = Reader::new(&found.bytes);
            for _ in 0..reader.u8()? {
                all.extend(reader.table(|reader| Annotation::read(reader, pool, MAX_DEPTH))?);
            }
        }
        Ok(all)
    }

    /// The strings or class descriptors that an element holds.
    pub fn values(&self, element: &'a str) -> impl Iterator<Item = &'a str> + '_ {
        self.values.iter().filter(move |(name, _)| *name == element).map(|(_, value)| *value)
    }

    fn read(reader: &mut Reader<'a>, pool: &'a Pool, depth: usize) -> Result<Annotation<'a>> {
        let (descriptor, (elements, nested, constants, values)) =
            (pool.utf8(PoolIndex(reader.u16()?))?, Default::default());
        let mut annotation = Annotation { descriptor, elements, nested, constants, values };
        for _ in 0..reader.u16()? {
            let element = pool.utf8(PoolIndex(reader.u16()?))?;
            annotation.elements.push(element);
            annotation.read_value(element, reader, pool, depth)?;
        }
        Ok(annotation)
    }

    fn read_value(&mut self, element: &'a str, reader: &mut Reader<'a>, pool: &'a Pool, depth: usize) -> Result<()> {
        let depth = depth.checked_sub(1).ok_or(Error::BadAnnotation)?;
        match reader.u8()? {
            b's' | b'c' => self.values.push((element, pool.utf8(PoolIndex(reader.u16()?))?)),
            b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' => {
                self.constants.push(pool.get(PoolIndex(reader.u16()?)))
            }
            b'e' => {
                let (_type, name) = (reader.u16()?, reader.u16()?);
                self.constants.push(pool.get(PoolIndex(name)));
            }
            b'@' => self.nested.push(Annotation::read(reader, pool, depth)?),
            b'[' => (0..reader.u16()?).try_for_each(|_| self.read_value(element, reader, pool, depth))?,
            _ => return Err(Error::BadAnnotation),
        }
        Ok(())
    }
}
