//! Where a source file has an annotation. It reads tokens, since the grammar knows no aspects.

use crate::outline::simple_name;
use crate::tokens::Tokens;
use ddst_answer::ReadAnnotation;
use std::ops::Range;

const TYPE_KEYWORDS: [&str; 5] = ["class", "interface", "enum", "record", "aspect"];

/// An annotation in the text, with the declaration that it stands on.
struct Found<'a> {
    /// From its `@` to the end of its values.
    tokens: Range<usize>,
    /// The simple name of its type.
    name: &'a str,
    /// The named type that it lies in.
    within: &'a str,
    target: Target<'a>,
}

#[derive(Clone, Copy)]
enum Target<'a> {
    Type(&'a str),
    /// Fields, by the position of the first one's name.
    Fields(usize),
    EnumConstant(&'a str),
    /// A method or a constructor, by the position of the parenthesis before its parameters.
    Callable(usize),
    /// A parameter of that, or a record's component.
    Parameter {
        open: usize,
        name: &'a str,
    },
}

/// The annotations of one file.
pub(crate) struct Annotations<'a> {
    tokens: Tokens<'a>,
    found: Vec<Found<'a>>,
}

impl<'a> Annotations<'a> {
    pub fn of(text: &'a str) -> Self {
        let (tokens, mut found) = (Tokens::of(text), Vec::<Found<'_>>::new());
        // The open brackets, each with the innermost named type there.
        let (mut open, mut declared, mut outermost) = (Vec::<(usize, &str)>::new(), None, None);
        for at in 0..tokens.all.len() {
            let within = open.last().map_or("", |bracket| bracket.1);
            match tokens.at(at) {
                "{" if outermost.is_none_or(|(end, _)| end <= at) => open.push((at, declared.take().unwrap_or(within))),
                "(" | "{" => open.push((at, within)),
                ")" | "}" => _ = open.pop(),
                ";" => declared = None,
                "@" if tokens.is_word(at + 1) && tokens.at(at + 1) != "interface" => {
                    let (name, end) = annotation_at(&tokens, at);
                    // An annotation within the values of another stands on what that one stands on.
                    outermost.take_if(|(outer_end, _)| *outer_end <= at);
                    let list = open.last().map(|bracket| bracket.0).filter(|&bracket| tokens.at(bracket) == "(");
                    let (_, target) = *outermost.get_or_insert_with(|| (end, target_after(&tokens, end, list)));
                    found.push(Found { tokens: at..end, name, within, target });
                }
                _ => declared = type_declared_at(&tokens, at).or(declared),
            }
        }
        Annotations { tokens, found }
    }

    /// The line of the annotation's `@`, and those on which it gives a value to the elements that were read.
    pub fn lines_of(&self, wanted: &ReadAnnotation) -> Vec<u32> {
        let tokens = &self.tokens;
        let line = |at: usize| tokens.line_of(tokens.all[at].bytes.start);
        let Some(annotation) = &wanted.annotation else {
            let is_element =
                |&at: &usize| Some(tokens.at(at)) == wanted.member.as_deref() && tokens.at(at + 3) == "default";
            let types =
                (0..tokens.all.len()).filter(|&at| type_declared_at(tokens, at) == Some(simple_name(&wanted.class)));
            let bodies = types.flat_map(|at| at + 2..tokens.past_brackets(at + 2));
            return bodies.filter(is_element).take(1).map(line).collect();
        };
        let mut fitting: Vec<&Found<'_>> = self
            .found
            .iter()
            .filter(|found| found.name == simple_name(annotation) && self.fits(found, wanted))
            .collect();
        let best = fitting.iter().map(|found| self.likeness(found, wanted)).max();
        fitting.retain(|found| Some(self.likeness(found, wanted)) == best);
        let is_read =
            |&at: &usize| tokens.at(at + 1) == "=" && wanted.elements.iter().any(|name| name == tokens.at(at));
        let starts = fitting.iter().flat_map(|found| found.tokens.clone().filter(is_read).chain([found.tokens.start]));
        starts.map(line).collect()
    }

    fn fits(&self, found: &Found<'_>, wanted: &ReadAnnotation) -> bool {
        let (tokens, class) = (&self.tokens, simple_name(&wanted.class));
        let Some(member) = wanted.member.as_deref() else {
            return matches!(found.target, Target::Type(name) if name == class);
        };
        let is_named = |open: usize| match tokens.before(open) {
            name if member == "<init>" => name == class || name == "new",
            name => name == member,
        };
        // The class of an anonymous type has no name, and a record's components stand before its body.
        let is_inside = found.within == class || class.is_empty();
        match found.target {
            Target::Type(_) => false,
            Target::Callable(open) => is_inside && !wanted.is_on_parameter && is_named(open),
            Target::Parameter { open, name } if tokens.at(open.wrapping_sub(2)) == "record" => {
                tokens.before(open) == class && (name == member || member == "<init>" && wanted.is_on_parameter)
            }
            Target::Parameter { open, .. } => is_inside && wanted.is_on_parameter && is_named(open),
            Target::Fields(first) => {
                let others = (first..tokens.next_of(first, &[";"])).filter(|&at| tokens.before(at) == ",");
                let mut names = [first].into_iter().chain(others);
                is_inside && wanted.parameters.is_none() && names.any(|at| tokens.at(at) == member)
            }
            Target::EnumConstant(name) => is_inside && name == member,
        }
    }

    /// Tells overloads apart: whether there are as many parameters, and how many of them name the same type.
    fn likeness(&self, found: &Found<'_>, wanted: &ReadAnnotation) -> (bool, usize) {
        let (Target::Callable(open) | Target::Parameter { open, .. }, Some(types)) = (found.target, &wanted.parameters)
        else {
            return (true, 0);
        };
        let (tokens, mut parameters, mut at) = (&self.tokens, Vec::new(), open + 1);
        while at < tokens.all.len() && tokens.at(at) != ")" {
            let end = next_outside_generics(tokens, at, &[",", ")"]);
            parameters.push(at..end);
            at = end + usize::from(tokens.at(end) == ",");
        }
        let is_alike = |(written, wanted): &(&Range<usize>, &String)| {
            let has = |word: &str| (*written).clone().any(|at| tokens.at(at) == word);
            let is_array = has("[") || (*written).clone().any(|at| tokens.at(at) == "." && tokens.at(at + 1) == ".");
            has(simple_name(wanted.trim_end_matches("[]"))) && is_array == wanted.ends_with("[]")
        };
        // A constructor can have further parameters in front, such as the outer object.
        (parameters.len() == types.len(), parameters.iter().rev().zip(types.iter().rev()).filter(is_alike).count())
    }
}

/// The name of the type that the keyword at `at` declares.
fn type_declared_at<'a>(tokens: &Tokens<'a>, at: usize) -> Option<&'a str> {
    let declares = TYPE_KEYWORDS.contains(&tokens.at(at)) && tokens.before(at) != "." && tokens.is_word(at + 1);
    declares.then(|| tokens.at(at + 1))
}

