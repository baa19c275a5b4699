//! Says in plain words what speaks against a line.

use crate::evidence::{Evidence, LineEvidence, Spectrum};

pub fn reasons(evidence: &Evidence, line: &LineEvidence) -> Vec<String> {
    let failed = |spectrum: &Spectrum| spectrum.failed.count_ones(..);
    let (failures, passing) =
        (|count| failures(count, evidence.failures.len()), |count| passing(count, evidence.passed));
    let mut reasons = vec![match (failed(&line.relevant), failed(&line.ran)) {
        (0, 0) if line.ran.passed == 0 => "its advice never ran".to_owned(),
        (0, 0) => format!("its advice did not run in a failing test, but did in {}", passing(line.ran.passed)),
        (0, ran) if evidence.passed == 0 => format!("ran before {}, but is in no failure's slice", failures(ran)),
        (0, ran) => {
            format!("ran before {} and in {}, but is in no failure's slice", failures(ran), passing(line.ran.passed))
        }
        (1, _) if evidence.passed == 0 => format!("in the slice of {}", failures(1)),
        (sliced, _) if evidence.passed == 0 => format!("in the slices of {}", failures(sliced)),
        (sliced, _) => format!("in the slices of {} and of {}", failures(sliced), passing(line.relevant.passed)),
    }];
    reasons.splice(0..0, line.omission.clone());
    if line.is_changed {
        reasons.push("recently changed".to_owned());
    }
    if line.threw {
        reasons.push("threw the exception".to_owned());
    } else if line.distance == Some(0) && failed(&line.sliced) > 0 {
        reasons.push("a failure depends directly on it".to_owned());
    }
    if failed(&line.relevant) > 0 && failed(&line.sliced) == 0 {
        reasons.push("it had a part in skipping a write or a throw".to_owned());
    }
    let is_telling = |way: &&Spectrum| failed(way) == failed(&line.ran) && 2 * way.passed < line.ran.passed;
    if let Some(way) =
        line.outcomes.values().filter(is_telling).min_by_key(|way| way.passed).filter(|way| failed(way) > 0)
    {
        let others =
            if way.passed == 0 { "no passing test".to_owned() } else { format!("only {}", passing(way.passed)) };
        reasons.push(format!("its branch went a way that it did in {others}"));
    }
    reasons
}

fn failures(count: usize, all: usize) -> String {
    match all {
        1 => "the failure".to_owned(),
        2 if count == all => "both failures".to_owned(),
        _ if count == all => format!("all {all} failures"),
        _ => format!("{count} of {all} failures"),
    }
}

fn passing(count: u64, all: u64) -> String {
    match (count, all) {
        (0, 1) => "no passing test".to_owned(),
        (1, 1) => "the passing test".to_owned(),
        (0, _) => format!("none of {all} passing tests"),
        _ => format!("{count} of {all} passing tests"),
    }
}
