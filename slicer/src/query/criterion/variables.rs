//! What a variable's name means at a line.

use super::expression_at;
use crate::Error;
use ddst_aspectj::{Mention, Representation};
use ddst_bytecode::probes::has_identity;
use ddst_bytecode::{Insn, Member};
use ddst_program::{ClassId, Line, MethodId};
use ddst_replay::Subject;
use ddst_source::UNKNOWN_OBJECT;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The variable that a query names. It finds the instructions that read or write a variable of that name.
#[derive(Clone)]
pub struct Variable<'a> {
    representation: &'a Representation<'a>,
    given: &'a str,
    name: &'a str,
    /// `this.total` or `order.total` can only be a field.
    is_qualified: bool,
    mentions: RefCell<FxHashMap<(MethodId, Insn), Option<Mention>>>,
}

impl<'a> Variable<'a> {
    pub fn new(representation: &'a Representation<'a>, given: &'a str) -> Self {
        let name = given.rsplit('.').next().unwrap_or(given).trim();
        Variable { representation, given, name, is_qualified: given.contains('.'), mentions: RefCell::default() }
    }

    pub fn mention(&self, method: MethodId, insn: Insn) -> Option<Mention> {
        *self.mentions.borrow_mut().entry((method, insn)).or_insert_with(|| self.find_mention(method, insn))
    }

    fn find_mention(&self, method: MethodId, insn: Insn) -> Option<Mention> {
        let (name, mention) = self.representation.mention_at(method, insn)?;
        let fits = || !self.is_qualified || !mention.is_local && self.has_its_qualifier(method, insn);
        (name == self.name && fits()).then_some(mention)
    }

    /// Whether `a.size` means this use of a field `size`. If its line has no `a.size`, any such field will do, except
    /// that another object's never passes for `this.size`.
    fn has_its_qualifier(&self, method: MethodId, insn: Insn) -> bool {
        let (meanings, given) = (&self.representation.translation(method).meanings, self.given.trim());
        let spelled = |insn| expression_at(self.representation, method, insn);
        let own = spelled(insn).unwrap_or_default();
        let owner = own.rsplit_once('.').map_or(UNKNOWN_OBJECT, |(owner, _)| owner);
        let qualifier = given.rsplit_once('.').map_or("", |(qualifier, _)| qualifier);
        let mut on_line = meanings.indices().filter(|&other| meanings[other].line == meanings[insn].line);
        let may_be_this = owner == UNKNOWN_OBJECT || owner.starts_with(char::is_uppercase);
        owner == qualifier
            || (qualifier != "this" || may_be_this) && !on_line.any(|other| spelled(other).as_deref() == Some(given))
    }

    /// The variable as it stands when a line that does not mention it is reached.
    pub fn in_scope_at(&self, method: MethodId, from: Insn, line: Line) -> Result<Subject, Error> {
        let (program, translation) = (self.representation.program, self.representation.translation(method));
        let on_line = |&insn: &Insn| {
            translation.meanings[insn].opens_join_point.or(translation.meanings[insn].line) == Some(line.number)
        };
        let insn = translation.meanings.indices().skip(from.index()).find(on_line).unwrap_or(from);
        let locals = translation.variables.iter().filter(|local| local.range.contains(&insn));
        if let Some(local) = locals.clone().find(|local| &*local.name == self.name && !self.is_qualified) {
            return Ok(Subject::Local { slot: local.slot, is_object: has_identity(&local.descriptor) });
        }

        let home = program.owner(translation.home);
        let name = &program.class(home).name;
        let outer = name.rmatch_indices('$').filter_map(|(end, _)| program.find_class(home, &name[..end]));
        let supertypes = program.supertypes(home).into_iter().map(|class| (class, translation.this.is_some()));
        let fields: Vec<(ClassId, &Member)> = (supertypes.chain(outer.map(|class| (class, false))))
            .flat_map(|(class, has_this)| {
                program
                    .class(class)
                    .fields
                    .iter()
                    .filter(move |field| has_this || field.is_static())
                    .map(move |field| (class, field))
            })
            .collect();
        if let Some(&(class, field)) = fields.iter().find(|(_, field)| &*field.name == self.name) {
            let (this, name) = (translation.this.unwrap_or(0), self.name.to_owned());
            return Ok(Subject::Field { this, class, name, is_object: has_identity(&field.descriptor) });
        }

        let mut in_scope: Vec<String> = Vec::new();
        let assigned =
            translation.variables.iter().filter(|local| local.range.start > 0 && on_line(&(local.range.start - 1)));
        let names = locals.chain(assigned).map(|local| &local.name).chain(fields.iter().map(|(_, field)| &field.name));
        for name in names.filter(|name| !name.contains('$')) {
            in_scope.extend((!in_scope.iter().any(|known| **known == **name)).then(|| name.to_string()));
        }
        let uses_locals = program.body(method).is_some_and(|body| body.code.max_locals > 0);
        let lacks_names = translation.variables.is_empty() && uses_locals;
        Err(Error::UnknownVariable {
            location: self.representation.location(line),
            name: self.given.to_owned(),
            in_scope,
            lacks_names,
        })
    }
}
