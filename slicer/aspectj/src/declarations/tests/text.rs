//! Parsing pointcut text, and printing it again.

use super::super::generics::{erase, exact_pattern};
use super::super::parse::{Context, parse_per_clause};
use super::super::{Designator, Error, PerClause, ShadowKind};
use super::parse;

const PRINTED_AS_WRITTEN: [&str; 14] = [
    "call(public !static int a.B.m(int, String...) throws java.io.IOException, !Error) || call(B+.new(..))",
    "execution(* a..*.get*(.., int[][], *)) && execution(* a..*(..)) && execution(!void *())",
    "set(!final (List<String> || Map<?, ? extends Number>) *) || get(int (A || B).f) || get(* (!A).*)",
    "staticinitialization(a.* && !B) || handler(Exception+) || adviceexecution() || lock() || unlock()",
    "preinitialization(new(..)) || initialization(private a..*.new()) || call(int[].new(..))",
    "within(A.B) && withincode(void *(Object+...)) && !target(I) && args(int, .., Object, *)",
    "cflow(a() && b()) && cflowbelow(!(c() || a.B.d()))",
    "(a() || b()) && !c() || d()",
    "if(true) && !if(false)",
    "@annotation(A) && @within(a.A) && @withincode(A) && @this(A) && @target(A) && @args(A, .., *)",
    "execution(@A(s=\")\") !@B * (@B *).*(@A (*), @B C))",
    "execution(@(A || B) * *(..)) || execution((@A *) *(..))",
    "within(is(InnerType) && !hasmethod(* m(..))) || within(@A a..*)",
    "execution(V V+.größe(V[]))",
];

#[test]
fn every_designator_prints_as_it_was_written() {
    for text in PRINTED_AS_WRITTEN {
        assert_eq!(parse(text).unwrap().to_string(), text);
    }
}

#[test]
fn printing_normalises() {
    for (text, printed) in [
        (" ( call ( *  *.m ( .. ) ) ) /* why */ &&\n p ( count ) // so", "call(* m(..)) && p()"),
        ("within(a.\n b.C)", "within(a.b.C)"),
        ("this(shape) && args(count, ..) && @target(shape)", "this(a.Shape) && args(int, ..) && @target(a.Shape)"),
        ("if()", "if(…)"),
        ("", "if(false)"),
    ] {
        assert_eq!(parse(text).unwrap().to_string(), printed);
    }
}

#[test]
fn the_tree_has_the_kinds_and_names() {
    let designator = |text| parse(text).unwrap().designator;
    assert!(matches!(designator("a() && b() || c()"), Designator::Or(..)));
    assert!(matches!(designator("call(A.new())"), Designator::Kinded(ShadowKind::ConstructorCall, _)));
    assert!(matches!(designator("execution(A renew())"), Designator::Kinded(ShadowKind::MethodExecution, _)));
    assert!(matches!(designator("if()"), Designator::If { method: Some(name) } if name == "test"));
    assert!(matches!(designator("a.B.c()"), Designator::Named { owner: Some(o), name } if o == "a/B" && name == "c"));
    assert_eq!(ShadowKind::Handler.to_string(), "exception-handler");
    assert!((1..=13).all(|tag| ShadowKind::from_tag(tag).unwrap() as u8 + 1 == tag));
}

#[test]
fn per_clauses() {
    let clause = |text| parse_per_clause(text, &Context::default());
    assert!(matches!(clause("issingleton()"), Ok(PerClause::Singleton)));
    assert!(matches!(clause("perthis(p())"), Ok(PerClause::This(_))));
    assert!(matches!(clause("pertarget(p())"), Ok(PerClause::Target(_))));
    assert!(matches!(clause("percflow(p())"), Ok(PerClause::Cflow(_))));
    assert!(matches!(clause("percflowbelow(p())"), Ok(PerClause::Cflow(_))));
    assert!(matches!(clause("pertypewithin(a..*)"), Ok(PerClause::TypeWithin)));
    assert!(clause("perhaps(p())").is_err());
}

#[test]
fn a_syntax_error_says_where() {
    assert_eq!(parse("call(* m)").unwrap_err().to_string(), "expected ( at offset 8 of the pointcut `call(* m)`");
    for text in ["a() &&", "a() b()", "@what(A)", "args(int int)", "within(A<B)"] {
        assert!(matches!(parse(text), Err(Error::Syntax { .. })), "{text}");
    }
}

#[test]
fn damaged_text_never_panics() {
    for text in PRINTED_AS_WRITTEN {
        for (at, character) in text.char_indices() {
            let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
            for damaged in [before.to_owned(), format!("{before}{after}"), format!("{before}/*é{after}")] {
                let _ = parse(&damaged).map(|pointcut| pointcut.to_string());
            }
        }
    }
}

#[test]
fn nesting_is_bounded() {
    for (start, repeated) in
        [("", "("), ("", "!"), ("", "cflow("), ("", "a() || "), ("within(", "("), ("get(", "A && ")]
    {
        assert_eq!(parse(&(start.to_owned() + &repeated.repeat(10_000))).unwrap_err(), Error::TooDeep);
    }
}

#[test]
fn generic_signatures_are_erased_and_spelled() {
    let signature = "[Pa/Map<[Pa/List<*>;-TK;[I+La/B$C;>;";
    assert_eq!(erase(&format!("(J{signature})TK;")), "(J[La/Map;)Ljava/lang/Object;");
    let spelled = "a.Map<a.List<?>[], ? super K, int[], ? extends a.B.C>...";
    assert_eq!(exact_pattern(signature, false, true).to_string(), spelled);
}
