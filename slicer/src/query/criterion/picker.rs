//! Tells the records of a line's chosen occurrences from its other records, as they go by in order.

use super::{Choice, Scope};
use crate::Error;
use ddst_answer::Location;
use ddst_replay::{Head, OccurrenceId, Template};

/// A picker numbers the occurrences of one line, and follows those that a [`Choice`] means.
#[derive(Clone)]
pub struct Picker {
    pub choice: Choice,
    /// If there is one, only the occurrences that see the query's variable count.
    scope: Option<Scope>,
    /// How many occurrences have started.
    pub started: u64,
    /// The newest chosen occurrence, while it can have further records.
    pub newest: Option<OccurrenceId>,
    /// The number of the newest chosen occurrence, from 1.
    pub number: u64,
}

impl Picker {
    pub fn new(choice: Choice, scope: Option<Scope>) -> Self {
        Picker { choice, scope, started: 0, newest: None, number: 0 }
    }

    /// Gives the record if it is of a chosen occurrence. For [`Choice::Last`], each one replaces the one before.
    pub fn pick(&mut self, head: Head, template: &Template) -> Option<Head> {
        let head = self.scope.as_ref().map_or(Some(head), |scope| scope.view(head, template))?;
        self.started += u64::from(head.starts_occurrence);
        let is_chosen = match &self.choice {
            Choice::All => true,
            Choice::Exactly(chosen) => chosen.contains(&head.occurrence),
            _ if !head.starts_occurrence => self.newest == Some(head.occurrence),
            Choice::Numbered(wanted) => self.started == *wanted,
            Choice::Last => true,
        };
        if head.starts_occurrence && is_chosen {
            (self.newest, self.number) = (Some(head.occurrence), self.started);
        } else if head.starts_occurrence {
            // The calls of a lambda share the id of their statement's occurrence, so each ends the one before.
            self.newest.take_if(|newest| *newest == head.occurrence);
        }
        is_chosen.then_some(head)
    }

    /// How many occurrences there were to choose from, if that is not how often the line ran.
    pub fn own_count(&self) -> Option<u64> {
        self.scope.as_ref().map(|_| self.started)
    }

    /// Refuses a choice that none of the occurrences that see the variable has met.
    pub fn check(&self, location: Location) -> Result<(), Error> {
        let wanted = if let Choice::Numbered(wanted) = self.choice { wanted } else { 1 };
        match self.own_count() {
            Some(occurrences) if self.number == 0 => Err(Error::NoOccurrenceInScope { location, wanted, occurrences }),
            _ => Ok(()),
        }
    }
}
