//! AJANA's object effect analysis (Xu and Rountev, 2008, section 4), for each shadow that has advice.
//!
//! [`passed`] finds the objects that the shadow is given. [`aliases`] follows them through the advice, the operation
//! and all that those call. [`paths`] keeps of the flow graphs what happens to one object, as an [`automaton`], which
//! [`expression`] writes out.

mod aliases;
mod automaton;
mod expression;
mod passed;
mod paths;

use crate::answer::{ObjectEffects, Sequences, ShadowEffects};
use crate::sdg::{Heap, Linked, World};
use aliases::{Aliases, Event, Object};
use passed::Scope;
use rayon::prelude::*;

pub fn of_shadows(world: &World<'_>, linked: &Linked<'_>) -> Vec<ShadowEffects> {
    let heap = Heap::of(world, linked);
    let procedures: Vec<_> = linked.procedures.indices().collect();
    let scopes = procedures.into_par_iter().flat_map(|procedure| passed::scopes_in(world, linked, procedure));
    let mut shadows: Vec<ShadowEffects> =
        scopes.map(|scope| of_shadow(&Aliases::of(world, linked, &heap, &scope), &scope)).collect();
    shadows.sort_by(|a, b| a.shadow.cmp(&b.shadow));
    shadows
}

fn of_shadow(aliases: &Aliases<'_>, scope: &Scope) -> ShadowEffects {
    let mut objects = aliases.affected();
    objects.extend((0..scope.objects.len()).map(|root| Object::Passed(root, Default::default())));
    let describe = |object: &Object| {
        let Object::Passed(root, fields) = object else { return None };
        let names = fields.iter().map(|&field| aliases.field_name(field).unwrap_or("(generated)"));
        let name = [scope.objects[*root].0.as_str()].into_iter().chain(names).collect::<Vec<_>>().join(".");
        let [calls, fields] = [true, false].map(|wants_calls| sequences(aliases, scope, object, wants_calls));
        Some(ObjectEffects { object: name, calls, fields })
    };
    ShadowEffects {
        shadow: scope.shadow.clone(),
        objects: objects.iter().filter_map(describe).collect(),
        complete: aliases.is_complete,
    }
}

fn sequences(aliases: &Aliases<'_>, scope: &Scope, object: &Object, wants_calls: bool) -> Sequences {
    let events: Vec<Event<'_>> =
        aliases.events_of(object).into_iter().filter(|own| matches!(own, Event::Call(_)) == wants_calls).collect();
    let graph = paths::effect_graph(aliases, scope, object, &events);
    let names: Vec<String> = events.iter().map(Event::to_string).collect();
    let edges = graph
        .states
        .iter()
        .enumerate()
        .flat_map(|(from, state)| state.next.iter().map(move |(&event, &to)| (from, event, to)));
    Sequences {
        expression: expression::of(&graph, &names),
        edges: edges.map(|(from, event, to)| (from, names[event].clone(), to)).collect(),
        final_states: (0..graph.states.len()).filter(|&state| graph.states[state].returns).collect(),
    }
}
