//! The declarations that `@Aspect`, `@Pointcut` and the advice annotations make.

use super::error::Result;
use super::parse::{Context, parse_per_clause, parse_pointcut};
use super::weaving::declaration_line;
use super::{Advice, AdviceKind, Aspect, Declarations, NamedPointcut, PerClause};
use ddst_bytecode::descriptor::Signature;
use ddst_bytecode::{Access, Annotation, Class, Code, Member, PoolIndex, Reader};

/// How the descriptor of each of AspectJ's annotations starts.
pub(super) const PACKAGE: &str = "Lorg/aspectj/lang/annotation/";

fn simple_name<'a>(annotation: &Annotation<'a>) -> Option<&'a str> {
    annotation.descriptor.strip_prefix(PACKAGE)?.strip_suffix(';')
}

/// Adds to what the attributes declare. ajc also annotates a code-style aspect and the `ajc$` methods that it makes
/// for one, but with a reprint that has lost the `if` tests, so those annotations are passed over.
pub(super) fn add(class: &Class, declarations: &mut Declarations) -> Result<()> {
    // The generated interface `A$ajcMightHaveAspect` can carry a copy of its aspect's `@Aspect`.
    if declarations.aspect.is_none() && !class.access.has(Access::INTERFACE) {
        declarations.aspect = aspect(class)?;
    }
    for (index, method) in class.methods.iter().enumerate().filter(|(_, method)| !method.name.starts_with("ajc$")) {
        for annotation in Annotation::all(&method.attributes, &class.pool)? {
            let kind = match simple_name(&annotation) {
                Some("Before") => AdviceKind::Before,
                Some("After") => AdviceKind::After,
                Some("AfterReturning") => AdviceKind::AfterReturning,
                Some("AfterThrowing") => AdviceKind::AfterThrowing,
                Some("Around") => AdviceKind::Around,
                Some("Pointcut") => {
                    // ajc may have described it in an attribute too, with no usable positions.
                    declarations.pointcuts.retain(|known| known.method.is_some() || *known.name != *method.name);
                    declarations.pointcuts.push(named_pointcut(class, index, &annotation)?);
                    continue;
                }
                _ => continue,
            };
            if declarations.aspect.is_some() {
                declarations.advice.push(advice(class, index, kind, &annotation)?);
            }
        }
    }
    Ok(())
}

pub fn is_annotated_aspect(class: &Class) -> bool {
    let annotations = Annotation::all(&class.attributes, &class.pool).unwrap_or_default();
    annotations.iter().any(|found| simple_name(found) == Some("Aspect"))
}

/// The text of the pointcut in a method's `@Pointcut` or advice annotation.
pub fn stated_pointcut<'a>(class: &'a Class, method: &'a Member) -> Option<&'a str> {
    let annotations = Annotation::all(&method.attributes, &class.pool).ok()?;
    let annotation = annotations.iter().find(|found| simple_name(found).is_some())?;
    text_of(annotation, "pointcut").or(text_of(annotation, "value"))
}

fn aspect(class: &Class) -> Result<Option<Aspect>> {
    let annotations = Annotation::all(&class.attributes, &class.pool)?;
    let Some(annotation) = annotations.iter().find(|found| simple_name(found) == Some("Aspect")) else {
        return Ok(None);
    };
    let per_clause = match text_of(annotation, "value") {
        Some(text) => parse_per_clause(text, &class_context(class))?,
        None if class.super_name.as_deref() == Some("java/lang/Object") => PerClause::Singleton,
        None => PerClause::Inherited,
    };
    Ok(Some(Aspect { per_clause }))
}

