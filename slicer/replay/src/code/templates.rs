//! Numbers the templates of a replay.

use crate::code::segment::SegmentKey;
use crate::records::template::{Template, TemplateId, Templates};
use ddst_program::statement::Statement;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The templates made so far. Each is made once, so that its number stays if its code is compiled again.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct TemplateStore {
    pub all: Templates,
    /// Those that hold one node, for a throw or an untraced call, by its statement and its number of inputs.
    pub single_nodes: FxHashMap<(Statement, u8), TemplateId>,
    of_segments: FxHashMap<SegmentKey, TemplateId>,
}

impl TemplateStore {
    /// The number of the segment's template. It is `template` unless the segment has been compiled before.
    pub fn of_segment(&mut self, segment: SegmentKey, template: Template) -> TemplateId {
        *self.of_segments.entry(segment).or_insert_with(|| self.all.push(template))
    }

    /// The segment means something else from now on, and so will get a new template.
    pub fn retire(&mut self, segment: SegmentKey) {
        self.of_segments.remove(&segment);
    }
}
