//! The marks that ajc leaves on any class or method, aspect or not.

use super::decode::{Decoder, weaver_attributes};
use super::pointcut::ShadowKind;
use ddst_bytecode::descriptor::Signature;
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
        let descriptor = with_bounds(&member.descriptor, kind, &method.descriptor).unwrap_or(member.descriptor);
        Ok(EffectiveSignature { owner: member.owner, name: member.name, descriptor, kind, is_body })
    };
    Decoder::whole(bytes, &class.pool, None, read).ok()
}

/// The attribute does not give the bound of a type variable, which is therefore erased to `Object` in `written`. The
/// generated method has the true erasure, after the receiver that it may take first.
fn with_bounds(written: &str, kind: ShadowKind, generated: &str) -> Option<String> {
    let generated = Signature::parse(generated).ok()?;
    let bounded = |written: &str, generated: &str| {
        let is_erased = written.trim_start_matches('[') == "Ljava/lang/Object;" && generated.len() > 1;
        if is_erased { generated.to_owned() } else { written.to_owned() }
    };
    match kind {
        ShadowKind::FieldGet => Some(bounded(written, generated.result)),
        ShadowKind::FieldSet => Some(bounded(written, generated.parameters.last()?.descriptor)),
        _ => {
            let written = Signature::parse(written).ok()?;
            let own = &generated.parameters[generated.parameters.len().checked_sub(written.parameters.len())?..];
            let parameters: String =
                written.parameters.iter().zip(own).map(|(it, own)| bounded(it.descriptor, own.descriptor)).collect();
            Some(format!("({parameters}){}", bounded(written.result, generated.result)))
        }
    }
}
