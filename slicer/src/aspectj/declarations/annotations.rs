//! The `RuntimeVisibleAnnotations` attribute (JVMS 4.7.16), as far as types and string elements go.

use super::decode::Decoder;
use super::error::{Error, Result};
use ddst_bytecode::{Attribute, Class};

pub(super) struct Annotation<'a> {
    pub descriptor: &'a str,
    /// Each element's name, with its value if that is a string.
    elements: Vec<(&'a str, Option<&'a str>)>,
}

impl<'a> Annotation<'a> {
    /// A string element, unless it is absent or blank: AspectJ's annotations all default to "".
    pub fn text(&self, element: &str) -> Option<&'a str> {
        self.elements.iter().find(|(name, _)| *name == element)?.1.filter(|text| !text.trim().is_empty())
    }
}

/// The descriptors of the runtime-visible annotations among `attributes`; none if they are malformed.
pub fn annotation_names(class: &Class, attributes: &[Attribute]) -> Vec<String> {
    read(class, attributes).unwrap_or_default().iter().map(|annotation| annotation.descriptor.to_owned()).collect()
}

pub(super) fn read<'a>(class: &'a Class, attributes: &'a [Attribute]) -> Result<Vec<Annotation<'a>>> {
    match attributes.iter().find(|attribute| &*attribute.name == "RuntimeVisibleAnnotations") {
        Some(found) => {
            Decoder::whole(&found.bytes, &class.pool, None, |decoder| decoder.list(Decoder::u16, annotation))
        }
        None => Ok(Vec::new()),
    }
}

fn annotation<'a>(decoder: &mut Decoder<'a>) -> Result<Annotation<'a>> {
    let descriptor = decoder.pooled_text()?;
    let elements = decoder.list(Decoder::u16, |element| Ok((element.pooled_text()?, element_value(element)?)))?;
    Ok(Annotation { descriptor, elements })
}

fn element_value<'a>(decoder: &mut Decoder<'a>) -> Result<Option<&'a str>> {
    decoder.nested(|decoder| {
        match decoder.u8()? {
            b's' => return decoder.pooled_text().map(Some),
            b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' | b'c' => decoder.skip(2)?,
            b'e' => decoder.skip(4)?,
            b'@' => drop(annotation(decoder)?),
            b'[' => drop(decoder.list(Decoder::u16, element_value)?),
            tag => return Err(Error::UnknownTag { what: "annotation element", tag }),
        }
        Ok(None)
    })
}
