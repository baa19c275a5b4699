//! Untraced code (rule 9): what a call into it reads, writes, keeps and gives back.
//!
//! Each object with untraced state belongs to a [`groups::Group`], which has one node for its shape and
//! one for each element handed to it. A model says how a call treats each operand. A call with no
//! model reads and writes all that it is given, and links it into one group.
//!
//! # An example
//!
//! ```text
//! 1  List<Item> list = new ArrayList<>();
//! 2  list.add(pen);                          add      : edit keep
//! 3  list.add(ink);
//! 4  Iterator<Item> items = list.iterator(); iterator : walk -> view
//! 5  Item first = items.next();              next     : step -> element
//! ```
//!
//! Lines 2 and 3 each make two nodes. One becomes the group's *shape*: it says that the list was changed, and depends
//! on the shape before it, but not on the item. The other is the item's *hand-over*: it says that this very object was
//! given to the list, and depends on the argument. After line 3:
//!
//! ```text
//! group of list     shape: line 3 -> line 2 -> line 1      held: pen by line 2, ink by line 3
//! ```
//!
//! Line 4 makes a second group, a *view*, which has a shape of its own and is backed by the first. On line 5 the trace
//! says that the result is the object `pen`. So `first` depends on both shapes and on the hand-over of `pen`. Line 3 is
//! in its slice, because adding could have moved things, but whatever computed `ink` is not.
//!
//! Had the list been given to a call with no model, its group would have been merged with those of the other operands,
//! as in a union-find structure, and they would share one shape from then on.
//!
//! # Where things are
//!
//! | As a call | See |
//! |---|---|
//! | begins | [`call`], then [`operands`] for the modes, or [`builtin`] |
//! | reads and writes | [`writes`], [`sharing`], [`digests`], [`beneath`], [`layer_digests`], [`jvm_state`] |
//! | keeps and gives back objects | [`elements`], [`layers`], [`keys`], [`unseen`] |
//! | calls traced code | [`callback`], [`callback_result`], [`lambda`] |
//! | calls untraced functions | [`functions`] |
//! | ends | [`outcome`] |

mod beneath;
mod builtin;
mod call;
mod callback;
mod callback_result;
mod digests;
mod elements;
mod functions;
mod garbage_collection;
mod groups;
mod jvm_state;
mod keys;
mod lambda;
mod layer_digests;
mod layers;
mod operands;
mod outcome;
mod sharing;
mod unseen;
mod writes;

pub use call::{LibraryCall, LibraryCallOf};
pub use callback_result::Task;
pub use garbage_collection::Reached;
pub use groups::Library;
pub use lambda::LambdaSite;
