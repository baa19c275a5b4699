//! What the derived traits give. Moving a variant or a `#[default]` changes that, and would still compile.

use ddst_slicer::answer::{ArcKind, Cause, Direction, Level, LineKind};
use ddst_slicer::{Deps, Occurrence, Weaving};

#[test]
fn variants_keep_their_order() {
    assert!(
        [
            ArcKind::ControlTrue,
            ArcKind::ControlFalse,
            ArcKind::DataLoopIndependent,
            ArcKind::DataLoopCarried,
            ArcKind::Weaving
        ]
        .is_sorted()
    );
    assert!(
        [
            Cause::GlueLine,
            Cause::RuntimeLibrary,
            Cause::WrongFile,
            Cause::CflowCounter,
            Cause::AspectLookUp,
            Cause::GeneratedCode,
            Cause::Declaration,
            Cause::HiddenByWeaving
        ]
        .is_sorted()
    );
    assert!(
        [LineKind::Entry, LineKind::Statement, LineKind::Declaration, LineKind::Pointcut, LineKind::Advice].is_sorted()
    );
}

#[test]
fn defaults_stay() {
    assert_eq!(Deps::default(), Deps::All);
    assert_eq!(Direction::default(), Direction::Backward);
    assert_eq!(Level::default(), Level::Source);
    assert_eq!(Occurrence::default(), Occurrence::Last);
    assert_eq!(Weaving::default(), Weaving::Effect);
}
