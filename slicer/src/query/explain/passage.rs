//! What lies between a cause and its effect: the nodes that are on no line, and the arcs among them.

use ddst_answer::Dependence;
use ddst_program::statement::{Sort, Statement};
use ddst_program::{FileId, MethodId};
use ddst_replay::{Node, NodeId};

/// A passage sums up the way of a dependence from one line to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Passage {
    pub dependence: Dependence,
    /// The last method that it enters, with the node of that entry.
    pub entered: Option<(MethodId, NodeId)>,
    pub is_woven: bool,
    /// Whether any of its arcs is one of data.
    pub carries_data: bool,
    /// Whether its last arc decides that the effect runs.
    pub ends_in_control: bool,
    /// The code that did not run, if the dependence is a potential one.
    pub omission: Option<Statement>,
    /// If libraries are folded: a file of the first one that it passes through.
    pub library: Option<FileId>,
}

impl Passage {
    /// Of a dependence that has not left its cause yet.
    pub const EMPTY: Passage = Passage {
        dependence: Dependence::Value,
        entered: None,
        is_woven: false,
        carries_data: false,
        ends_in_control: false,
        omission: None,
        library: None,
    };

    /// Along one arc.
    pub fn along(dependence: Dependence) -> Passage {
        let is_control = matches!(dependence, Dependence::Control | Dependence::Weaving);
        Passage {
            dependence,
            is_woven: dependence == Dependence::Weaving,
            carries_data: !is_control,
            ends_in_control: is_control,
            ..Passage::EMPTY
        }
    }

    /// Along an arc into the node `id`, and through that node.
    pub fn through(dependence: Dependence, id: NodeId, node: &Node) -> Passage {
        Passage {
            entered: (node.statement.sort == Sort::Entry).then_some((node.statement.method, id)),
            omission: (dependence == Dependence::Potential).then_some(node.statement),
            ..Passage::along(dependence)
        }
    }

    pub fn then(self, later: Passage) -> Passage {
        Passage {
            dependence: self.dependence.then(later.dependence),
            entered: later.entered.or(self.entered),
            is_woven: self.is_woven || later.is_woven,
            carries_data: self.carries_data || later.carries_data,
            ends_in_control: later.ends_in_control,
            omission: self.omission.or(later.omission),
            library: self.library.or(later.library),
        }
    }
}
