//! What a query is: the criterion as a user names it, and the options that say which slice is wanted.

mod position;

pub use position::Position;

use ddst_answer::{Deps, Direction, Focus};
use ddst_values::Expression;
use std::num::NonZeroU64;

/// Says which of the times that a line ran is the criterion.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occurrence {
    #[default]
    Last,
    Number(NonZeroU64),
    All,
}

impl std::str::FromStr for Occurrence {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "last" => Ok(Occurrence::Last),
            "first" => Ok(Occurrence::Number(NonZeroU64::MIN)),
            "all" => Ok(Occurrence::All),
            _ => text.parse().map(Occurrence::Number).map_err(|_| "expected last, first, all, or a number from 1"),
        }
    }
}

/// Says which advice a slice holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weaving {
    /// Only advice that affected the criterion.
    #[default]
    Effect,
    /// Also every advice that ran at a join point in the slice, with its body.
    All,
}

/// A query says what to slice. The default starts from the first failed test or the uncaught exception, or else from
/// the last output.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Query {
    /// Several give the union of their slices.
    pub at: Vec<Position>,
    /// `Class#method`: that test's failure, or else its assertions.
    pub test: Option<String>,
    pub variable: Option<String>,
    pub occurrence: Occurrence,
    /// Only the occurrences at whose start this holds are counted and chosen. The trace must have values.
    pub when: Option<Expression>,
    /// Whether one slice or chain comes with the values of its lines, if the trace has them. That takes another replay.
    pub values: bool,
    /// Limits the slice to what lies between any occurrence of this line and the criterion.
    pub from: Option<Position>,
    pub direction: Direction,
    pub weaving: Weaving,
    pub deps: Deps,
    /// Starts from only these values of the one occurrence. The explorer's steps set it.
    pub(crate) focus: Option<Focus>,
}

impl Query {
    pub fn at(position: Position) -> Query {
        Query { at: vec![position], ..Query::default() }
    }

    pub fn variable(self, name: &str) -> Query {
        Query { variable: Some(name.to_owned()), ..self }
    }

    /// Whether only [`Analysis`](crate::Analysis) can answer it, since it asks for more than all that had an effect on the criterion.
    pub fn needs_graph(&self) -> bool {
        !self.is_one_backward_sweep() || self.deps == Deps::Potential || self.when.is_some()
    }

    pub(crate) fn is_one_backward_sweep(&self) -> bool {
        self.direction == Direction::Backward && self.weaving == Weaving::Effect && self.from.is_none()
    }
}

/// Says whether the lines of a criterion make one slice, or one each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Grouping {
    Union,
    Each,
}
