//! Aspects that an `aop.xml` defines. The load-time weaver generates their classes, which have no source file.
//!
//! ```text
//! <concrete-aspect name="app.MyFee" extends="app.Fee">
//!   <pointcut name="scope" expression="execution(int ship*())"/>      becomes  @Pointcut("…") void scope() {}
//! </concrete-aspect>
//! ```
//!
//! So the trace has the expression, and the file is needed only for its line.

use crate::aop_xml::{self, Statement};
use crate::{Aspects, declarations};
use ddst_answer::LineKind;
use ddst_bytecode::Class;
use ddst_program::translation::{Declaration, DeclaredAt};
use ddst_program::{ClassId, Line, MethodId, Program, dotted};

/// The weaver writes these classes in the oldest format, in which no compiler can write an `@Aspect`.
const GENERATED_VERSION: u16 = 45;

/// Whether the weaver generated this aspect from an `aop.xml`.
pub fn is_configured(class: &Class) -> bool {
    class.major_version == GENERATED_VERSION
        && class.source_file().is_none()
        && declarations::is_annotated_aspect(class)
}

impl Aspects {
    /// Notes where the pointcuts and the advice of a configured aspect are stated. `files` are the names and the
    /// contents of the weaver's files. What none of them states gets line 0.
    pub(crate) fn locate_configured(&self, program: &Program, aspect: ClassId, files: &[(&str, Vec<u8>)]) {
        let class = program.class(aspect);
        let statements: Vec<(&str, Statement)> = (files.iter())
            .flat_map(|(path, bytes)| aop_xml::statements(bytes).into_iter().flatten().map(|it| (*path, it)))
            .filter(|(_, statement)| statement.aspect == dotted(&class.name))
            .collect();
        for method in program.methods_of(aspect) {
            let member = program.member(method);
            let Some(expression) = declarations::stated_pointcut(class, member) else { continue };
            let states = |(_, statement): &&(&str, Statement)| {
                statement.expression == expression.replace(" AND ", " && ")
                    && statement.name.as_ref().is_none_or(|name| **name == *member.name)
            };
            let found = statements.iter().find(states);
            let (path, number) = found.map_or((aop_xml::PATHS[0], 0), |(path, statement)| (*path, statement.line));
            let line = Line { file: program.file_named(path.to_owned()), number };
            self.configured.write().insert(method, (line, expression.to_owned()));
        }
    }

    /// The declaration of a pointcut or an advice, if an `aop.xml` states it.
    pub(crate) fn configured_declaration(&self, method: MethodId, kind: LineKind, member: &str) -> Option<Declaration> {
        let (line, expression) = self.configured.read().get(&method)?.clone();
        Some(Declaration {
            expression: Some(expression),
            ..Declaration::new(DeclaredAt::Line(line), kind, member.to_owned())
        })
    }
}
