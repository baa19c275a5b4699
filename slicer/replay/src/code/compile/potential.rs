//! What is compiled otherwise in a replay that finds [potential dependences](crate::potential).

use super::Compiler;
use super::symbols::Symbol;
use crate::code::register::Register;
use crate::code::segment::{Action, NodeRef};
use crate::potential::{Guess, GuessedRead};
use ddst_answer::{Dependence, Provenance};
use ddst_bytecode::{Access, Insn, Op};
use ddst_modref::FieldKey;
use ddst_program::statement::Sort;
use ddst_program::translation::{Act, Author};

impl Compiler<'_, '_> {
    /// Whether the arm that this branch skips is looked at.
    pub(super) fn is_watched(&self, branch: Insn) -> bool {
        let meaning = self.routine.translation.meanings[branch];
        self.code.arms.is_some()
            && !self.routine.is_test_framework
            && (meaning.author == Author::Programmer || matches!(meaning.act, Act::Residue(Some(_))))
    }

    /// Makes the branch's node. A potential dependence brings in what the branch tested, but not how it was reached.
    /// So that gets a node of its own, which is left in the register above the stack.
    pub(super) fn watched_branch(&mut self, insn: Insn, operands: &[(&Symbol, Dependence)]) -> NodeRef {
        let control = self.control(self.routine.translation.meanings[insn].control);
        let needs = self.symbols.needs((control, Dependence::Control), operands);
        let values = Vec::from_iter(needs.iter().copied().filter(|need| need.1 != Dependence::Control));
        let tested = self.symbols.node(insn, Sort::Code, &values);
        self.symbols.set_node(self.routine.stack(self.symbols.stack.len()), tested);
        self.symbols.node(insn, Sort::Code, &needs)
    }

    /// `index` is the register of an element's index.
    fn guessed_read(&mut self, insn: Insn, index: Register) -> Option<GuessedRead> {
        let (program, class) = (self.code.representation.program, self.routine.class);
        match self.routine.body.code.ops[insn] {
            _ if self.code.arms.is_none() => None,
            Op::ArrayLoad(_) => Some(GuessedRead::Element(index)),
            Op::Get(access) => {
                let member = program.class(class).pool.member(access.field).ok()?;
                let (class, position) = program.resolve_field(class, member).traced()?;
                let is_constant = access.is_static && program.class(class).fields[position].access.has(Access::FINAL);
                let guess = if access.is_static { Guess::Static } else { Guess::Field(FieldKey { class, position }) };
                let is_guessed = !is_constant && program.provenance_of(class) != Provenance::Library;
                self.field(access).filter(|_| is_guessed).map(|field| GuessedRead::Field(guess, field))
            }
            _ => None,
        }
    }

    pub(super) fn add_guesses(&mut self, insn: Insn, loaded: Register, object: Register, index: Register) {
        if let Some(read) = self.guessed_read(insn, index) {
            self.symbols.perform(Action::AddGuesses { loaded, object, read: self.code.reads.push(read) });
        }
    }

    /// Guesses make nodes ahead of the segment's record, so they cannot follow an action that uses the record's own.
    pub(super) fn must_guess_first(&mut self, insn: Insn) -> bool {
        let uses_base = |action: &Action| {
            use Action::*;
            matches!(
                action,
                Allocate { .. } | StoreSlot { .. } | StoreElement { .. } | StoreField { .. } | StoreState { .. }
            )
        };
        self.guessed_read(insn, Register::EMPTY).is_some() && self.symbols.actions().iter().any(uses_base)
    }
}
