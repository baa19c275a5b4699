//! Questions about a run that is going on. It is replayed once, by the marking engine.

use super::pass::{Pass, Watched};
use super::reader::SliceReader;
use super::{check_is_streamable, knows_lines};
use crate::Error;
use crate::query::criterion::Resolver;
use crate::query::{Grouping, Occurrence, Query};
use ddst_answer::{Level, Slice};
use ddst_aspectj::{Aspects, Representation};
use ddst_jdk::models::Models;
use ddst_program::Program;
use ddst_replay::live::{self, Feed};
use ddst_replay::{Summary, Templates};
use ddst_trace::Stream;
use std::io::Read;
use std::sync::mpsc::{Receiver, Sender};
use std::time::Duration;

/// A question to the replay of a JVM that may still be running.
pub struct Question {
    pub query: Query,
    pub grouping: Grouping,
    /// The time since 1970. The answer waits until all that the program did before then has been replayed.
    pub asked_at: Duration,
    pub reply_to: Sender<Reply>,
}

/// One JVM's answer to a [`Question`].
pub struct Reply {
    pub slices: Result<Vec<Slice>, Error>,
    /// The size of the trace so far. Of several JVMs, the one with the largest trace is reported.
    pub trace_bytes: usize,
    pub is_running: bool,
}

struct Follower<'a> {
    feed: &'a Feed<'a>,
    declared: &'a Query,
}

/// Replays the trace that comes in, answers `questions` on the way, and at its end gives the `declared` slices.
///
/// Any line's last occurrence can be asked for. Other occurrences, and the state of objects, only as they are declared.
pub fn follow(
    input: Box<dyn Read>,
    (level, models, own): (Level, &Models, &[String]),
    (declared, grouping): (&Query, Grouping),
    questions: Receiver<Question>,
) -> Result<Reply, ddst_trace::Error> {
    let (stream, header) = Stream::open(input)?;
    let (mut program, aspects) = (Program::of_run(&header, stream.version()), Aspects::default());
    program.set_own(own);
    let representation = Representation::new(&program, &aspects, level);
    let feed = Feed::new(stream, header, &representation);
    let is_beyond_marks = declared.variable.is_some() || declared.occurrence != Occurrence::Last;
    let is_watched = is_beyond_marks && knows_lines(declared, grouping);
    let mut pass =
        Pass::new(&representation, declared, if is_watched { Watched::Queried } else { Watched::Chosen(&[]) })
            .marking();
    pass.is_only_one = true;

    let (follower, mut waiting) = (Follower { feed: &feed, declared }, Vec::new());
    let (mut pass, summary) = live::follow(&feed, models, pass, |interim| {
        waiting.extend(questions.try_iter());
        for Question { query, grouping, reply_to, .. } in
            waiting.extract_if(.., |question| question.asked_at <= interim.reached)
        {
            let reply = follower.reply(interim.sink, interim.summary, interim.templates, &query, grouping);
            // Whoever asked may have given up.
            let _ = reply_to.send(Reply { is_running: true, ..reply });
        }
    });
    let mut reply = |query: &Query, grouping| follower.reply(&mut pass, &summary, &summary.templates, query, grouping);
    for Question { query, grouping, reply_to, .. } in waiting.into_iter().chain(questions.try_iter()) {
        let _ = reply_to.send(reply(&query, grouping));
    }
    Ok(reply(declared, grouping))
}

impl Follower<'_> {
    fn reply(
        &self,
        pass: &mut Pass<'_>,
        summary: &Summary,
        templates: &Templates,
        query: &Query,
        grouping: Grouping,
    ) -> Reply {
        let (intake, executed) = (self.feed.intake(), pass.executed(templates));
        let gaps = crate::run::gaps(intake.damage.as_ref(), &intake.untraced, summary);
        let resolver = Resolver { representation: self.feed.representation, summary, templates, executed: &executed };
        let is_as_declared = (&query.variable, query.occurrence) == (&self.declared.variable, self.declared.occurrence)
            && knows_lines(query, grouping);
        let watches = if is_as_declared { pass.watches.clone() } else { Default::default() };
        let mut reader = SliceReader { resolver, query, slices: &mut pass.slices, watches, gaps: gaps.clone() };
        let mut look_up = || {
            check_is_streamable(query)?;
            reader.look_up(pass.marks.as_ref().ok_or(Error::NothingRan)?, grouping)?.ok_or(Error::NotDeclared)
        };
        Reply {
            slices: look_up().map_err(|refusal| refusal.given(gaps)),
            trace_bytes: intake.stream.bytes_read(),
            is_running: false,
        }
    }
}
