//! A cursor over an attribute, and the pointcut trees in those named `org.aspectj.weaver.*`.

use super::error::{Error, MAX_DEPTH, Result};
use super::generics::erased_class;
use super::pattern::{TypePattern, comma_separated};
use super::pointcut::{Designator, Pointcut, ShadowKind};
use ddst_bytecode::{Attribute, Pool, PoolIndex, Reader};
use std::borrow::Cow;

pub(super) const ATTRIBUTE_PREFIX: &str = "org.aspectj.weaver.";

/// The content of each weaver attribute with this simple name.
pub(super) fn weaver_attributes<'a>(attributes: &'a [Attribute], name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    (attributes.iter())
        .filter(move |attribute| attribute.name.strip_prefix(ATTRIBUTE_PREFIX) == Some(name))
        .map(|attribute| attribute.bytes.as_slice())
}

/// A decoder reads the items of one of the weaver's attributes, in order.
pub(super) struct Decoder<'a> {
    reader: Reader<'a>,
    pool: &'a Pool,
    /// The source offset at which each line ends, if the class tells.
    line_ends: Option<&'a [u32]>,
    depth: usize,
}

impl<'a> Decoder<'a> {
    /// Runs `read` over `bytes`, which it must use up: a layout that was misread rarely ends in the right place.
    pub fn whole<T>(
        bytes: &'a [u8],
        pool: &'a Pool,
        line_ends: Option<&'a [u32]>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut decoder = Decoder { reader: Reader::new(bytes), pool, line_ends, depth: 0 };
        let value = read(&mut decoder)?;
        if decoder.reader.is_at_end() { Ok(value) } else { Err(Error::TrailingBytes) }
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        Ok(self.reader.take(length)?)
    }

    pub fn skip(&mut self, length: usize) -> Result<()> {
        self.take(length).map(drop)
    }

    pub fn u8(&mut self) -> Result<u8> {
        Ok(self.reader.u8()?)
    }

    pub fn u16(&mut self) -> Result<u16> {
        Ok(self.reader.u16()?)
    }

    pub fn u32(&mut self) -> Result<u32> {
        Ok(self.reader.u32()?)
    }

    pub fn bool(&mut self) -> Result<bool> {
        Ok(self.u8()? != 0)
    }

    /// A string that stands in the attribute itself.
    pub fn inline_text(&mut self) -> Result<Cow<'a, str>> {
        let length = self.u16()?;
        Ok(String::from_utf8_lossy(self.take(length.into())?))
    }

    /// `None` if the index is stale: a tool that rebuilds a class's pool, as shading does, copies these attributes as they are.
    pub fn pooled_text(&mut self) -> Result<Option<&'a str>> {
        Ok(self.pool.utf8(PoolIndex(self.u16()?)).ok())
    }

    pub fn text(&mut self, is_pooled: bool) -> Result<Cow<'a, str>> {
        if is_pooled { Ok(self.pooled_text()?.unwrap_or_default().into()) } else { self.inline_text() }
    }

    /// A count, read by `count`, and that many items. Every item takes a byte, so a wild count soon fails.
    pub fn list<N: Into<u32>, T>(
        &mut self,
        count: fn(&mut Self) -> Result<N>,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..count(self)?.into()).map(|_| item(self)).collect()
    }

    /// A range of source offsets, as the line on which it starts.
    pub fn location(&mut self) -> Result<Option<u32>> {
        let (start, end) = (self.reader.i32()?, self.reader.i32()?);
        // A node that the compiler made up has an empty or a negative range.
        let start = u32::try_from(start).ok().filter(|_| end > 0);
        Ok(self.line_ends.zip(start).map(|(ends, start)| 1 + ends.partition_point(|&end| end < start) as u32))
    }

    /// Reads one level further down a tree.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Error::TooDeep);
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    pub fn shadow_kind(&mut self) -> Result<ShadowKind> {
        let tag = self.u8()?;
        ShadowKind::from_tag(tag).ok_or(Error::UnknownTag { what: "join point", tag })
    }

    pub fn pointcut(&mut self) -> Result<Pointcut> {
        self.nested(|this| {
            let designator = match this.u8()? {
                // 20 is a pointcut without a body, which matches nothing.
                tag @ (14 | 15 | 20) => {
                    return Ok(Pointcut { designator: Designator::Constant(tag == 14), line: None, bound: Vec::new() });
                }
                5 => Designator::And(this.operand()?, this.operand()?),
                6 => Designator::Or(this.operand()?, this.operand()?),
                7 => Designator::Not(this.operand()?),
                10 => {
                    let (entry, below) = (this.operand()?, this.bool()?);
                    this.list(Self::u32, Self::u32)?; // the formals that it binds
                    Designator::Cflow { below, entry }
                }
                tag => this.primitive_designator(tag)?,
            };
            Ok(Pointcut { designator, line: this.location()?, bound: Vec::new() })
        })
    }

    fn operand(&mut self) -> Result<Box<Pointcut>> {
        self.pointcut().map(Box::new)
    }

    fn primitive_designator(&mut self, tag: u8) -> Result<Designator> {
        let annotation = |designator, text: String| Designator::Annotation { designator, text: text.replace('@', "") };
        Ok(match tag {
            1 => Designator::Kinded(self.shadow_kind()?, self.signature_pattern()?),
            2 => Designator::Within(self.type_pattern()?.enclosing()),
            3 => {
                let designator = if self.bool()? { Designator::This } else { Designator::Target };
                designator(self.type_pattern()?.instance_of())
            }
            4 => Designator::Args(self.type_patterns()?.into_iter().map(TypePattern::instance_of).collect()),
            8 => {
                let owner = if self.bool()? { Some(erased_class(&self.inline_text()?)) } else { None };
                let name = self.inline_text()?.into_owned();
                self.type_patterns()?; // the arguments
                Designator::Named { owner, name }
            }
            9 => {
                let method = if self.bool()? { Some(self.member()?.name) } else { None };
                self.skip(1)?; // which join point objects the test takes
                Designator::If { method }
            }
            12 => Designator::WithinCode(self.signature_pattern()?),
            13 => Designator::Handler(self.type_pattern()?),
            16 => annotation("@annotation", self.annotation_pattern()?.text),
            17 => annotation("@within", self.annotation_pattern()?.text),
            18 => annotation("@withincode", self.annotation_pattern()?.text),
            19 => annotation(if self.bool()? { "@this" } else { "@target" }, self.annotation_pattern()?.text),
            21 => {
                let arguments = self.list(Self::u16, |this| {
                    this.annotation_pattern()
                        .map(|pattern| if pattern.text.is_empty() { "*".into() } else { pattern.text })
                })?;
                self.location()?;
                annotation("@args", comma_separated(&arguments))
            }
            _ => return Err(Error::UnknownTag { what: "pointcut", tag }),
        })
    }
}
