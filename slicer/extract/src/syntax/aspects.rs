//! Makes AspectJ pass for Java, byte for byte, so that the Java grammar's positions hold for the real text.
//!
//! AspectJ differs from Java only in the headers of members. An aspect is masked as a class, an advice as a method or a
//! constructor, a pointcut or a `declare` as a field, and an inter-type declaration as a member of the aspect itself.

use ddst_source::tokens::Tokens;
use std::collections::BTreeMap;
use std::ops::Range;

/// The AspectJ construct that a masked member really is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Construct {
    Aspect,
    Advice,
    Pointcut(String),
    /// With its second word: `parents`, `soft`, `@`.
    Declare(String),
    /// With the simple name of the type that gets the member.
    Introduction(String),
}

/// A mask is a source text with its AspectJ syntax overwritten by Java of the same length.
pub struct Mask<'a> {
    tokens: &'a Tokens<'a>,
    pub java: Vec<u8>,
    /// By where the header of each starts, after its annotations.
    pub constructs: BTreeMap<usize, Construct>,
}

impl<'a> Mask<'a> {
    pub fn of(tokens: &'a Tokens<'a>) -> Self {
        let mut mask = Mask { tokens, java: tokens.text.into(), constructs: BTreeMap::new() };
        let mut next = 0;
        while next < tokens.all.len() {
            next = if matches!(tokens.at(next), "}" | ";") { next + 1 } else { mask.member(next).max(next + 1) };
        }
        mask
    }

    /// Masks the member at `start`. Gives where the next starts, which for a type is its own first member.
    fn member(&mut self, start: usize) -> usize {
        let tokens = self.tokens;
        let first = self.past_annotations(start);
        let declared = tokens.at(first + 1);
        if tokens.at(first) == "declare"
            && matches!(declared, "parents" | "soft" | "precedence" | "warning" | "error" | "@")
        {
            return self.as_field(first, first, Construct::Declare(declared.into()));
        }
        let mut stop = first;
        while !matches!(tokens.at(stop), "(" | "=" | ";" | "{" | "}" | "") {
            stop = self.past_annotations(stop + 1);
        }
        let (body, name) = (tokens.next_of(stop, &["{", ";", "=", "}"]), stop.saturating_sub(1));
        let keyword = |words: &[&str]| {
            (first..name).find(|&position| {
                words.contains(&tokens.at(position)) && tokens.is_word(position + 1) && tokens.before(position) != "."
            })
        };
        let has_body = tokens.at(body) == "{";
        if let Some(keyword) = keyword(&["aspect"]).filter(|_| has_body) {
            (first..keyword)
                .filter(|&position| tokens.at(position) == "privileged")
                .for_each(|position| self.replace(position..position + 1, ""));
            self.replace(keyword..keyword + 1, "class");
            // The per-clause.
            if tokens.at(stop) == "(" {
                self.replace(name..body, "");
            }
            self.note(keyword, Construct::Aspect);
            return body + 1;
        }
        if has_body && keyword(&["class", "interface", "enum", "record"]).is_some() {
            return body + 1;
        }
        let has_parameters = tokens.at(stop) == "(";
        if has_parameters && tokens.before(name) == "pointcut" {
            return self.as_field(first, name - 1, Construct::Pointcut(tokens.at(name).into()));
        }
        if has_parameters
            && matches!(tokens.at(name), "before" | "after" | "around")
            && tokens.next_of(stop, &[":", "{", ";"]) < body
        {
            self.replace(tokens.past_brackets(stop)..body, "");
            self.note(first, Construct::Advice);
        } else if tokens.before(name) == "." && !matches!(tokens.at(first), "import" | "package") {
            self.introduction(first, name);
        }
        if has_body { tokens.past_brackets(body) } else { tokens.next_of(body, &[";", "}"]) }
    }

    /// `name` follows the target type and a dot.
    fn introduction(&mut self, first: usize, name: usize) {
        let tokens = self.tokens;
        let mut target = name.saturating_sub(2);
        if tokens.at(target) == ">" {
            target = (first..target).rfind(|&position| tokens.at(position) == "<").unwrap_or(first).saturating_sub(1);
        }
        let mut qualifier = target;
        while qualifier >= first + 2 && tokens.before(qualifier) == "." {
            qualifier -= 2;
        }
        self.replace(qualifier..name, "");
        if tokens.at(name) == "new" {
            self.replace(name..name + 1, "New");
        }
        self.note(name, Construct::Introduction(tokens.at(target).into()));
    }

    fn as_field(&mut self, first: usize, keyword: usize, construct: Construct) -> usize {
        let end = self.tokens.next_of(keyword, &[";"]);
        self.replace(keyword..end, "int p");
        self.note(first, construct);
        end
    }

    fn past_annotations(&self, mut position: usize) -> usize {
        let tokens = self.tokens;
        while tokens.at(position) == "@" && tokens.at(position + 1) != "interface" {
            position += 2;
            while tokens.at(position) == "." {
                position += 2;
            }
            if tokens.at(position) == "(" {
                position = tokens.past_brackets(position);
            }
        }
        position
    }

    fn note(&mut self, position: usize, construct: Construct) {
        self.constructs.extend(self.tokens.all.get(position).map(|token| (token.bytes.start, construct)));
    }

    /// `stand_in` is no longer than the first of the tokens.
    fn replace(&mut self, positions: Range<usize>, stand_in: &str) {
        let mut spelling = stand_in.bytes();
        for token in self.tokens.all.get(positions).unwrap_or_default() {
            self.java[token.bytes.clone()].fill_with(|| spelling.next().unwrap_or(b' '));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(text: &str) -> (String, Vec<Construct>) {
        let tokens = Tokens::of(text);
        let mask = Mask::of(&tokens);
        assert_eq!(mask.java.len(), text.len());
        let java = String::from_utf8(mask.java).unwrap();
        (java.split_whitespace().collect::<Vec<_>>().join(" "), mask.constructs.into_values().collect())
    }

    #[test]
    fn each_construct_becomes_a_java_member() {
        let (java, constructs) = masked(
            "privileged aspect A extends B perthis(p()) { declare @type: C: @D({1}); abstract pointcut p(int a);
             after(int a) returning(int b): p(a) && if(a > 0) { x(); } List<T> a.Box<T>.all = null; Box.new() {} }",
        );
        let members = "int p ; abstract int p ; after(int a) { x(); } List<T> all = null; New() {}";
        assert_eq!(java, format!("class A extends B {{ {members} }}"));
        let (declare, pointcut) = (Construct::Declare("@".into()), Construct::Pointcut("p".into()));
        let introduced = || Construct::Introduction("Box".into());
        assert_eq!(constructs, [Construct::Aspect, declare, pointcut, Construct::Advice, introduced(), introduced()]);
    }

    #[test]
    fn java_that_uses_the_same_words_is_left_alone() {
        let text = "import a.aspect; class A { aspect pointcut; int declare = a ? b : c; void before(int a) { } }";
        assert_eq!(masked(text), (text.to_owned(), vec![]));
    }
}
