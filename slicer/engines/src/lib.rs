//! The three engines that turn a replay into slices. Each is a [`ddst_replay::Sink`]; `docs/engines.md` compares them.
//!
//! | Engine | What it keeps |
//! |---|---|
//! | [`graph`] | The whole dynamic dependence graph, on disk. It answers any question, backwards or forwards. |
//! | [`streaming`] | No graph: only the backward slice of each value that the program still holds |
//! | [`marking`] | On top of that, the dependences of each line's last occurrence |

pub mod graph;
pub mod marking;
pub mod streaming;
