//! Members and inter-type declarations ("type mungers") as ajc writes them into attributes.

use super::decode::Decoder;
use super::error::{Error, Result};
use super::generics::{erase, erased_class};
use super::{Introduction, IntroductionKind};

/// This is a field or method as the weaver's attributes describe it, with its generic types erased.
pub(super) struct WeaverMember {
    pub owner: String,
    pub name: String,
    pub descriptor: String,
}

// The tags of Java's object serialization.
const NULL: u8 = 0x70;
const REFERENCE: u8 = 0x71;
const CLASS_DESCRIPTION: u8 = 0x72;
const OBJECT: u8 = 0x73;
const STRING: u8 = 0x74;

impl Decoder<'_> {
    pub fn member(&mut self) -> Result<WeaverMember> {
        let (_kind, is_pooled) = (self.u8()?, self.bool()?);
        let owner = erased_class(&self.text(is_pooled)?);
        self.skip(4)?; // modifiers
        let (name, descriptor) = (self.text(is_pooled)?.into_owned(), erase(&self.text(is_pooled)?));
        self.list(Self::u16, Self::inline_text)?; // exceptions
        self.location()?;
        self.skip(1)?; // varargs
        self.list(Self::u8, |variable| {
            let (_name, _bound) = (variable.inline_text()?, variable.inline_text()?);
            variable.list(Self::u32, Self::inline_text)
        })?;
        let generic_parameters = self.u8()?;
        if generic_parameters != 0xFF {
            // The return type follows them.
            (0..=generic_parameters).try_for_each(|_| self.text(is_pooled).map(drop))?;
        }
        Ok(WeaverMember { owner, name, descriptor })
    }

    /// A munger, and the member that it introduces unless it is a mixin or a member class.
    pub fn munger(&mut self) -> Result<Option<Introduction>> {
        let kind = match self.u8()? {
            1 => IntroductionKind::Field,
            2 => IntroductionKind::Method,
            5 => IntroductionKind::Constructor,
            tag => return self.skip_other_munger(tag).map(|()| None),
        };
        let WeaverMember { owner: target, name, descriptor } = self.member()?;
        if kind == IntroductionKind::Constructor {
            let (_generated, _delegate) = (self.member()?, self.member()?);
        }
        self.list(Self::u8, Self::member)?; // the super methods that it calls
        let line = self.munger_line()?;
        self.list(Self::u8, Self::inline_text)?; // type variable aliases
        if kind == IntroductionKind::Field {
            self.skip(4)?; // version
        }
        Ok(Some(Introduction { kind, target, name, descriptor, line }))
    }

    fn skip_other_munger(&mut self, tag: u8) -> Result<()> {
        match tag {
            10 => {
                let (_field, _aspect, _targets) = (self.member()?, self.inline_text()?, self.type_pattern()?);
            }
            11 => {
                let (_method, _aspect, _implementation) = (self.member()?, self.inline_text()?, self.inline_text()?);
                let (_targets, _field_type) = (self.type_pattern()?, self.inline_text()?);
                let (_factory, _factory_descriptor, _flags) = (self.inline_text()?, self.inline_text()?, self.u32()?);
            }
            12 => {
                let (_version, _target, _name) = (self.u32()?, self.inline_text()?, self.inline_text()?);
                self.munger_line()?;
                self.list(Self::u8, Self::inline_text)?; // type variable aliases
            }
            _ => return Err(Error::UnknownTag { what: "inter-type declaration", tag }),
        }
        Ok(())
    }

    fn munger_line(&mut self) -> Result<Option<u32>> {
        match self.u8()? {
            0 => self.skip_serialized_location().map(|()| None),
            1 => Ok(None),
            2 => {
                let (_path, line, _offset) = (self.u16()?, self.u32()?, self.u32()?);
                Ok((line.cast_signed() > 0).then_some(line))
            }
            tag => Err(Error::UnknownTag { what: "source location", tag }),
        }
    }

    /// Inside `WeaverState` a location is a Java serialization stream with no length in front: a `Boolean`, and if
    /// that is true a `File` and two `Integer`s.
    fn skip_serialized_location(&mut self) -> Result<()> {
        self.skip(4)?; // magic and version
        self.skip_serialized_head()?;
        if !self.bool()? {
            return Ok(());
        }
        if self.skip_serialized_head()? {
            self.skip_serialized_head()?; // the path
            self.skip(5)?; // a block that holds the separator
        }
        for _line_then_offset in 0..2 {
            if self.skip_serialized_head()? {
                self.skip(4)?;
            }
        }
        Ok(())
    }

    /// Skips a serialized item. Of a new object it leaves the field values, and returns true.
    fn skip_serialized_head(&mut self) -> Result<bool> {
        self.nested(|this| {
            let tag = this.u8()?;
            match tag {
                NULL => {}
                REFERENCE => this.skip(4)?,
                STRING => drop(this.inline_text()?),
                OBJECT => drop(this.skip_serialized_head()?),
                CLASS_DESCRIPTION => {
                    let (_name, _version_and_flags) = (this.inline_text()?, this.take(9)?);
                    this.list(Self::u16, |field| {
                        let (code, _name) = (field.u8()?, field.inline_text()?);
                        Ok(matches!(code, b'L' | b'[') && field.skip_serialized_head()?)
                    })?;
                    let (_end, _superclass) = (this.u8()?, this.skip_serialized_head()?);
                }
                _ => return Err(Error::UnknownTag { what: "serialization", tag }),
            }
            Ok(tag == OBJECT)
        })
    }
}
