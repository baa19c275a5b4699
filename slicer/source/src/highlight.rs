//! Cuts a source's lines into the pieces that are coloured alike.

use crate::SourceFile;
use crate::tokens::{TokenKind, Tokens};

const KEYWORDS: &str = "abstract assert boolean break byte case catch char class const continue default do double else \
    enum extends false final finally float for goto if implements import instanceof int interface long native new null \
    package private protected public return short static strictfp super switch synchronized this throw throws transient \
    true try void volatile while";
/// Keywords only where a name follows.
const CONTEXTUAL: &str = "var record sealed permits yield when aspect privileged pointcut";
/// Keywords in an `.aj` file, unless they name a member.
const ASPECTJ: &str = "aspect privileged pointcut before after around returning throwing proceed declare parents \
    precedence soft warning error call execution get set handler initialization preinitialization staticinitialization \
    adviceexecution within withincode cflow cflowbelow target args perthis pertarget percflow percflowbelow pertypewithin \
    issingleton thisJoinPoint thisJoinPointStaticPart thisEnclosingJoinPointStaticPart";

/// A look is the class of syntax highlighting that a piece of a line gets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Plain,
    Name,
    Keyword,
    AspectKeyword,
    Annotation,
    Number,
    Text,
    Comment,
}

impl SourceFile {
    /// The pieces of each line, which together are all of it.
    pub fn highlighted(&self) -> Vec<Vec<(Look, &str)>> {
        let (text, is_aspect) = (self.text(), self.path.extension().is_some_and(|extension| extension == "aj"));
        let tokens = Tokens::of(text);
        let words = tokens.all.iter().enumerate().filter(|(_, token)| token.kind != TokenKind::Symbol);
        let words = words.map(|(position, token)| (token.bytes.clone(), look(&tokens, position, is_aspect)));
        let mut marked =
            Vec::from_iter(words.chain(tokens.comments.iter().map(|comment| (comment.clone(), Look::Comment))));
        marked.sort_by_key(|(bytes, _)| bytes.start);
        marked.push((text.len()..text.len(), Look::Plain));

        let (mut lines, mut line, mut done) = (Vec::new(), Vec::new(), 0);
        for (bytes, look) in marked {
            for (look, piece) in [(Look::Plain, &text[done..bytes.start]), (look, &text[bytes.clone()])] {
                for (position, part) in piece.split('\n').enumerate() {
                    lines.extend((position > 0).then(|| std::mem::take(&mut line)));
                    line.extend((!part.is_empty()).then_some((look, part)));
                }
            }
            done = bytes.end;
        }
        lines.extend((!line.is_empty()).then_some(line));
        lines
    }
}

fn look(tokens: &Tokens<'_>, position: usize, is_aspect: bool) -> Look {
    let (word, before) = (tokens.at(position), tokens.before(position));
    let is_in = |list: &str| word.starts_with(char::is_lowercase) && list.split(' ').any(|keyword| keyword == word);
    match tokens.all[position].kind {
        TokenKind::Number => Look::Number,
        TokenKind::Text => Look::Text,
        _ if before == "@" => Look::Annotation,
        _ if is_in(KEYWORDS) => Look::Keyword,
        _ if before == "." => Look::Name,
        _ if is_aspect && is_in(ASPECTJ) => Look::AspectKeyword,
        _ if is_in(CONTEXTUAL) && tokens.is_word(position + 1) && tokens.at(position + 1) != "instanceof" => {
            Look::Keyword
        }
        _ => Look::Name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn source(name: &str, text: &str) -> SourceFile {
        SourceFile::read(name.into(), text.as_bytes()).unwrap()
    }

    #[test]
    fn the_pieces_are_the_lines() {
        let source = source("A.java", "/* é\n\n */ int a = \"\"\"\n  b\"\"\"; // c\n\n'\\");
        let lines = Vec::from_iter(
            source.highlighted().iter().map(|line| String::from_iter(line.iter().map(|&(_, piece)| piece))),
        );
        assert_eq!(lines, Vec::from_iter(source.text().lines()));
    }

    #[test]
    fn aspectj_has_keywords_of_its_own() {
        let looks = |name| {
            let source = source(name, "before(): call(int a.get())");
            Vec::from_iter(source.highlighted()[0].iter().map(|&(look, _)| look).filter(|&look| look != Look::Plain))
        };
        assert_eq!(looks("A.aj"), [Look::AspectKeyword, Look::AspectKeyword, Look::Keyword, Look::Name, Look::Name]);
        assert_eq!(looks("A.java"), [Look::Name, Look::Name, Look::Keyword, Look::Name, Look::Name]);
    }
}
