//! Picks the nodes that a slice starts from, out of the records of the criterion's occurrences as they go by.

use super::Variable;
use crate::Error;
use crate::query::Query;
use ddst_answer::{Dependence, Deps, Direction, Focus};
use ddst_aspectj::{Mention, Representation};
use ddst_program::Line;
use ddst_program::statement::Sort;
use ddst_replay::{Head, Inspection, Node, NodeId, OccurrenceId, Source, Subject, Template, TemplateId, Templates};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What one occurrence has done with the variable so far.
#[derive(Clone, Default)]
struct Usage {
    /// Its first record, and that record's template.
    first: Option<(u64, TemplateId)>,
    mention: Option<Mention>,
    value: SmallVec<[NodeId; 4]>,
    fields: Option<Inspection>,
    /// The nodes of those fields or, while there is no mention, of the variable itself, if a live replay gave them on
    /// the spot.
    seen: Option<Vec<NodeId>>,
}

/// A seed collector is shown the records of a line's chosen occurrences. It collects the nodes that the line computed
/// or, if the query names a variable, the nodes that give that variable its value.
#[derive(Clone)]
pub struct SeedCollector<'a> {
    representation: &'a Representation<'a>,
    variable: Option<Variable<'a>>,
    focus: Option<&'a Focus>,
    is_backward: bool,
    deps: Deps,
    pub nodes: Vec<NodeId>,
    usages: FxHashMap<OccurrenceId, Usage>,
    /// The usages of a lambda's earlier calls, whose occurrence has the same id as that of a later call.
    earlier: Vec<Usage>,
    /// For each template, the nodes that count, as bits.
    computed: FxHashMap<TemplateId, u64>,
}

impl<'a> SeedCollector<'a> {
    pub fn new(representation: &'a Representation<'a>, query: &'a Query) -> Self {
        let variable = query.variable.as_deref().map(|name| Variable::new(representation, name));
        let (is_backward, deps) = (query.direction == Direction::Backward, query.deps);
        let (nodes, usages, earlier, computed) = Default::default();
        SeedCollector {
            representation,
            variable,
            focus: query.focus.as_ref(),
            is_backward,
            deps,
            nodes,
            usages,
            earlier,
            computed,
        }
    }

    /// Has the variable's name mean what it does at another level.
    pub fn naming_as(self, names: &'a Representation<'a>, query: &'a Query) -> Self {
        SeedCollector { variable: query.variable.as_deref().map(|name| Variable::new(names, name)), ..self }
    }

    /// Forgets the occurrences so far.
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.usages.clear();
        self.earlier.clear();
    }

    /// The nodes that a later record may still replace, and that are not yet among the others.
    pub fn undecided(&self) -> impl Iterator<Item = NodeId> {
        let usages = self.usages.values().chain(&self.earlier);
        usages.flat_map(|usage| usage.value.iter().chain(usage.seen.iter().flatten()).copied())
    }

    /// The node for the control that an occurrence ran under, given the occurrence's first record.
    pub fn control(head: Head, template: &Template, input: impl Fn(u8) -> NodeId) -> NodeId {
        let enters = template.nodes.first().is_some_and(|first| first.statement.sort == Sort::Entry);
        if enters { head.first_node } else { input(0) }
    }

    /// `number` counts the run's records from 0.
    pub fn add(&mut self, number: u64, head: Head, template: &Template, input: impl Fn(u8) -> NodeId) {
        if let Some(focus) = self.focus {
            let on_line = (0..head.node_count).filter(|node| template.nodes_on_line >> node & 1 != 0);
            return self.nodes.extend(on_line.map(|node| head.first_node.plus(node)).filter(|it| focus.contains(it.0)));
        }
        if head.starts_occurrence && self.is_backward && self.deps.follows(Dependence::Control) {
            self.nodes.push(SeedCollector::control(head, template, &input));
        }
        let Some(variable) = &self.variable else {
            let is_argument =
                |node: &Node| self.is_backward && self.representation.is_argument(template.method, node.statement.insn);
            let arguments =
                || template.nodes.iter().rev().fold(0, |bits, node| bits << 1 | u64::from(is_argument(node)));
            let computed = *self.computed.entry(head.template).or_insert_with(|| template.nodes_on_line & !arguments());
            return self.nodes.extend(
                (0..head.node_count).filter(|node| computed >> node & 1 != 0).map(|node| head.first_node.plus(node)),
            );
        };
        let node_of = |source| match source {
            Source::Input(position) => input(position),
            Source::Node(node) => head.first_node.plus(node),
        };
        let is_followed =
            |dependence| if self.is_backward { self.deps.follows(dependence) } else { dependence == Dependence::Value };
        if head.starts_occurrence {
            self.earlier.extend(self.usages.remove(&head.occurrence));
        }
        let usage = self.usages.entry(head.occurrence).or_default();
        usage.first.get_or_insert((number, head.template));
        for access in &template.accesses {
            let Some(mention) =
                variable.mention(template.method, access.insn).filter(|&mention| Some(mention) >= usage.mention)
            else {
                continue;
            };
            if mention.is_write || Some(mention) > usage.mention {
                usage.value.clear();
            }
            usage.value.extend(access.value.iter().filter(|arc| is_followed(arc.1)).map(|arc| node_of(arc.0)));
            // A loop on one line reads the same few nodes again and again.
            if usage.value.len() == usage.value.capacity() {
                usage.value.sort_unstable();
                usage.value.dedup();
            }
            (usage.mention, usage.seen) = (Some(mention), None);
            usage.fields =
                mention.is_object.then_some(Inspection { record: number, subject: Subject::FieldsOf(access.register) });
        }
    }

    /// What [`SeedCollector::finish`] may want to know of the record that was added last.
    pub fn question(&self, number: u64, head: Head, template: &Template) -> Option<Subject> {
        let (variable, usage) = (self.variable.as_ref()?, self.usages.get(&head.occurrence)?);
        match &usage.fields {
            Some(fields) => (fields.record == number).then(|| fields.subject.clone()),
            None if usage.mention.is_none() && usage.first?.0 == number => {
                variable.in_scope_at(template.method, template.first_insn, template.line?).ok()
            }
            None => None,
        }
    }

    pub fn answer(&mut self, occurrence: OccurrenceId, nodes: Vec<NodeId>) {
        self.usages.entry(occurrence).or_default().seen = Some(nodes);
    }

    /// Completes the nodes as far as records can. Gives what replay must be asked for the rest.
    pub fn finish(&mut self, line: Line, templates: &Templates) -> Result<Vec<Inspection>, Error> {
        let mut inspections = Vec::new();
        let usages = self.usages.drain().map(|(_, usage)| usage).chain(self.earlier.drain(..));
        for (usage, variable) in usages.zip(self.variable.iter().cycle()) {
            self.nodes.extend(usage.value);
            if let Some(seen) = usage.seen {
                self.nodes.extend(seen);
                continue;
            }
            inspections.extend(usage.fields);
            if let (None, Some((record, template))) = (usage.mention, usage.first) {
                let Template { method, first_insn, .. } = templates[template];
                inspections.push(Inspection { record, subject: variable.in_scope_at(method, first_insn, line)? });
            }
        }
        Ok(inspections)
    }
}
