//! The probes that the coverage tool JaCoCo adds to a method.

use ddst_bytecode::{Class, Code, Insn, Kind, LocalVariable, Op};

/// `probes[id] = true`
const PROBE_LENGTH: usize = 4;
/// The method that JaCoCo adds to each class, which gives the array of probes.
const INITIALISER: &str = "$jacocoInit";

fn is_probe(ops: &[Op]) -> bool {
    matches!(ops, [Op::Load(Kind::Reference, _), Op::Push(_), Op::Push(_), Op::ArrayStore(_)])
}

/// Whether `insn` is one of the instructions of a probe.
pub fn is_in_probe(class: &Class, code: &Code, insn: Insn) -> bool {
    let around = insn.index().saturating_sub(PROBE_LENGTH - 1)..(insn.index() + PROBE_LENGTH).min(code.ops.len());
    code.ops.raw[around].windows(PROBE_LENGTH).any(is_probe)
        && class.methods.iter().any(|method| &*method.name == INITIALISER)
}

/// Makes the variable's scope start just after the store that initialises it again, if a probe has come between the two.
pub(crate) fn start_before_probe(variable: &mut LocalVariable, code: &Code) {
    let before = code.ops.raw[..variable.range.start.index()].last_chunk::<{ 1 + PROBE_LENGTH }>();
    if matches!(before, Some([Op::Store(_, slot), rest @ ..]) if *slot == variable.slot && is_probe(rest)) {
        variable.range.start -= PROBE_LENGTH;
    }
}
