//! The marks that ajc leaves on any class or method, aspect or not.

use super::decode::{Decoder, weaver_attributes};
use super::pointcut::ShadowKind;
use ddst_bytecode::{Class, Member, Reader};

/// An effective signature names the member of the source that a generated method stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct EffectiveSignature {
    pub owner: String,
    pub name: String,
    pub descriptor: String,
    pub kind: ShadowKind,
    /// Whether the method's body is the join point. Otherwise a call to the method is.
    pub is_body: bool,
}

/// The line of the method's name, if ajc compiled it.
pub fn declaration_line(method: &Member) -> Option<u32> {
    let bytes = weaver_attributes(&method.attributes, "MethodDeclarationLineNumber").next()?;
    Reader::new(bytes).i32().ok()?.try_into().ok().filter(|&line| line > 0)
}

pub fn is_weaver_synthetic(method: &Member) -> bool {
    weaver_attributes(&method.attributes, "AjSynthetic").next().is_some()
}

pub fn is_woven(class: &Class) -> bool {
    weaver_attributes(&class.attributes, "WeaverState").next().is_some()
}

pub fn effective_signature(class: &Class, method: &Member) -> Option<EffectiveSignature> {
    let bytes = weaver_attributes(&method.attributes, "EffectiveSignature").next()?;
    let read = |decoder: &mut Decoder<'_>| {
        let (member, kind, is_body) = (decoder.member()?, decoder.shadow_kind()?, decoder.bool()?);
        Ok(EffectiveSignature { owner: member.owner, name: member.name, descriptor: member.descriptor, kind, is_body })
    };
    Decoder::whole(bytes, &class.pool, None, read).ok()
}
