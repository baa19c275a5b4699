//! Three-valued matching against a small hierarchy.

use super::super::Designator;
use super::parse;
use ddst_bytecode::MemberRef;

const YES: Option<bool> = Some(true);
const NO: Option<bool> = Some(false);
const MAYBE: Option<bool> = None;

fn supertypes(class: &str) -> Option<Vec<String>> {
    let above: &[&str] = match class {
        "a/Circle" => &["a/Shape"],
        "a/Shape" | "a/Shape$Part" | "a/b/Plain" | "java/lang/String" | "java/lang/Object" => &[],
        _ => return None,
    };
    Some([class, "java/lang/Object"].iter().chain(above).map(|name| name.to_string()).collect())
}

#[test]
fn types() {
    for (text, descriptor, expected) in [
        ("handler(*)", "[I", YES),
        ("handler(a.Shape)", "La/Shape;", YES),
        ("handler(Shape)", "La/Shape;", YES),
        ("handler(Shape)", "La/Circle;", NO),
        ("handler(Shape+)", "La/Circle;", YES),
        ("handler(Shape+)", "La/b/Plain;", NO),
        ("handler(Shape+)", "La/Unknown;", MAYBE),
        ("handler(!Shape+)", "La/Unknown;", MAYBE),
        ("handler(Object+)", "[I", YES),
        ("handler(Shape[])", "La/Shape;", NO),
        ("handler(Shape+[])", "[La/Circle;", YES),
        ("handler(a.*)", "La/Shape;", YES),
        ("handler(a.*)", "La/b/Plain;", NO),
        ("handler(a..*)", "La/b/Plain;", YES),
        ("handler(Sh*)", "La/Shape;", MAYBE),
        ("handler(Shape.Part)", "La/Shape$Part;", YES),
        ("handler(a..* && !Circle)", "La/Circle;", NO),
        ("handler(int || long)", "J", YES),
        ("handler(@A Shape)", "La/Shape;", MAYBE),
        ("handler(@A Shape)", "La/Circle;", NO),
        ("handler(Shape<String>)", "La/Shape;", MAYBE),
        ("handler(V)", "La/Shape;", MAYBE),
        ("within(Shape)", "La/Shape$Part;", YES),
        ("within(Shape)", "La/Circle;", NO),
        ("this(shape)", "La/Circle;", YES),
        ("this(Circle)", "La/Shape;", MAYBE),
        ("this(shape)", "I", NO),
        ("this(count)", "I", YES),
        ("this(count)", "S", MAYBE),
        ("this(count)", "Z", NO),
        ("this(count)", "Ljava/lang/Integer;", MAYBE),
        ("this(count)", "La/Shape;", NO),
    ] {
        let (Designator::Handler(pattern) | Designator::Within(pattern) | Designator::This(pattern)) =
            parse(text).unwrap().designator
        else {
            panic!("{text} has no type pattern")
        };
        assert_eq!(pattern.matches(descriptor, &supertypes), expected, "{text} on {descriptor}");
    }
}

#[test]
fn members() {
    for (text, member, expected) in [
        ("call(int Shape.get*(..))", "a/Shape getX (JZ)I", YES),
        ("call(* set*(..))", "a/Shape getX ()I", NO),
        ("call(void *(..))", "a/Shape getX ()I", NO),
        ("call(* *(.., long, .., *))", "a/Shape m (IJZ)V", YES),
        ("call(* *(*))", "a/Shape m (II)V", NO),
        ("call(* a..*(..))", "a/b/Plain m ()V", YES),
        ("call(* *(..))", "a/Shape <init> ()V", NO),
        ("call(public * m())", "a/Shape m ()V", MAYBE),
        ("call(public * m())", "a/Shape n ()V", NO),
        ("call(* m() throws E)", "a/Shape m ()V", MAYBE),
        ("call(* m(int...))", "a/Shape m ([I)V", MAYBE),
        ("call(* m(int...))", "a/Shape m (I)V", NO),
        // A supertype's pattern applies only if that supertype has the member.
        ("call(* Shape.m())", "a/Circle m ()V", MAYBE),
        ("call(* Shape+.m())", "a/Circle m ()V", YES),
        ("call(* Circle.m())", "a/Shape m ()V", NO),
        ("call(* Circle.m())", "a/Unknown m ()V", MAYBE),
        // The method may override one with a wider result, or be inherited from a generic class.
        ("call(Shape copy())", "a/Circle copy ()La/Circle;", MAYBE),
        ("call(* add(String))", "a/Circle add (Ljava/lang/Object;)V", MAYBE),
        ("call(* add(String))", "a/Shape add (Ljava/lang/Object;)V", NO),
        ("call(* add(a.b.Plain))", "a/Circle add (La/Shape;)V", NO),
        ("call(Shape.new(int))", "a/Shape <init> (I)V", YES),
        ("call(Shape.new(..))", "a/Circle <init> ()V", NO),
        ("get(int Shape.x)", "a/Shape x I", YES),
        ("get(long x)", "a/Shape x I", NO),
        ("get(* *)", "a/Shape x ()I", NO),
        ("staticinitialization(Shape+)", "a/Circle <clinit> ()V", YES),
    ] {
        let Designator::Kinded(_, pattern) = parse(text).unwrap().designator else { panic!("{text} is not kinded") };
        let [owner, name, descriptor] = member.split(' ').collect::<Vec<_>>()[..] else { panic!("{member}") };
        assert_eq!(pattern.matches(MemberRef { owner, name, descriptor }, &supertypes), expected, "{text} on {member}");
    }
}
