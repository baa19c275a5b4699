//! The declarations of a code-style aspect, from the attributes that ajc gives it.

use super::decode::{Decoder, weaver_attributes};
use super::error::{Error, Result};
use super::weaving::declaration_line;
use super::{Advice, AdviceKind, Aspect, Declarations, NamedPointcut, PerClause, Soften};
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Access, Class, Member};

const DECLARE_SOFT: u8 = 3;
// The flags of an advice.
const EXTRA_PARAMETER: u8 = 1;
const JOIN_POINT_PARAMETERS: u8 = 2 | 4 | 8;

pub(super) fn read(class: &Class) -> Result<Declarations> {
    let of_class = |name| weaver_attributes(&class.attributes, name);
    let line_ends = of_class("SourceContext").next().map(|bytes| Decoder::whole(bytes, &class.pool, None, line_ends));
    let line_ends = line_ends.transpose()?;
    let (pool, line_ends) = (&class.pool, line_ends.as_deref());

    let mut declarations = Declarations::default();
    if let Some(bytes) = of_class("Aspect").next() {
        let per_clause = Decoder::whole(bytes, pool, line_ends, per_clause)?;
        declarations.aspect = Some(Aspect { per_clause });
    }
    for (index, method) in class.methods.iter().enumerate() {
        if let Some(bytes) = weaver_attributes(&method.attributes, "Advice").next() {
            let advice = Decoder::whole(bytes, pool, line_ends, |decoder| advice(decoder, index, method))?;
            declarations.advice.push(Advice { line: declaration_line(method).or(advice.line), ..advice });
        }
    }
    for bytes in of_class("PointcutDeclaration") {
        declarations.pointcuts.push(Decoder::whole(bytes, pool, line_ends, |decoder| named_pointcut(decoder, class))?);
    }
    // The other declares leave no code that runs.
    for bytes in of_class("Declare").filter_map(|bytes| bytes.strip_prefix(&[DECLARE_SOFT])) {
        declarations.softens.push(Decoder::whole(bytes, pool, line_ends, soften)?);
    }
    for bytes in of_class("TypeMunger") {
        declarations.introductions.extend(Decoder::whole(bytes, pool, line_ends, Decoder::munger)?);
    }
    Ok(declarations)
}

fn line_ends(decoder: &mut Decoder<'_>) -> Result<Vec<u32>> {
    decoder.skip(2)?; // the source path
    let mut end = 0u32;
    decoder.list(Decoder::u32, |decoder| {
        end = end.saturating_add(decoder.u16()?.into());
        Ok(end)
    })
}

fn per_clause(decoder: &mut Decoder<'_>) -> Result<PerClause> {
    let clause = match decoder.u8()? {
        1 => PerClause::Singleton,
        2 => {
            let (entry, _is_below) = (decoder.pointcut()?, decoder.bool()?);
            PerClause::Cflow(entry)
        }
        3 => match (decoder.pointcut()?, decoder.bool()?) {
            (entry, true) => PerClause::This(entry),
            (entry, false) => PerClause::Target(entry),
        },
        4 => decoder.skip(1).map(|()| PerClause::Inherited)?,
        5 => decoder.type_pattern().map(|_| PerClause::TypeWithin)?,
        tag => return Err(Error::UnknownTag { what: "per-clause", tag }),
    };
    decoder.location()?;
    Ok(clause)
}

fn advice(decoder: &mut Decoder<'_>, method: usize, member: &Member) -> Result<Advice> {
    let kind = match decoder.u8()? {
        1 => AdviceKind::Before,
        2 => AdviceKind::After,
        3 => AdviceKind::AfterThrowing,
        4 => AdviceKind::AfterReturning,
        5 => AdviceKind::Around,
        tag => return Err(Error::UnknownTag { what: "advice", tag }),
    };
    let (pointcut, flags, line) = (decoder.pointcut()?, decoder.u8()?, decoder.location()?);
    if kind == AdviceKind::Around {
        decoder.skip(1)?; // whether an inner class proceeds
        decoder.list(Decoder::u32, Decoder::member)?; // the calls of proceed
        decoder.list(Decoder::u32, Decoder::bool)?; // the formals that it passes on unchanged
        decoder.list(Decoder::u16, Decoder::inline_text)?; // exceptions
    }
    // The result comes after the parameters that the pointcut binds, and before the join point objects.
    let parameters = Signature::parse(&member.descriptor).map(|signature| signature.parameters).unwrap_or_default();
    let returned = parameters.iter().rev().nth((flags & JOIN_POINT_PARAMETERS).count_ones() as usize);
    let returned = returned.filter(|_| kind == AdviceKind::AfterReturning && flags & EXTRA_PARAMETER != 0);
    let returned = returned.map(|parameter| parameter.descriptor.to_owned());
    Ok(Advice { method, kind, line, pointcut, returned, lacks_names: false })
}

fn named_pointcut(decoder: &mut Decoder<'_>, class: &Class) -> Result<NamedPointcut> {
    let (_declarer, modifiers, name) = (decoder.inline_text()?, decoder.u32()?, decoder.inline_text()?.into_owned());
    decoder.list(Decoder::u16, Decoder::inline_text)?; // parameter types
    let body = decoder.pointcut()?;
    // The stub is `ajc$pointcut$$<name>$<offset>`, and the name may hold a `$` of its own.
    let method = class.methods.iter().position(|method| {
        let name_and_offset = method.name.strip_prefix("ajc$pointcut$$").and_then(|rest| rest.rsplit_once('$'));
        name_and_offset.is_some_and(|(stub_name, _)| stub_name == name)
    });
    let line = method.and_then(|index| declaration_line(&class.methods[index])).or(body.line);
    let is_abstract = modifiers & u32::from(Access::ABSTRACT) != 0;
    Ok(NamedPointcut { name, method, line, body: (!is_abstract).then_some(body) })
}

fn soften(decoder: &mut Decoder<'_>) -> Result<Soften> {
    let (exception, pointcut) = (decoder.type_pattern()?.instance_of(), decoder.pointcut()?);
    Ok(Soften { line: decoder.location()?, exception, pointcut })
}
