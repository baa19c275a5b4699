//! The versions of the trace format, as far as they decide where probes go.

/// The trace format whose rules a [`Planner`](super::Planner) follows.
///
/// A released version keeps its rules for ever. To change a rule, add a version here and let the planner choose
/// between the old rule and the new.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FormatVersion {
    V1,
    /// It has the probes of version 1, but entries and returns that replay can foresee write no token.
    V2,
}

impl FormatVersion {
    /// The version that has this number at the start of a trace file, if this release knows it.
    pub const fn from_number(number: u32) -> Option<FormatVersion> {
        match number {
            1 => Some(FormatVersion::V1),
            2 => Some(FormatVersion::V2),
            _ => None,
        }
    }
}
