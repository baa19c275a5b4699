//! Which code of a line can see a variable, where the line holds a lambda.
//!
//! In `int total = marks.stream().reduce(start, (x, y) -> x + y);` only the statement sees `total`, and only the
//! lambda sees `x`. A query that names a variable picks among the occurrences that see it. For `x` those are the calls
//! of the lambda, although they are otherwise part of the statement's occurrence.

use super::Variable;
use crate::query::Query;
use ddst_aspectj::Representation;
use ddst_bytecode::Op;
use ddst_program::statement::Sort;
use ddst_program::{Line, MethodId, Program};
use ddst_replay::{Head, Subject, Template};
use std::collections::BTreeMap;

/// How some code sees a name. A local hides a field, so the greatest is the one meant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sight {
    Nothing,
    Field,
    Local,
}

/// The scope of a variable within one line.
#[derive(Clone)]
pub struct Scope {
    /// The methods that see it.
    methods: Vec<MethodId>,
    /// The lambdas that see it although the code that makes them does not.
    owners: Vec<MethodId>,
}

impl Scope {
    /// `None` if the query names no variable, or all the code of the line sees it alike.
    pub fn of(representation: &Representation<'_>, line: Line, query: &Query) -> Option<Scope> {
        let (program, name) = (representation.program, query.variable.as_deref()?);
        let is_on_line = |&method: &MethodId| {
            let translation = representation.translation(method);
            translation.file == line.file && translation.lines().any(|number| number == line.number)
        };
        let classes = program.classes.iter_enumerated().filter(|(_, loaded)| loaded.file == line.file);
        let with_lambdas = classes.filter(|&(class, _)| {
            program.methods_of(class).any(|method| program.is_lambda_body(method) && is_on_line(&method))
        });
        let mut methods: Vec<MethodId> =
            with_lambdas.flat_map(|(class, _)| program.methods_of(class)).filter(is_on_line).collect();

        // Code that an around advice has moved counts with the method that it was written in.
        let (variable, home) = (Variable::new(representation, name), |method| representation.translation(method).home);
        let mut sights = BTreeMap::new();
        for &method in &methods {
            let known = sights.entry(home(method)).or_insert(Sight::Nothing);
            *known = sight(representation, &variable, method, line).max(*known);
        }
        let best = *sights.values().max()?;
        if sights.values().all(|&sight| sight == best) {
            return None;
        }
        methods.retain(|&method| sights[&home(method)] == best);
        let is_owner = |&lambda: &MethodId| {
            let holds_body = representation.translation(lambda).moved_from_line().is_none();
            let is_made_in_scope = methods.iter().any(|&maker| makes(program, maker, home(lambda)));
            program.is_lambda_body(home(lambda)) && holds_body && !is_made_in_scope
        };
        Some(Scope { owners: methods.iter().copied().filter(is_owner).collect(), methods })
    }

    /// A record as the variable's own occurrences count it. `None` if it is of code that does not see the variable.
    pub fn view(&self, head: Head, template: &Template) -> Option<Head> {
        let enters = template.nodes.first().is_some_and(|first| first.statement.sort == Sort::Entry);
        let starts_occurrence = head.starts_occurrence || enters && self.owners.contains(&template.method);
        self.methods.contains(&template.method).then_some(Head { starts_occurrence, ..head })
    }
}

fn sight(representation: &Representation<'_>, variable: &Variable<'_>, method: MethodId, line: Line) -> Sight {
    let meanings = &representation.translation(method).meanings;
    let on_line = meanings.indices().filter(|&insn| meanings[insn].line == Some(line.number));
    let mentioned = on_line.clone().filter_map(|insn| variable.mention(method, insn));
    let mentioned = mentioned.map(|mention| if mention.is_local { Sight::Local } else { Sight::Field });
    let in_scope = on_line.take(1).filter_map(|first| variable.in_scope_at(method, first, line).ok());
    let in_scope = in_scope.map(|held| if matches!(held, Subject::Local { .. }) { Sight::Local } else { Sight::Field });
    mentioned.chain(in_scope).max().unwrap_or(Sight::Nothing)
}

/// Whether `maker` has an instruction that makes the lambda with this body.
fn makes(program: &Program, maker: MethodId, lambda: MethodId) -> bool {
    let (class, body) = (program.class(program.owner(maker)), program.member(lambda));
    let target = |op: &Op| match op {
        Op::Invoke(invoke) => class.pool.member(class.lambda_target(invoke.method)?).ok(),
        _ => None,
    };
    let ops = program.body(maker).into_iter().flat_map(|code| &code.code.ops);
    ops.filter_map(target).any(|made| (made.name, made.descriptor) == (&*body.name, &*body.descriptor))
}
