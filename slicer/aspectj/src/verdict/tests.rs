//! Each verdict against what ajc has woven.

use super::{MethodShadow, Verdict};
use crate::declarations::{PerClause, ShadowKind};
use crate::recovery::tests::{Loaded, ROOT, class_files, woven};
use crate::roles::Roles;
use crate::{names, recover};
use ddst_bytecode::{Access, Op};
use ddst_program::translation::Role;
use ddst_program::{ClassId, MethodId, Program};
use std::collections::BTreeMap;
use std::path::Path;

/// The method that holds a shadow, and for a call, its line and the name and descriptor of what it calls.
type Place = (MethodId, Option<(u32, String, String)>);

#[derive(Default, Debug)]
struct Tally {
    matched: usize,
    unmatched: usize,
    unknown: usize,
    faults: Vec<String>,
}

/// The advice that ajc has put at each shadow, and whether behind a residue.
fn applied(Loaded { program, aspects }: &Loaded) -> BTreeMap<(Place, MethodId), bool> {
    let mut applied = BTreeMap::new();
    for method in program.classes.indices().flat_map(|class| program.methods_of(class)) {
        let recovered = recover(program, aspects, method);
        for call in recovered
            .calls
            .iter()
            .filter(|call| matches!(call.shadow.kind, ShadowKind::MethodCall | ShadowKind::MethodExecution))
        {
            let (member, line) = (&call.shadow.member, call.shadow.line.or(recovered.translation.moved_from_line()));
            let called = (call.shadow.kind == ShadowKind::MethodCall)
                .then(|| (line.unwrap(), member.name.clone(), member.descriptor.clone()));
            applied.extend(
                call.advice
                    .map(|advice| (((recovered.translation.home, called), advice), !call.guard.branches.is_empty())),
            );
        }
    }
    applied
}

/// The executions and calls of the methods that the programmer has declared in plain classes.
fn shadows(Loaded { program, aspects }: &Loaded) -> Vec<(Place, MethodShadow)> {
    let is_written = |method| {
        let member = program.member(method);
        !member.name.starts_with('<')
            && !member.access.has(Access::SYNTHETIC)
            && names::purpose(&member.name).is_none()
            && !(Roles { program, aspects }).is_made_up(method)
            && !aspects.is_aspect(program.owner(method))
    };
    let mut shadows = Vec::new();
    for method in program.classes.indices().flat_map(|class| program.methods_of(class)) {
        let (Some(body), translation, class) =
            (program.body(method), recover(program, aspects, method).translation, program.owner(method))
        else {
            continue;
        };
        if !is_written(translation.home) || !matches!(translation.role, Role::Plain | Role::Beneath { .. }) {
            continue;
        }
        shadows.extend((translation.role == Role::Plain).then_some(((method, None), MethodShadow::Execution(method))));
        shadows.extend(body.code.ops.iter().zip(&translation.meanings).filter_map(|(op, meaning)| {
            let named = Roles { program, aspects }
                .operand(method, op)
                .filter(|_| !meaning.is_generated && !is_super_call(program, class, op))?;
            let (receiver, callee) =
                (program.find_class(class, named.owner)?, program.resolve_method(class, named).traced()?);
            let place = (translation.home, Some((meaning.line?, named.name.to_owned(), named.descriptor.to_owned())));
            is_written(callee).then_some((place, MethodShadow::Call { caller: translation.home, receiver, callee }))
        }));
    }
    shadows
}

/// AspectJ has no join point for one.
fn is_super_call(program: &Program, class: ClassId, op: &Op) -> bool {
    let Op::Invoke(invoke) = op else { return false };
    invoke.dispatch == ddst_bytecode::Dispatch::Special
        && program.class(class).pool.member(invoke.method).is_ok_and(|named| named.owner != &*program.class(class).name)
}

fn judge(folder: &Path) -> Tally {
    let loaded = &Loaded::new(class_files(folder).into_iter());
    let (Loaded { program, aspects }, applied, mut tally) = (loaded, applied(loaded), Tally::default());
    let shadows = shadows(loaded);
    for advice in aspects.all_advice(program) {
        // A per-clause adds a residue of its own.
        let is_singleton = matches!(
            aspects.declared_in(advice.aspect).unwrap().aspect.as_ref().unwrap().per_clause,
            PerClause::Singleton
        );
        for (place, shadow) in &shadows {
            let (verdict, woven) =
                (Verdict::of(program, aspects, advice, *shadow), applied.get(&(place.clone(), advice.method)));
            // `after returning` and `after throwing` may test the value that they bind.
            let may_test = !is_singleton
                || program.class(advice.aspect).access.has(Access::ABSTRACT)
                || advice.declared.returned.is_some();
            match (&verdict, woven) {
                (Verdict::Unknown, _) => tally.unknown += 1,
                (Verdict::Never(_), None) => tally.unmatched += 1,
                (Verdict::Always, Some(false)) | (Verdict::Tested(_), Some(true)) => tally.matched += 1,
                (Verdict::Always, Some(true)) if may_test => tally.matched += 1,
                _ => {
                    let host =
                        format!("{}.{}", program.class(program.owner(place.0)).name, program.member(place.0).name);
                    tally.faults.push(format!(
                        "{} at {host} {:?}: {verdict:?}, woven {woven:?}",
                        advice.declared.pointcut, place.1
                    ));
                }
            }
        }
    }
    tally
}

/// At most one verdict in `one_in` may be unknown.
#[track_caller]
fn assert_agrees(folder: &Path, one_in: usize) {
    let Tally { matched, unmatched, unknown, faults } = judge(folder);
    println!("{}: {matched} matched, {unmatched} did not, {unknown} unknown", folder.display());
    assert!(faults.is_empty(), "{} verdicts differ:\n{}", faults.len(), faults.join("\n"));
    assert!(matched > 0 && unknown * one_in <= matched + unmatched, "{unknown} of {} are unknown", matched + unmatched);
}

#[test]
fn verdicts_on_the_harness_are_ajcs() {
    for module in ["examples", "subjects", "advised-workload"] {
        assert_agrees(&Path::new(ROOT).join("java-harness").join(module).join("target/classes"), 20);
    }
}

#[test]
fn verdicts_on_the_marked_cases_are_ajcs() {
    assert_agrees(woven("tests/cases/aspects", &[]).path(), 20);
}

#[test]
fn verdicts_on_every_kind_of_pattern_are_ajcs() {
    assert_agrees(woven("tests/programs/pointcuts", &["-Xlint:ignore"]).path(), 10);
}
