//! The effect graph of one object: the flow graphs of a shadow and its callees, less all that is no event on it.

use super::aliases::{Aliases, ContextId, OperationEffect};
use super::automaton::{Automaton, Nfa, Node};
use super::objects::{Event, Object};
use super::passed::ShadowScope;
use crate::sdg::procedure::{Block, OperationKind};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// This builds the effect graphs of one shadow's objects, one object at a time.
pub struct EffectGraphs<'a> {
    aliases: &'a Aliases<'a>,
    scope: &'a ShadowScope,
    callers: IndexVec<ContextId, Vec<ContextId>>,
    /// How each context can end. That is all there is to one in which nothing happens to the object.
    endings: FxHashMap<ContextId, Rc<Automaton>>,
    object: Object,
    /// The events of that object. An automaton names an event by its position here.
    events: Vec<Event<'a>>,
    /// The contexts in or beneath which those happen, with their automata once known.
    concerned: FxHashMap<ContextId, Option<Rc<Automaton>>>,
}

impl<'a> EffectGraphs<'a> {
    pub fn new(aliases: &'a Aliases<'a>, scope: &'a ShadowScope) -> Self {
        let mut callers: IndexVec<ContextId, Vec<ContextId>> = aliases.contexts.iter().map(|_| Vec::new()).collect();
        for (caller, context) in aliases.contexts.iter_enumerated() {
            let callees = context.effects.values().flat_map(|effect| effect.callees.iter().chain(&effect.callbacks));
            callees.for_each(|&callee| callers[callee].push(caller));
        }
        let (endings, events, concerned) = Default::default();
        EffectGraphs { aliases, scope, callers, endings, object: Object::Other, events, concerned }
    }

    /// Its final states are those in which the shadow ends, normally or by a `throw` statement.
    pub fn effect_graph(&mut self, object: &Object, events: &BTreeMap<Event<'a>, Vec<ContextId>>) -> Automaton {
        (self.object, self.events) = (object.clone(), events.keys().copied().collect());
        self.concerned.clear();
        let mut pending: Vec<ContextId> = events.values().flatten().copied().collect();
        while let Some(context) = pending.pop() {
            pending.extend(
                self.concerned.insert(context, None).is_none().then(|| &self.callers[context]).into_iter().flatten(),
            );
        }
        self.of(ContextId::new(0)).ended()
    }

    fn of(&mut self, context: ContextId) -> Rc<Automaton> {
        let concerned = self.concerned.get(&context);
        if let Some(known) = concerned.map_or(self.endings.get(&context), Option::as_ref) {
            return known.clone();
        }
        // A recursive call may do anything, since what it does is not regular.
        let any = Rc::new(Automaton::any(if concerned.is_some() { self.events.len() } else { 0 }));
        self.note(context, any.clone());
        let built = self.nfa(context).finish().map_or(any, Rc::new);
        self.note(context, built.clone());
        built
    }

    fn note(&mut self, context: ContextId, automaton: Rc<Automaton>) {
        match self.concerned.get_mut(&context) {
            Some(known) => *known = Some(automaton),
            None => _ = self.endings.insert(context, automaton),
        }
    }

    fn nfa(&mut self, id: ContextId) -> Nfa {
        let context = &self.aliases.contexts[id];
        let (procedure, mut nfa) = (&self.aliases.linked.procedures[context.procedure], Nfa::default());
        let starts: Vec<Node> = procedure.blocks.iter().map(|_| nfa.node()).collect();
        let (insns, mut has_started) =
            ((id == 0).then_some(&self.scope.insns).filter(|insns| *insns.start() > 0), false);
        if insns.is_none() {
            nfa.skip(Nfa::START, starts[0]);
        }
        for (block, &start) in procedure.blocks.iter().zip(&starts) {
            let (first_node, mut throwing) = (nfa.node(), Vec::new());
            let mut at = first_node;
            nfa.skip(start, at);
            for &value in &block.operations {
                let operation = &procedure.operations[value];
                if id == 0 && !self.scope.insns.contains(&operation.insn) {
                    nfa.skip(at, Nfa::RETURNED);
                    at = nfa.node();
                    continue;
                }
                if insns.is_some() && !std::mem::replace(&mut has_started, true) {
                    at = nfa.node();
                    nfa.skip(Nfa::START, at);
                }
                if let Some(effect) = context.effects.get(&value) {
                    at = self.add_effect(&mut nfa, at, effect, &mut throwing);
                }
                match operation.kind {
                    OperationKind::Return => nfa.skip(at, Nfa::RETURNED),
                    OperationKind::Throw(_) => throwing.push(at),
                    _ => {}
                }
            }
            block.successors.iter().for_each(|next| nfa.skip(at, starts[next.index()]));
            self.add_handlers(&mut nfa, (id, block), &starts, first_node, &throwing);
        }
        nfa
    }

    /// Adds the event and the callees of one operation, starting from the node `at`. Gives the node after them.
    fn add_effect(
        &mut self,
        nfa: &mut Nfa,
        mut at: Node,
        effect: &OperationEffect<'_>,
        throwing: &mut Vec<Node>,
    ) -> Node {
        if let Some((event, objects)) = effect.event.as_ref().filter(|(_, objects)| objects.contains(&self.object))
            && let Ok(event) = self.events.binary_search(event)
        {
            let after = nfa.node();
            nfa.edge(at, event, after);
            if objects.len() > 1 {
                nfa.skip(at, after);
            }
            at = after;
        }
        let after = nfa.node();
        for &callee in &effect.callees {
            throwing.extend(nfa.embed(&self.of(callee), at, after));
        }
        if effect.callees.is_empty() || effect.has_other_callee {
            let untraced = nfa.node();
            nfa.skip(at, untraced);
            for &callback in &effect.callbacks {
                throwing.extend(nfa.embed(&self.of(callback), untraced, untraced));
            }
            nfa.skip(untraced, after);
            throwing.extend(effect.may_throw.then_some(untraced));
        }
        after
    }

    /// A `catch` block can be reached from anywhere in the block. A handler that only throws on, as those of `finally`
    /// and of after advice do, is reached from `throw` statements alone, or else every prefix of a path would be a path.
    fn add_handlers(
        &self,
        nfa: &mut Nfa,
        (id, block): (ContextId, &Block<'_>),
        starts: &[Node],
        first_node: Node,
        throwing: &[Node],
    ) {
        let procedure = &self.aliases.linked.procedures[self.aliases.contexts[id].procedure];
        let translation = procedure.origin.method().map(|method| self.aliases.world.representation.translation(method));
        for handler in &block.handlers {
            let start = procedure.operations[handler.catch].insn;
            let is_generated = translation.is_some_and(|translation| translation.generated_handlers.contains(&start));
            let is_outside = id == 0 && !self.scope.insns.contains(&start);
            let anywhere = (first_node..nfa.len()).filter(|_| handler.is_catch && !is_generated && !is_outside);
            anywhere.chain(throwing.iter().copied()).for_each(|node| nfa.skip(node, starts[handler.block.index()]));
        }
        if !block.handlers.iter().any(|handler| handler.class == "java/lang/Throwable") {
            throwing.iter().for_each(|&node| nfa.skip(node, Nfa::THREW));
        }
    }
}
