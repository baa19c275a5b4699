//! The stack and its variables, as some occurrences start.

use super::Checked;
use crate::interpreter::{Watcher, watch};
use crate::scene::Scene;
use crate::{Expression, Unanswerable};
use ddst_answer::{StackFrame, construct};
use ddst_program::Line;
use ddst_replay::{OccurrenceId, Occurrences, Replay};

/// The stack at one occurrence.
pub struct FoundState {
    pub occurrence: OccurrenceId,
    pub thread: usize,
    pub frames: Vec<StackFrame>,
}

struct Photographer<'q> {
    left: Occurrences,
    only: Option<&'q Expression>,
    depth: usize,
    found: Result<Vec<FoundState>, Unanswerable>,
}

impl Photographer<'_> {
    fn frames(&self, scene: &mut Scene<'_, '_, '_, '_>) -> Result<Vec<StackFrame>, Unanswerable> {
        let mut frames = Vec::new();
        for position in scene.frames() {
            let (variables, statics) = match (self.only, frames.is_empty()) {
                (Some(only), true) => (vec![only.evaluate(scene)?], Vec::new()),
                (Some(_), false) => Default::default(),
                (None, is_top) => {
                    let class = scene.home_class().filter(|_| is_top);
                    (scene.locals(position), class.map(|class| scene.fields(class, None)).unwrap_or_default())
                }
            };
            let [variables, statics] =
                [variables, statics].map(|all| all.iter().map(|it| scene.opened(it, self.depth)).collect());
            let (frame, representation) = (&scene.world.thread.frames[position], scene.world.code.representation);
            let line = frame.method.translation.line(frame.line.map_or(0, |line| line.0));
            frames.push(construct!(StackFrame {
                member: frame.method.translation.member.clone(),
                location: representation.location(line),
                origin: representation.program.provenance(line.file),
                variables,
                statics,
            }));
        }
        Ok(frames)
    }
}

impl Watcher for Photographer<'_> {
    fn needs_heap(&self) -> bool {
        true
    }

    fn start(&mut self, _: Line, occurrence: OccurrenceId, scene: &mut Scene<'_, '_, '_, '_>) {
        if self.left.remove(&occurrence) {
            scene.begin_looking();
            match (self.frames(scene), &mut self.found) {
                (Ok(frames), Ok(found)) => {
                    found.push(FoundState { occurrence, thread: scene.world.thread.number, frames })
                }
                (Err(refusal), found @ Ok(_)) => *found = Err(refusal),
                _ => {}
            }
        }
    }

    fn is_done(&self) -> bool {
        self.left.is_empty() || self.found.is_err()
    }
}

/// Objects are opened to `depth`. With `only`, that expression takes the place of the variables.
pub fn states(
    replay: &Replay<'_>,
    at: Occurrences,
    only: Option<&Expression>,
    depth: usize,
) -> Result<Checked<Vec<FoundState>>, Unanswerable> {
    let (photographer, warnings) =
        watch(replay, || Photographer { left: at.clone(), only, depth, found: Ok(Vec::new()) });
    Ok(Checked { answer: photographer.found?, warnings })
}
