//! What must hold of the units of any text at all.

use crate::project::{File, with_line_feeds};
use crate::render::render;
use crate::syntax::{FILE, Syntax};
use ddst_source::SourceFile;
use ddst_source::decode::Spelling;
use ddst_source::tokens::Tokens;
use index_vec::IndexVec;
use std::sync::Arc;

/// Units nest, and dropping some of them moves no line. Says whether the text could be divided.
pub fn cut_up(name: &str, source: Arc<SourceFile>) -> bool {
    let (spelling, text) = Spelling::of(source.bytes());
    let code = with_line_feeds(&text);
    let tokens = Tokens::of(&code);
    let (parsed, whole) = (Syntax::parse(&tokens), Syntax::whole(&tokens));
    let is_divided = parsed.is_ok();
    let syntax = parsed.unwrap_or(whole);

    let mut is_kept = IndexVec::new();
    for (id, unit) in syntax.units.iter_enumerated() {
        let outer = &syntax.units[unit.parent.unwrap_or(FILE)].bytes;
        assert!(outer.start <= unit.bytes.start && unit.bytes.end <= outer.end, "{unit:?} is not within {outer:?}");
        is_kept.push(unit.parent.is_none_or(|parent| is_kept[parent] && (id.index() + text.len()) % 5 != 0));
    }
    let file = File { name: name.into(), source, spelling, text, syntax, whole_since: None, has_loaded: true };
    let rendered = render(&file, &is_kept).bytes;
    let rendered = spelling.encoding.decode_without_bom_handling(&rendered).0;
    assert_eq!(with_line_feeds(&rendered).matches('\n').count(), code.matches('\n').count());
    is_divided
}
