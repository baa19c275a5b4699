//! A signature pattern, against the declaration of a method.
//!
//! A join point has a signature for each class from its own up to those that declare the method, each with the result type that
//! is declared there. The pattern must fit one of them. Modifiers, annotations and exceptions are those of the method itself.

use super::Finding;
use super::types::{Types, all, any, may_name_the_jdk, qualifier};
use crate::declarations::{MODIFIERS, MemberKind, SignaturePattern, TypePattern, glob, match_sequence};
use ddst_bytecode::descriptor::{Signature, java_name, result_of};
use ddst_program::{ClassId, MethodId, dotted};

/// JVMS table 4.6-A
const VARARGS: u16 = 0x0080;
/// The methods of `Object` that a class can override.
const OF_OBJECT: [&str; 5] = ["toString", "equals", "hashCode", "clone", "finalize"];

impl Types<'_> {
    /// `class` is the one that the call names, or that declares what is executed.
    pub fn signature(self, pattern: &SignaturePattern, method: MethodId, class: ClassId) -> Finding {
        let (program, member) = (self.program, self.program.member(method));
        let Ok(signature) = Signature::parse(&member.descriptor) else { return Finding::Unknown };
        if pattern.kind != MemberKind::Method || !glob(&pattern.name, &member.name) {
            return Finding::Fails(format!("the method is called `{}`", member.name));
        }
        let declarations = program.declarations_of(method, class);
        let takes =
            Vec::from_iter(signature.parameters.iter().map(|parameter| java_name(parameter.descriptor))).join(", ");
        let results =
            declarations.iter().map(|&it| self.matches(&pattern.result, result_of(&program.member(it).descriptor)));
        let mut parts = vec![
            (
                self.is_declared_by(&pattern.declarer, class, &declarations),
                format!("the method is of `{}`", dotted(&program.class(class).name)),
            ),
            (any(declarations.iter().map(|&it| self.takes(pattern, it))), format!("the method takes `({takes})`")),
            (any(results), format!("the method returns `{}`", java_name(signature.result))),
            (pattern.throws.is_empty().then_some(true), String::new()),
        ];
        parts.extend(pattern.qualifiers.iter().map(|wanted| self.is_qualified(method, wanted)));
        // A method of the JDK that it overrides may be declared with wider types.
        let is_bridged =
            program.methods_of(program.owner(method)).any(|other| program.bridged_by(other) == Some(method));
        if is_bridged && declarations.len() == 1 {
            parts[1..3].iter_mut().for_each(|part| part.0 = part.0.filter(|&holds| holds));
        }
        // Each part may hold for another of the signatures.
        let is_uniform = declarations.iter().all(|&it| program.member(it).descriptor == member.descriptor);
        let is_sure = is_uniform || self.fits_alone(pattern, method, class);
        let holds = all(parts.iter().map(|part| part.0).chain([is_sure.then_some(true)]));
        Finding::of(holds, || {
            parts.into_iter().find(|part| part.0 == Some(false)).map(|part| part.1).unwrap_or_default()
        })
    }

    fn fits_alone(self, pattern: &SignaturePattern, method: MethodId, class: ClassId) -> bool {
        let declarer = self.matches(&pattern.declarer, &format!("L{};", self.program.class(class).name));
        let result = self.matches(&pattern.result, result_of(&self.program.member(method).descriptor));
        all([declarer, result, self.takes(pattern, method)]) == Some(true)
    }

    fn is_declared_by(self, declarer: &TypePattern, class: ClassId, declarations: &[MethodId]) -> Option<bool> {
        let (program, name) = (self.program, &*self.program.member(declarations[0]).name);
        let has_it = |&candidate: &ClassId| {
            let above = program.supertypes(candidate);
            declarations.iter().any(|&method| above.contains(&program.classes[program.owner(method)].original))
        };
        let is_it = |class: &str| self.matches(declarer, &format!("L{class};"));
        let traced =
            program.supertypes(class).into_iter().filter(has_it).map(|class| is_it(&program.class(class).name));
        let (names, is_whole) = self.supertypes(&program.class(class).name);
        let is_of_program = matches!(declarer, TypePattern::Named(named) if !may_name_the_jdk(&named.element));
        let is_sure = is_whole && !OF_OBJECT.contains(&name) || is_of_program && self.is_whole_but_for_jdk(&names);
        // A class that only inherits the method from the JDK may have its signature too.
        let inherits = !is_whole
            && program.supertypes(class).iter().any(|it| !has_it(it) && is_it(&program.class(*it).name) != Some(false));
        any(traced.chain([(is_sure && !inherits).then_some(false)]))
    }

    fn takes(self, pattern: &SignaturePattern, method: MethodId) -> Option<bool> {
        let member = self.program.member(method);
        let parameters = Signature::parse(&member.descriptor).ok()?.parameters;
        let is_gap = |pattern: &TypePattern| matches!(pattern, TypePattern::Ellipsis);
        let fits = match_sequence(&pattern.parameters, &parameters, is_gap, |pattern, it| {
            self.matches(pattern, it.descriptor)
        });
        // `T[]` and `T...` do not match each other.
        let agrees = match pattern.parameters.last() {
            Some(TypePattern::Named(last)) => Some(last.varargs == member.access.has(VARARGS)),
            Some(TypePattern::Any | TypePattern::Ellipsis) | None => Some(true),
            Some(_) => (!member.access.has(VARARGS)).then_some(true),
        };
        all([fits, agrees])
    }

    /// For one modifier or annotation of a pattern: whether it holds, and what to say if not.
    fn is_qualified(self, method: MethodId, wanted: &str) -> (Option<bool>, String) {
        let (plain, is_negated) = (wanted.trim_start_matches('!'), wanted.starts_with('!'));
        match MODIFIERS.iter().find(|(modifier, _)| *modifier == plain) {
            Some(&(_, flag)) => {
                let why = format!("the method is {}{plain}", if is_negated { "" } else { "not " });
                (Some(self.program.member(method).access.has(flag) != is_negated), why)
            }
            None => {
                let why = format!("the method {} `{plain}`", if is_negated { "has" } else { "does not have" });
                (qualifier(wanted, |annotation| self.method_bears(method, annotation)), why)
            }
        }
    }
}
