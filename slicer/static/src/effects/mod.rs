//! AJANA's object effect analysis (Xu and Rountev, 2008, section 4), for each shadow that has advice.
//!
//! [`passed`] finds the objects that the shadow is given. [`aliases`] follows them through the advice, the operation
//! and all that those call. [`paths`] keeps of the flow graphs what happens to one object, as an [`automaton`], which
//! [`expression`] writes out.

mod aliases;
mod automaton;
mod expression;
mod facts;
mod objects;
mod passed;
mod paths;

use crate::sdg::{Linked, World};
use aliases::Aliases;
use automaton::Automaton;
use ddst_answer::{ObjectEffects, Sequences, ShadowEffects, construct};
use objects::{Event, Object};
use passed::ShadowScope;
use paths::EffectGraphs;
use rayon::prelude::*;
use std::collections::BTreeMap;

pub fn of_shadows(world: &World<'_>, linked: &Linked<'_>) -> Vec<ShadowEffects> {
    let facts = facts::ProcedureFacts::of(world, linked);
    let procedures: Vec<_> = linked.procedures.indices().collect();
    let scopes = procedures.into_par_iter().flat_map(|procedure| passed::scopes_in(world, linked, procedure));
    let mut shadows: Vec<ShadowEffects> =
        scopes.map(|scope| of_shadow(&Aliases::of(world, linked, &facts, &scope), &scope)).collect();
    shadows.sort_by(|a, b| a.shadow.cmp(&b.shadow));
    shadows
}

fn of_shadow(aliases: &Aliases<'_>, scope: &ShadowScope) -> ShadowEffects {
    let (mut events, mut paths) = (aliases.events(), EffectGraphs::new(aliases, scope));
    (0..scope.objects.len()).for_each(|root| _ = events.entry(Object::Passed(root, Default::default())).or_default());
    let describe = |(object, events): (Object, BTreeMap<_, _>)| {
        let Object::Passed(root, fields) = &object else { return None };
        let names = fields.iter().map(|&field| aliases.field_name(field).unwrap_or("(generated)"));
        let (root_name, _) = &scope.objects[*root];
        let name = [root_name.as_str()].into_iter().chain(names).collect::<Vec<_>>().join(".");
        let (calls, fields) = events.into_iter().partition(|(event, _)| matches!(event, Event::Call(_)));
        let [calls, fields] =
            [calls, fields].map(|events| sequences(&paths.effect_graph(&object, &events), events.into_keys()));
        Some(construct!(ObjectEffects { object: name, calls, fields }))
    };
    construct!(ShadowEffects {
        shadow: scope.shadow.clone(),
        objects: events.into_iter().filter_map(describe).collect(),
        complete: aliases.is_complete,
    })
}

fn sequences<'a>(graph: &Automaton, events: impl Iterator<Item = Event<'a>>) -> Sequences {
    let names: Vec<String> = events.map(|event| event.to_string()).collect();
    let edges = graph
        .states
        .iter()
        .enumerate()
        .flat_map(|(from, state)| state.next.iter().map(move |(&event, &to)| (from, event, to)));
    construct!(Sequences {
        expression: expression::of(graph, &names),
        edges: edges.map(|(from, event, to)| (from, names[event].clone(), to)).collect(),
        final_states: (0..graph.states.len()).filter(|&state| graph.states[state].returns).collect(),
    })
}
