//! Type, annotation and signature patterns as ajc writes them into attributes.

use super::decode::Decoder;
use super::error::{Error, Result};
use super::generics::{erase, exact_pattern};
use super::pattern::{
    MODIFIERS, MemberKind, NamedType, SignaturePattern, TypeName, TypePattern, comma_separated, source_name,
};

/// The operands of `is(…)`, numbered from 1.
const TYPE_CATEGORIES: [&str; 9] = [
    "ClassType",
    "InterfaceType",
    "AspectType",
    "InnerType",
    "AnonymousType",
    "EnumType",
    "AnnotationType",
    "FinalType",
    "AbstractType",
];

/// This is the part of a pattern that asks for annotations, kept as text.
pub(super) struct AnnotationPattern {
    /// Empty if anything matches.
    pub text: String,
    on_parameter: bool,
}

impl AnnotationPattern {
    fn on(self, pattern: TypePattern) -> TypePattern {
        pattern.annotated(self.text, self.on_parameter)
    }
}

impl Decoder<'_> {
    pub fn type_patterns(&mut self) -> Result<Vec<TypePattern>> {
        self.list(Self::u16, Self::type_pattern)
    }

    pub fn type_pattern(&mut self) -> Result<TypePattern> {
        self.nested(|this| {
            let operand = |this: &mut Self| this.type_pattern().map(Box::new);
            let pattern = match this.u8()? {
                1 => return this.wildcard_type(),
                2 => this.exact_type()?,
                3 => {
                    let (signature, _formal) = (this.inline_text()?, this.u16()?);
                    exact_pattern(&signature, false, this.bool()?)
                }
                4 => return Ok(TypePattern::Ellipsis),
                5 => return Ok(TypePattern::Any),
                6 => {
                    let negated = TypePattern::Not(operand(this)?);
                    this.annotation_pattern()?.on(negated)
                }
                7 => TypePattern::Or(operand(this)?, operand(this)?),
                8 => TypePattern::And(operand(this)?, operand(this)?),
                9 => return Ok(TypePattern::Not(Box::new(TypePattern::Any))),
                10 => this.annotation_pattern()?.on(TypePattern::Any),
                11 => this.has_member()?,
                12 => {
                    let (_version, category) = (this.u32()?, this.u32()? as usize);
                    TypePattern::Opaque(format!(
                        "is({})",
                        TYPE_CATEGORIES.get(category.wrapping_sub(1)).unwrap_or(&"…")
                    ))
                }
                tag => return Err(Error::UnknownTag { what: "type pattern", tag }),
            };
            this.location()?;
            Ok(pattern)
        })
    }

    fn exact_type(&mut self) -> Result<TypePattern> {
        self.skip(1)?; // version
        let (name, subtypes, varargs) = (self.pooled_text()?, self.bool()?, self.bool()?);
        // A condition that cannot be checked leaves every match in doubt.
        let unknown = || TypePattern::Any.annotated("@?".to_owned(), false);
        let pattern = name.filter(|name| name.ends_with(';') || name.trim_start_matches('[').len() == 1);
        let pattern = pattern.map_or_else(unknown, |name| exact_pattern(name, subtypes, varargs));
        let annotations = self.annotation_pattern()?;
        self.type_patterns()?; // the type arguments, which the signature has too
        Ok(annotations.on(pattern))
    }

    fn wildcard_type(&mut self) -> Result<TypePattern> {
        self.skip(1)?; // version
        // `..` is an empty part.
        let mut name = self.list(Self::u16, Self::inline_text)?.join(".");
        if name.ends_with('.') {
            name.push('.');
        }
        // No array type has more than 255 dimensions.
        let (subtypes, dimensions, varargs) = (self.bool()?, self.u32()?.min(256) as usize, self.bool()?);
        let arguments = comma_separated(&self.type_patterns()?);
        self.list(Self::u32, Self::inline_text)?; // imported names that match
        self.list(Self::u32, Self::inline_text)?; // imported packages
        self.location()?;
        let annotations = self.annotation_pattern()?;
        self.skip(1)?; // whether it is generic
        for bound in ["super", "extends"] {
            if self.bool()? {
                name = format!("{name} {bound} {}", self.type_pattern()?);
            }
        }
        self.list(Self::u32, Self::type_pattern)?; // further bounds
        let element = TypeName::Written(name);
        Ok(annotations.on(TypePattern::Named(NamedType { element, arguments, subtypes, dimensions, varargs })))
    }

    fn has_member(&mut self) -> Result<TypePattern> {
        let member = self.signature_pattern()?;
        let keyword = if member.kind == MemberKind::Field { "hasfield" } else { "hasmethod" };
        Ok(TypePattern::Opaque(format!("{keyword}({member})")))
    }

    pub fn annotation_pattern(&mut self) -> Result<AnnotationPattern> {
        self.nested(|this| {
            let tag = this.u8()?;
            let mut text = this.annotation_text(tag)?;
            if !matches!(tag, 6 | 7) {
                this.location()?;
            }
            let on_parameter = matches!(tag, 1 | 3 | 4 | 5 | 8) && this.bool()?;
            if matches!(tag, 1 | 8) {
                let values =
                    this.list(Self::u32, |this| Ok(format!("{}={}", this.inline_text()?, this.inline_text()?)))?;
                if !values.is_empty() {
                    text = format!("{text}({})", comma_separated(&values));
                }
            }
            Ok(AnnotationPattern { text, on_parameter })
        })
    }

    fn annotation_text(&mut self, tag: u8) -> Result<String> {
        let type_name = |this: &mut Self| this.inline_text().map(|signature| source_name(&erase(&signature)));
        Ok(match tag {
            1 => {
                let (_version, is_formal) = (self.u8()?, self.bool()?);
                format!("@{}", if is_formal { self.inline_text()?.into_owned() } else { type_name(self)? })
            }
            2 => {
                let (_version, name, _formal) = (self.u8()?, type_name(self)?, self.u16()?);
                format!("@{name}")
            }
            3 => format!("!{}", self.annotation_pattern()?.text),
            4 => format!("({} || {})", self.annotation_pattern()?.text, self.annotation_pattern()?.text),
            5 => format!("{} {}", self.annotation_pattern()?.text, self.annotation_pattern()?.text),
            6 => "..".into(),
            7 => String::new(),
            8 => {
                self.skip(1)?; // version
                format!("@({})", self.type_pattern()?)
            }
            9 => {
                let formal = self.inline_text()?;
                format!("@{}({formal})", type_name(self)?)
            }
            11 => {
                let (_field_type, _formal) = (self.inline_text()?, self.u16()?);
                format!("@{}({})", type_name(self)?, self.inline_text()?)
            }
            _ => return Err(Error::UnknownTag { what: "annotation pattern", tag }),
        })
    }

    pub fn signature_pattern(&mut self) -> Result<SignaturePattern> {
        let kind = match self.u8()? {
            1 => MemberKind::Method,
            2 => MemberKind::Field,
            3 => MemberKind::Constructor,
            4 => MemberKind::StaticInitializer,
            5..=9 => MemberKind::Unnamed,
            tag => return Err(Error::UnknownTag { what: "member", tag }),
        };
        let mut qualifiers = Vec::new();
        for (sign, flags) in [("", self.u16()?), ("!", self.u16()?)] {
            let named = MODIFIERS.iter().filter(|(_, flag)| flags & flag != 0);
            qualifiers.extend(named.map(|(modifier, _)| format!("{sign}{modifier}")));
        }
        let (result, declarer) = (self.type_pattern()?, self.type_pattern()?);
        let (name, parameters) = (self.inline_text()?.into_owned(), self.type_patterns()?);
        let mut throws = self.type_patterns()?;
        throws.extend(self.type_patterns()?.into_iter().map(|forbidden| TypePattern::Not(Box::new(forbidden))));
        let annotations = self.annotation_pattern()?.text;
        if !annotations.is_empty() {
            qualifiers.insert(0, annotations);
        }
        self.location()?;
        Ok(SignaturePattern { kind, qualifiers, result, declarer, name, parameters, throws })
    }
}
