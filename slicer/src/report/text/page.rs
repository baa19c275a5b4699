//! The one way by which text reaches the terminal, so that none goes there unescaped.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::report::words::{grouped, printable};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const FILE: Style = AnsiColor::Magenta.on_default();
pub const NUMBER: Style = AnsiColor::Green.on_default();
pub const CRITERION: Style = AnsiColor::Red.on_default().bold();
pub const ADVICE: Style = AnsiColor::Yellow.on_default();
pub const POINTCUT: Style = AnsiColor::Cyan.on_default();
pub const VALUE: Style = AnsiColor::Blue.on_default();
pub const CAUTION: Style = AnsiColor::Yellow.on_default().bold();

/// How many items of a list are shown. The JSON has them all.
pub const LIST_LIMIT: usize = 10;

/// A page writes styled text, and escapes whatever in it could drive the terminal.
pub struct Page<'a> {
    out: &'a mut dyn Write,
    colour: bool,
}

impl<'a> Page<'a> {
    pub fn new(out: &'a mut dyn Write, colour: bool) -> Self {
        Page { out, colour }
    }

    /// Writes part of a line.
    pub fn put(&mut self, style: Style, text: &str) -> io::Result<()> {
        let style = if self.colour && !text.is_empty() { style } else { PLAIN };
        write!(self.out, "{style}{}{style:#}", printable(text))
    }

    /// Writes a line, or the rest of one.
    pub fn line(&mut self, parts: &[(Style, &str)]) -> io::Result<()> {
        parts.iter().try_for_each(|&(style, text)| self.put(style, text))?;
        writeln!(self.out)
    }

    pub fn note_if_incomplete(&mut self, complete: bool) -> io::Result<()> {
        let cause = " the trace was cut short or some code was not traced, so lines may be missing.";
        if complete { Ok(()) } else { self.line(&[(CAUTION, "Not complete:"), (PLAIN, cause)]) }
    }

    /// Writes a titled list of names and their details, after a blank line; nothing if it is empty.
    pub fn list(&mut self, title: &str, name_style: Style, items: &[(String, String)]) -> io::Result<()> {
        if items.is_empty() {
            return Ok(());
        }
        self.line(&[])?;
        self.line(&[(STRONG, title)])?;
        // Saying "and 1 more" would take as much room as showing it.
        let shown = if items.len() > LIST_LIMIT + 1 { &items[..LIST_LIMIT] } else { items };
        let column = shown.iter().map(|(name, _)| width(name)).max().unwrap_or(0).min(60);
        for (name, detail) in shown {
            self.line(&[(PLAIN, "  "), (name_style, name), (PLAIN, &gap(name, column)), (PLAIN, detail)])?;
        }
        match items.len() - shown.len() {
            0 => Ok(()),
            more => self.line(&[(FAINT, &format!("  and {} more; --format json lists all", grouped(more as u64)))]),
        }
    }
}

/// How many columns of a terminal `text` takes once printed.
pub fn width(text: &str) -> usize {
    printable(text).width()
}

/// The spaces that lead from the end of `text` to two past `column`.
pub fn gap(text: &str, column: usize) -> String {
    " ".repeat(column.saturating_sub(width(text)) + 2)
}

#[test]
fn wide_letters_and_combining_accents_keep_a_column_straight() {
    assert_eq!(["sum", "合計", "e\u{301}te\u{301}"].map(|name| gap(name, 4).len()), [3, 2, 3]);
}