/// The simple name of the annotation whose `@` is at `at`, and the position after it.
fn annotation_at<'a>(tokens: &Tokens<'a>, at: usize) -> (&'a str, usize) {
    let mut name = at + 1;
    while tokens.at(name + 1) == "." && tokens.is_word(name + 2) {
        name += 2;
    }
    (tokens.at(name), if tokens.at(name + 1) == "(" { tokens.past_brackets(name + 1) } else { name + 1 })
}

/// What is declared from `start` on. `list` is the parenthesis that is open there, if one is.
fn target_after<'a>(tokens: &Tokens<'a>, start: usize, list: Option<usize>) -> Target<'a> {
    let end = next_outside_generics(tokens, start, &["(", "=", ";", ",", ")", "{", "}"]);
    let mut first = start;
    while first < end && tokens.at(first) == "@" {
        first = annotation_at(tokens, first).1;
    }
    let name = (start..end).rfind(|&at| tokens.is_word(at)).unwrap_or(end);
    match (list, (start..end).find_map(|at| type_declared_at(tokens, at))) {
        (Some(open), _) => Target::Parameter { open, name: tokens.at(name) },
        (_, Some(declared)) => Target::Type(declared),
        _ if tokens.at(end) == "(" => Target::Callable(end),
        _ if name == first => Target::EnumConstant(tokens.at(name)),
        _ => Target::Fields(name),
    }
}

