mod compiled;
mod malformed;
mod matching;
mod text;

use super::parse::{Context, parse_pointcut};
use super::{Error, Pointcut};

/// Parses `text` as if it annotated `test(int count, a.Shape shape)` in a class with the type variable `V`.
fn parse(text: &str) -> Result<Pointcut, Error> {
    let context = Context {
        positions: Vec::new(),
        formals: vec![("count".into(), "I"), ("shape".into(), "La/Shape;")],
        test_method: Some("test"),
        line: None,
        class_signature: "<V:Ljava/lang/Object;>Ljava/lang/Object;",
    };
    parse_pointcut(text, &context)
}
