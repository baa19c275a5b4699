//! Resolves a query's slicing criterion to nodes of the dynamic graph, in two steps.
//!
//! 1. [`resolver`] decides which occurrences of which lines are meant. If the query names no line, [`defaults`] chooses
//!    a test, an exception or the last output.
//! 2. [`collector`] is shown the records of those occurrences, and picks the nodes that the slice starts from. If the
//!    query names a variable, [`variables`] says which instructions read or write it, and [`expressions`] whose field it is.
//!
//! All engines share both steps. With a stored graph, [`seeds`] finds the records; the other engines see them go by,
//! and a [`picker`] tells which are meant. On a line that holds a lambda, [`scope`] narrows them to a variable's own.
//! For a failed assertion in a slice without control, [`compared`] adds the values that it compared.

mod collector;
mod compared;
mod defaults;
mod expressions;
mod picker;
mod resolver;
mod scope;
mod seeds;
mod variables;

pub use collector::SeedCollector;
pub use compared::compared_by_replay;
pub use defaults::listed_names;
pub use expressions::expression_at;
pub use picker::Picker;
pub use resolver::{Choice, Criterion, Resolver, executed_lines};
pub use scope::Scope;
pub use seeds::Seeds;
pub use variables::Variable;
