//! What `extract` asks of a run.

use crate::Error;
use crate::query::{Analysis, Query};
use ddst_answer::Slice;
use ddst_extract::{Needs, Recorded};

impl Analysis<'_> {
    pub(crate) fn recorded(&self) -> Recorded<'_> {
        Recorded { header: self.run.trace.header(), program: &self.run.program, aspects: &self.run.aspects }
    }

    /// The plain slice of the criterion, and what its lines need in order to run again. See [`Needs::of`].
    pub(crate) fn needs(&self, query: &Query, is_divisible: impl Fn(&str) -> bool) -> Result<(Slice, Needs), Error> {
        let seeds = self.seeds(query)?;
        let slice = self.slice_from(query, &seeds, |_| false)?;
        let lines = seeds.origins.iter().map(|origin| origin.0).collect();
        let find = |replay: &ddst_replay::Replay<'_>| {
            Needs::of(replay, lines, &Vec::from_iter(seeds.nodes.iter()), is_divisible)
        };
        Ok((slice, self.replay(find)?))
    }
}
