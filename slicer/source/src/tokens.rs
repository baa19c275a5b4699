//! Cuts Java or AspectJ text into words, literals and single symbols. Unlike the grammar, this never stumbles.

use std::ops::Range;

use crate::file::literal_length;

/// This is the lexical class of a [`Token`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword.
    Word,
    Number,
    /// A string, a text block or a character.
    Text,
    Symbol,
}

/// A token is one word, literal or symbol of a source text.
#[derive(Debug, Clone)]
pub struct Token {
    pub kind: TokenKind,
    pub bytes: Range<usize>,
}

/// This is a source text that has been cut into tokens and comments.
pub struct Tokens<'a> {
    pub text: &'a str,
    pub all: Vec<Token>,
    pub comments: Vec<Range<usize>>,
    line_starts: Vec<usize>,
}

impl<'a> Tokens<'a> {
    /// Every line of `text` ends in a line feed.
    pub fn of(text: &'a str) -> Self {
        let (mut all, mut comments, mut at) = (Vec::new(), Vec::new(), 0);
        let is_part = |c: char| c.is_alphanumeric() || c == '_' || c == '$' || !c.is_ascii() && !c.is_whitespace();
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let word = || rest.find(|c| !is_part(c)).unwrap_or(rest.len());
            let (length, kind) = match first {
                '/' if rest.starts_with("//") => (rest.find(['\r', '\n']).unwrap_or(rest.len()), None),
                '/' if rest.starts_with("/*") => (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), None),
                '"' | '\'' => (literal_length(rest), Some(TokenKind::Text)),
                '0'..='9' => (word(), Some(TokenKind::Number)),
                _ if is_part(first) => (word(), Some(TokenKind::Word)),
                _ => (first.len_utf8(), (!first.is_whitespace()).then_some(TokenKind::Symbol)),
            };
            match kind {
                Some(kind) => all.push(Token { kind, bytes: at..at + length }),
                None if first == '/' => comments.push(at..at + length),
                None => {}
            }
            at += length;
        }
        let line_starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
        Tokens { text, all, comments, line_starts }
    }

    /// The text of a token; empty beyond either end.
    pub fn at(&self, position: usize) -> &'a str {
        self.all.get(position).map_or("", |token| &self.text[token.bytes.clone()])
    }

    /// The text of the token before.
    pub fn before(&self, position: usize) -> &'a str {
        self.at(position.wrapping_sub(1))
    }

    pub fn is_word(&self, position: usize) -> bool {
        self.all.get(position).is_some_and(|token| token.kind == TokenKind::Word)
    }

    /// The positions of the tokens that start within `bytes`.
    pub fn within(&self, bytes: &Range<usize>) -> Range<usize> {
        let first_from = |byte| self.all.partition_point(|token| token.bytes.start < byte);
        first_from(bytes.start)..first_from(bytes.end)
    }

    pub fn line_of(&self, byte: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= byte) as u32
    }

    pub fn lines_of(&self, bytes: &Range<usize>) -> std::ops::RangeInclusive<u32> {
        self.line_of(bytes.start)..=self.line_of(bytes.end.max(bytes.start + 1) - 1)
    }

    /// The position after the bracket that closes the one at `open`.
    pub fn past_brackets(&self, open: usize) -> usize {
        let mut depth = 0;
        let closes = |&position: &usize| {
            match self.at(position) {
                "(" | "{" | "[" => depth += 1,
                ")" | "}" | "]" => depth -= 1,
                _ => {}
            }
            depth <= 0
        };
        (open..self.all.len()).find(closes).map_or(self.all.len(), |close| close + 1)
    }

    /// From `position` on, the first of `sought` that lies in no brackets; else the end.
    pub fn next_of(&self, mut position: usize, sought: &[&str]) -> usize {
        while position < self.all.len() && !sought.contains(&self.at(position)) {
            position = self.past_brackets(position);
        }
        position
    }
}
