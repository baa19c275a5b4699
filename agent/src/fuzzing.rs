//! What must hold of the rewriter for any bytes at all. A fuzz target and a seeded test both call it.

use crate::rewrite::{self, Rewriter};
use ddst_bytecode::{Body, Class, Member, Scope};
use ddst_trace::LoaderId;

/// The class is refused, or comes out with the same methods, each either untouched or with code that is still sound.
pub fn rewriter(bytes: &[u8]) -> bool {
    let Ok(class) = Class::parse(bytes) else { return false };
    let signatures = |class: &Class| -> Vec<_> {
        class.methods.iter().map(|method| (method.access, method.name.clone(), method.descriptor.clone())).collect()
    };
    let reread = |bytes: &[u8]| {
        let reread = Class::parse(bytes).expect("the output is a class");
        assert_eq!((&reread.name, signatures(&reread)), (&class.name, signatures(&class)));
        reread
    };
    rewrite::without_probes(&class, bytes).map(|bytes| reread(&bytes));

    let rewriter = Rewriter::new(Scope { include: vec!["*".to_owned()], exclude: vec!["java/*".to_owned()] });
    let Ok(rewritten) = rewriter.rewrite(&class, bytes, LoaderId::default(), 1) else { return false };
    let probed = reread(&rewritten.bytes);
    for (position, (before, after)) in class.methods.iter().zip(&probed.methods).enumerate() {
        if rewritten.skipped.iter().any(|skipped| skipped.method == position && !skipped.announces_itself) {
            assert_eq!(before.attribute("Code"), after.attribute("Code"), "{}", before.name);
        } else if let Some(original) = instructions(&class, before) {
            assert!(instructions(&probed, after) > Some(original), "{} has no probes", before.name);
        }
    }
    true
}

fn instructions(class: &Class, method: &Member) -> Option<usize> {
    let body = Body::analyse(class, method).unwrap_or_else(|error| panic!("{}: {error}", method.name));
    body.map(|body| body.code.ops.len())
}

#[test]
fn the_rewriter_stands_up_to_mutants() {
    ddst_tests::mutants::check_all("rewriter", 400, ddst_tests::mutants::of_bytes, rewriter);
}
