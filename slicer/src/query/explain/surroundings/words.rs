//! The arc kind of a link, and how its later end follows from the earlier.

use super::neighbourhood::Link;
use crate::Error;
use crate::query::Analysis;
use crate::query::explain::how::Departure;
use ddst_answer::{ArcKind, Dependence, Focus, How, Tie};
use ddst_aspectj::written_field_name;
use ddst_bytecode::{Insn, Op};
use ddst_engines::graph::{Marks, Record, Walker};
use ddst_program::statement::Statement;
use ddst_program::translation::Role;
use ddst_replay::NodeId;

impl Analysis<'_> {
    pub(super) fn tie(&self, link: &Link, focus: Focus) -> Result<Tie, Error> {
        let library = link.passage.library.and_then(|file| self.run.program.library(file));
        let is_address = link.passage.dependence == Dependence::Address;
        Ok(Tie {
            is_address,
            near: link.near,
            far: link.far,
            kind: self.arc_kind(link),
            how: self.how_of(link)?,
            focus,
            library,
        })
    }

    fn arc_kind(&self, Link { cause, passage, effect, .. }: &Link) -> ArcKind {
        let entered = passage.entered.map(|(method, _)| self.representation.translation(method).role);
        let outcome = || self.timeline().outcome(&self.run.program, cause.node, cause.operation?.statement);
        match passage.dependence {
            _ if passage.omission.is_some() => ArcKind::Potential,
            _ if passage.is_woven || matches!(entered, Some(Role::Advice(_) | Role::Beneath { .. })) => {
                ArcKind::Weaving
            }
            Dependence::Control if outcome() == Some(false) => ArcKind::ControlFalse,
            Dependence::Control => ArcKind::ControlTrue,
            _ if self.timeline().is_carried(cause.node, effect.node) => ArcKind::DataLoopCarried,
            _ => ArcKind::DataLoopIndependent,
        }
    }

    fn how_of(&self, &Link { cause, passage, effect, .. }: &Link) -> Result<How, Error> {
        let representation = &self.representation;
        let name = effect.read.and_then(|(method, insn)| representation.mention_at(method, insn));
        let name = name.and_then(|mention| written_field_name(mention.0)).map(str::to_owned);
        let Some(operation) = cause.operation else {
            return Ok(if name.is_some() { How::Wrote(name) } else { How::Computed });
        };
        // A local that holds what no line has stored is a parameter.
        let parameter =
            effect.read.filter(|read| representation.has_written_parameters(read.0)).and_then(|(method, insn)| {
                let Op::Load(_, slot) = self.run.program.body(method)?.code.ops[insn] else { return None };
                Some((method, slot))
            });
        let departure = Departure { passage, parameter, ..Departure::from(operation) };
        Ok(match (departure.how(effect.node, representation, &self.timeline().calls), name) {
            (How::AdviceReturned { advice, .. }, _) => {
                let mut copies =
                    Copies { analysis: self, marks: Marks::default(), next: NodeId::NONE, has_changed: None };
                copies.go_to(cause.node);
                self.graph.walk_back(&mut copies)?;
                copies.has_changed.map_or(How::Returned, |has_changed| How::AdviceReturned { advice, has_changed })
            }
            (How::Wrote(None), name) => How::Wrote(name),
            (How::Computed | How::Located, Some(name)) if self.line_writes(operation.statement, &name) => {
                How::Wrote(Some(name))
            }
            (How::Computed | How::Located, Some(name)) => How::Supplied(name),
            (how, _) => how,
        })
    }

    /// Whether the statement's line assigns to `name`. Where it does so through the weaver's code, the write has no node.
    fn line_writes(&self, Statement { method, insn, .. }: Statement, name: &str) -> bool {
        let translation = self.representation.translation(method);
        let is_on_line = |other: Insn| translation.meanings[other].line == translation.meanings[insn].line;
        let mut mentions = translation.field_uses.iter().filter(|field| is_on_line(field.insn));
        mentions.any(|field| {
            field.name == name && self.representation.mention_at(method, field.insn).is_some_and(|it| it.1.is_write)
        })
    }

    fn op(&self, statement: Statement) -> &Op {
        self.run.program.body(statement.method).map_or(&Op::Nop, |body| &body.code.ops[statement.insn])
    }
}

/// Follows what an around advice returns back through its locals, to see whether `proceed` gave it.
struct Copies<'a> {
    analysis: &'a Analysis<'a>,
    marks: Marks,
    next: NodeId,
    /// Stays `None` if the value has been through the heap, where an earlier `proceed` may have left it.
    has_changed: Option<bool>,
}

impl Copies<'_> {
    fn go_to(&mut self, node: NodeId) {
        self.next = node;
        self.marks.insert(node.0);
    }
}

impl Walker for Copies<'_> {
    fn marks(&self) -> &Marks {
        &self.marks
    }

    fn visit(&mut self, record: Record<'_>) {
        let (analysis, head) = (self.analysis, record.head);
        let template = &analysis.graph.templates()[head.template];
        while let Some(node) =
            self.next.0.checked_sub(head.first_node.0).and_then(|offset| template.nodes.get(offset as usize))
        {
            self.next = NodeId::NONE;
            if matches!(analysis.op(node.statement), Op::Put(_) | Op::ArrayStore(_)) {
                return;
            }
            match node.arcs.iter().find(|arc| arc.1 == Dependence::Value).filter(|_| node.is_copy) {
                None => self.has_changed = Some(true),
                Some(&(source, _))
                    if record.node(source) < head.first_node
                        && analysis.representation.follows_proceed(template.method, template.first_insn)
                        && analysis.effect(head.first_node, template, source).read.is_none() =>
                {
                    self.has_changed = Some(false)
                }
                Some(&(source, _)) => self.go_to(record.node(source)),
            }
        }
    }
}