fn advice(class: &Class, index: usize, kind: AdviceKind, annotation: &Annotation<'_>) -> Result<Advice> {
    let method = &class.methods[index];
    let line = declaration_line(method);
    let context = Context { line, ..method_context(class, method, annotation) };
    let text = text_of(annotation, "pointcut").or(text_of(annotation, "value")).unwrap_or_default();
    let returning = context.formals.iter().find(|(name, _)| Some(name.as_str()) == text_of(annotation, "returning"));
    let returned = returning.map(|(_, descriptor)| (*descriptor).to_owned());
    let parameters = Signature::parse(&method.descriptor).map(|signature| signature.parameters).unwrap_or_default();
    let lacks_names =
        context.formals.is_empty() && parameters.iter().any(|it| !it.descriptor.starts_with("Lorg/aspectj/lang/"));
    Ok(Advice { method: index, kind, line, pointcut: parse_pointcut(text, &context)?, returned, lacks_names })
}

fn named_pointcut(class: &Class, index: usize, annotation: &Annotation<'_>) -> Result<NamedPointcut> {
    let method = &class.methods[index];
    let line = declaration_line(method);
    let context = Context { test_method: Some(&method.name), line, ..method_context(class, method, annotation) };
    let text = text_of(annotation, "value").unwrap_or_default();
    let body = (!method.access.has(Access::ABSTRACT)).then(|| parse_pointcut(text, &context)).transpose()?;
    Ok(NamedPointcut { name: method.name.to_string(), method: Some(index), line, body })
}

/// A string element, unless it is absent or blank: AspectJ's annotations all default to "".
fn text_of<'a>(annotation: &Annotation<'a>, element: &'static str) -> Option<&'a str> {
    annotation.values(element).next().filter(|text| !text.trim().is_empty())
}

fn class_context(class: &Class) -> Context<'_> {
    let signature = |bytes| class.pool.utf8(PoolIndex(Reader::new(bytes).u16().ok()?)).ok();
    Context {
        class_signature: class.attribute("Signature").and_then(signature).unwrap_or_default(),
        ..Context::default()
    }
}

fn method_context<'a>(class: &'a Class, method: &'a Member, annotation: &Annotation<'_>) -> Context<'a> {
    let known = formals(class, method, annotation).into_iter();
    let (positions, formals) = known.map(|(position, name, descriptor)| (position, (name, descriptor))).unzip();
    Context { formals, positions, ..class_context(class) }
}

/// The position, name and descriptor of each parameter whose name is known: from `argNames`, the debug data or `-parameters`.
fn formals<'a>(class: &Class, method: &'a Member, annotation: &Annotation<'_>) -> Vec<(usize, String, &'a str)> {
    let Ok(signature) = Signature::parse(&method.descriptor) else { return Vec::new() };
    if let Some(names) = text_of(annotation, "argNames") {
        let names: Vec<String> = names.split(',').map(|name| name.trim().to_owned()).collect();
        // The join point objects may go unnamed.
        let names_all = names.len() == signature.parameters.len();
        let descriptors = signature.parameters.iter().map(|parameter| parameter.descriptor).enumerate();
        let named = descriptors.filter(|(_, descriptor)| names_all || !descriptor.starts_with("Lorg/aspectj/lang/"));
        return names
            .into_iter()
            .zip(named)
            .map(|(name, (position, descriptor))| (position, name, descriptor))
            .collect();
    }
    let code = method.attribute("Code").and_then(|bytes| Code::decode(bytes, &class.pool).ok());
    let locals = code.map(|code| code.local_variables(&class.pool)).unwrap_or_default();
    let of_local = |slot| locals.iter().find(|local| local.slot == slot).map(|local| &*local.name);
    // JVMS 4.7.24: a count, and then a name and flags for each.
    let of_parameter = |position: usize| {
        let entry = method.attribute("MethodParameters")?.get(1 + 4 * position..)?;
        class.pool.utf8(PoolIndex(Reader::new(entry).u16().ok()?)).ok()
    };
    (signature.slots(u16::from(!method.is_static())).enumerate())
        .filter_map(|(at, (slot, parameter))| {
            Some((at, of_local(slot).or(of_parameter(at))?.to_owned(), parameter.descriptor))
        })
        .collect()
}