/// From `at` on, the first of `sought` that is in no annotation and no type arguments; else the end.
fn next_outside_generics(tokens: &Tokens<'_>, mut at: usize, sought: &[&str]) -> usize {
    let mut depth = 0usize;
    while at < tokens.all.len() && (depth > 0 && tokens.at(at) == "," || !sought.contains(&tokens.at(at))) {
        match tokens.at(at) {
            "@" if tokens.at(at + 1) != "interface" => at = annotation_at(tokens, at).1 - 1,
            "<" => depth += 1,
            ">" => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    at.min(tokens.all.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use ddst_answer::construct;

    const TEXT: &str = "@Off(1) class Main<A, B> {
        @Off(2) Map<String, Long> prices, costs;
        @Off(3) int pay(int cents) { return Main.class.hashCode(); }
        @a.b.Off(value = 4,
                 until = {@Day(1), @Day(2)})
        @Other <T> int pay(Map<T, T> all) {}
        int pay(String name,
                @Off(5) long cents) {}
        @Off(6) Main() {}
        enum Kind { @Off(7) LOW,
                    @Off(8) HIGH(2) }
        record Pair(@Off(9) int left) {}
        @interface Off { int value()
                         default 0; }
    }";

    fn lines(
        class: &str,
        member: Option<&str>,
        parameters: Option<&[&str]>,
        change: fn(&mut ReadAnnotation),
    ) -> Vec<u32> {
        let mut wanted = construct!(ReadAnnotation {
            file: String::new(),
            class: class.to_owned(),
            member: member.map(str::to_owned),
            parameters: parameters.map(|types| types.iter().map(|&name| name.to_owned()).collect()),
            is_on_parameter: false,
            annotation: Some("p.Main$Off".to_owned()),
            elements: vec!["until".to_owned()],
            origin: Default::default(),
        });
        change(&mut wanted);
        Annotations::of(TEXT).lines_of(&wanted)
    }

    #[test]
    fn each_kind_of_declaration_has_its_own_annotation() {
        assert_eq!(lines("p.Main", None, None, |_| {}), [1]);
        assert_eq!(lines("p.Main", Some("costs"), None, |_| {}), [2]);
        assert_eq!(lines("p.Main", Some("<init>"), Some(&[]), |_| {}), [9]);
        assert_eq!(lines("p.Main$Kind", Some("LOW"), None, |_| {}), [10]);
        assert_eq!(lines("p.Main$Kind", Some("HIGH"), None, |_| {}), [11]);
        assert_eq!(lines("p.Main$Pair", Some("left"), Some(&[]), |_| {}), [12]);
        assert_eq!(
            lines("p.Main", Some("pay"), Some(&["java.lang.String", "long"]), |it| it.is_on_parameter = true),
            [8]
        );
        assert_eq!(lines("p.Main$Off", Some("value"), None, |it| it.annotation = None), [13]);
    }

    #[test]
    fn overloads_are_told_apart_and_an_element_brings_its_line() {
        assert_eq!(lines("p.Main", Some("pay"), Some(&["int"]), |_| {}), [3]);
        assert_eq!(lines("p.Main", Some("pay"), Some(&["java.util.Map"]), |_| {}), [5, 4]);
        let nested = |it: &mut ReadAnnotation| it.annotation = Some("p.Day".to_owned());
        assert_eq!(lines("p.Main", Some("pay"), Some(&["java.util.Map"]), nested), [5, 5]);
    }

    #[test]
    fn a_text_that_is_cut_short_is_still_read() {
        let end = TEXT.find("@interface").unwrap();
        let counts: Vec<usize> = (0..=end).map(|length| Annotations::of(&TEXT[..length]).found.len()).collect();
        assert!(counts.is_sorted() && counts[end] == 12, "{counts:?}");
    }
}
