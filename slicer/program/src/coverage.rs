//! The probes that the coverage tool JaCoCo adds to a method.

use ddst_bytecode::{Code, Kind, LocalVariable, Op};

/// `probes[id] = true`
const PROBE_LENGTH: usize = 4;

/// Makes the variable's scope start just after the store that initialises it again, if a probe has come between the two.
pub fn start_before_probe(variable: &mut LocalVariable, code: &Code) {
    let before = &code.ops.raw[..variable.range.start.index()];
    if let [.., Op::Store(_, slot), Op::Load(Kind::Reference, _), Op::Push(_), Op::Push(_), Op::ArrayStore(_)] = *before
        && slot == variable.slot
    {
        variable.range.start -= PROBE_LENGTH;
    }
}
