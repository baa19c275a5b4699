//! Each shadow with its advice nesting tree, drawn with branches.

use std::io::{self, Write};

use super::page::{ADVICE, CAUTION, FAINT, FILE, PLAIN, POINTCUT, Page, STRONG};
use crate::report::words::{advice_place, counted};
use ddst_answer::{Nested, Shadow, Weave};

pub fn weave(out: &mut dyn Write, weave: &Weave, colour: bool) -> io::Result<()> {
    let page = &mut Page::new(out, colour);
    let mut applications = 0;
    for (shadow, root) in &weave.shadows {
        shadow_heading(page, shadow)?;
        page.line(&[(FAINT, "ph_root")])?;
        applications += level(page, shadow, root, "")?;
        page.line(&[])?;
    }
    for advice in &weave.unapplied {
        super::advice::heading(page, advice)?;
        page.line(&[(CAUTION, "  applies nowhere")])?;
        page.line(&[])?;
    }
    match weave.shadows.len() {
        0 => page.line(&[(PLAIN, "No advice is woven into these classes.")]),
        shadows => page.line(&[(
            STRONG,
            &format!("{} at {}", counted(applications, "advice application"), counted(shadows, "shadow")),
        )]),
    }
}

pub(super) fn shadow_heading(page: &mut Page, shadow: &Shadow) -> io::Result<()> {
    let title = format!("{}({})", shadow.kind, shadow.signature);
    page.line(&[
        (FILE, &shadow.location.to_string()),
        (PLAIN, "  "),
        (STRONG, &title),
        (FAINT, &format!("  in {}", shadow.within)),
    ])
}

/// Returns how many advice applications it drew.
fn level(page: &mut Page, shadow: &Shadow, nodes: &[Nested], indent: &str) -> io::Result<usize> {
    let mut drawn = 0;
    for (position, node) in nodes.iter().enumerate() {
        let (branch, onward) = if position + 1 == nodes.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
        page.put(FAINT, &format!("{indent}{branch}"))?;
        let Nested::Advice(applied) = node else {
            page.line(&[(PLAIN, &shadow.kind)])?;
            continue;
        };
        if !applied.residues.is_empty() {
            page.put(POINTCUT, &format!("ph_decision [{}] ", applied.residues.join(", ")))?;
        }
        let title = format!("{} of {}", applied.advice.kind, applied.aspect);
        page.line(&[(ADVICE, &title), (PLAIN, "  "), (FILE, &advice_place(&applied.advice))])?;
        drawn += 1;
        if !applied.beneath.is_empty() {
            page.line(&[(FAINT, &format!("{indent}{onward}ph_proceed"))])?;
            drawn += level(page, shadow, &applied.beneath, &format!("{indent}{onward}"))?;
        }
    }
    Ok(drawn)
}
