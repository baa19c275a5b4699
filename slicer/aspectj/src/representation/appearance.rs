//! How a statement shows in a slice: its line, and the declarations that are listed with it (rule 14).

use super::Representation;
use ddst_answer::{Assumption, LineKind, Location, UndeclaredMethod, construct};
use ddst_bytecode::Op;
use ddst_program::statement::{Sort, Statement};
use ddst_program::translation::{Declaration, DeclaredAt, Role, Translation};
use ddst_program::{Line, MethodId, dotted};

/// An appearance says how a statement shows in a slice: on which line, and with which declarations.
pub struct Appearance<'a> {
    pub translation: &'a Translation,
    /// The line whose code it is.
    pub line: Option<Line>,
    pub declarations: &'a [Declaration],
    pub doubt: Option<&'a String>,
    pub is_written: bool,
}

impl Appearance<'_> {
    pub fn kind(&self) -> LineKind {
        if self.translation.role == Role::Test { LineKind::Pointcut } else { LineKind::Statement }
    }
}

impl Representation<'_> {
    pub fn appearance(&self, statement: Statement) -> Appearance<'_> {
        let translation = self.translation(statement.method);
        let meaning = &translation.meanings[statement.insn];
        let application = |id| &translation.applications[id];
        let (line, declarations, doubt): (_, &[Declaration], _) = match statement.sort {
            Sort::Code | Sort::Assumed => (meaning.line, &[], None),
            Sort::Root => (meaning.opens_join_point, &[], None),
            Sort::Entry if matches!(translation.role, Role::Beneath { .. }) => (None, &[], None),
            Sort::Entry | Sort::Proxied => (None, &translation.declarations, None),
            Sort::PassedOver(advice) => {
                let all = &self.translation(advice).declarations;
                (None, all.get(1..).filter(|named| !named.is_empty()).unwrap_or(all), None)
            }
            Sort::Intercepted(_) | Sort::BoundAnnotation(..) => (None, &[], None),
            Sort::Pointcut(id) => (None, &application(id).pointcuts, application(id).doubt.as_ref()),
            Sort::Decision(Some(id)) => (None, &application(id).tests, application(id).doubt.as_ref()),
            Sort::Soften(id) => (
                None,
                &translation.softenings[id as usize].declarations,
                translation.softenings[id as usize].doubt.as_ref(),
            ),
            Sort::Hidden | Sort::Omission { .. } | Sort::Decision(None) => (None, &[], None),
        };
        let is_written = match statement.sort {
            Sort::Code | Sort::Assumed | Sort::Hidden => !meaning.is_generated,
            Sort::Entry => translation.has_written_entry,
            Sort::Pointcut(_) | Sort::Intercepted(_) | Sort::Soften(_) => true,
            Sort::Proxied | Sort::PassedOver(_) | Sort::BoundAnnotation(..) => false,
            Sort::Root | Sort::Decision(_) | Sort::Omission { .. } => false,
        };
        Appearance {
            translation,
            line: line.map(|number| translation.line(number)),
            declarations,
            doubt: doubt.or(translation.doubt.as_ref()),
            is_written,
        }
    }

    pub fn undeclared(&self, method: MethodId, declaration: Declaration, occurrences: u64) -> Option<UndeclaredMethod> {
        let program = self.program;
        let (first, last) = self.span(method)?;
        Some(construct!(UndeclaredMethod {
            first_line: self.location(self.translation(method).line(first)),
            last_line: last,
            name: program.member(method).name.to_string(),
            is_moved_body: crate::is_moved_body(&program.member(method).name),
            member: declaration.member,
            kind: declaration.kind,
            occurrences,
            origin: program.provenance(self.translation(method).file),
        }))
    }

    /// A method's declaration is taken to be on its first line.
    pub fn location_of(&self, declaration: &Declaration) -> Option<Location> {
        match declaration.place {
            DeclaredAt::Line(line) => Some(self.location(line)),
            DeclaredAt::Method(method) => Some(self.undeclared(method, declaration.clone(), 1)?.first_line),
        }
    }

    pub fn assumption(&self, statement: Statement, line: Line) -> Option<Assumption> {
        let program = self.program;
        let Op::Invoke(invoke) = program.body(statement.method)?.code.ops[statement.insn] else { return None };
        let class = program.class(program.owner(statement.method));
        let referenced = class.lambda_target(invoke.method).and_then(|target| class.pool.member(target).ok());
        let factory = class.bootstrap(invoke.method).map(|(factory, _)| factory);
        let callee = referenced.or(factory).or(class.pool.member(invoke.method).ok())?;
        Some(construct!(Assumption {
            location: self.location(line),
            callee: format!("{}.{}", dotted(callee.owner), callee.name)
        }))
    }
}
