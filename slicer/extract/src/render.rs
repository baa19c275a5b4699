//! Cuts the dropped units out of a file's text. No line end is ever cut, so what is left keeps its line numbers.

use crate::project::{File, with_line_feeds};
use crate::syntax::UnitId;
use ddst_source::tokens::Tokens;
use index_vec::IndexVec;
use std::collections::{BTreeMap, BTreeSet};

/// The text of a file once its dropped units are cut out.
pub struct Rendered {
    pub bytes: Vec<u8>,
    /// The lines that still hold any of the programmer's code.
    pub lines: BTreeSet<u32>,
}

/// The lines that hold more than blanks and comments.
pub fn lines_of_code(file: &File) -> usize {
    let code = with_line_feeds(&file.text);
    let tokens = Tokens::of(&code);
    tokens.all.iter().flat_map(|token| tokens.lines_of(&token.bytes)).collect::<BTreeSet<_>>().len()
}

pub fn render(file: &File, is_kept: &IndexVec<UnitId, bool>) -> Rendered {
    let mut is_cut = vec![false; file.text.len()];
    let mut insertions: BTreeMap<usize, String> = BTreeMap::new();
    for (id, unit) in file.syntax.units.iter_enumerated() {
        if is_kept[id] {
            let due = unit.patches.iter().filter(|patch| patch.if_any_is_dropped.iter().any(|&other| !is_kept[other]));
            due.for_each(|patch| insertions.entry(patch.at).or_default().push_str(&patch.text));
        } else if unit.parent.is_some_and(|parent| is_kept[parent]) {
            is_cut[unit.bytes.clone()].fill(true);
            insertions.entry(unit.bytes.start).or_default().push_str(&unit.stand_in);
        }
    }

    let code = with_line_feeds(&file.text);
    let tokens = Tokens::of(&code);
    let left = tokens.all.iter().filter(|token| !is_cut[token.bytes.start]);
    let lines: BTreeSet<u32> = left.flat_map(|token| tokens.lines_of(&token.bytes)).collect();
    // A comment on lines of its own may be about what has gone. The one that opens the file is likely its licence.
    let first_token = tokens.all.first().map_or(0, |token| token.bytes.start);
    for comment in tokens.comments.iter().filter(|comment| file.whole_since.is_none() && comment.start > first_token) {
        if lines.range(tokens.lines_of(comment)).next().is_none() {
            is_cut[comment.clone()].fill(true);
        }
    }

    let (mut text, mut is_line_cut) = (String::with_capacity(file.text.len()), false);
    for (at, character) in file.text.char_indices() {
        text.push_str(insertions.get(&at).map_or("", |inserted| inserted));
        let ends_line = matches!(character, '\r' | '\n');
        if ends_line && std::mem::take(&mut is_line_cut) {
            text.truncate(text.trim_end_matches([' ', '\t']).len());
        }
        // Side by side, a carriage return and a later line's line feed would make one line end.
        if character == '\n' && text.ends_with('\r') && !file.text[..at].ends_with('\r') {
            text.push(' ');
        }
        is_line_cut |= is_cut[at] && !ends_line;
        text.extend((ends_line || !is_cut[at]).then_some(character));
    }
    Rendered { bytes: file.spelling.encode(&text), lines }
}
