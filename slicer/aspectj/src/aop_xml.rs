//! Reads the aspects and the pointcuts in an `aop.xml`, the file that configures the load-time weaver.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use roxmltree::{Document, Node, ParsingOptions};

/// Where on the class path the load-time weaver looks for such files.
pub const PATHS: [&str; 3] = ["META-INF/aop.xml", "META-INF/aop-ajc.xml", "org/aspectj/aop.xml"];

/// A real file has a few nodes for each aspect.
const MAX_NODES: u32 = 100_000;

/// Bounds the length of a file that declares entities, times the number of its references. Each reference can stand
/// for nearly the whole text, up to 255 times over, and still make only one node.
const MAX_ENTITY_COST: usize = 1 << 18;

/// The classes that hold the declarations of the file's aspects, with dots in their names. A `concrete-aspect` has no
/// class file of its own, so it gives the aspect that it extends.
///
/// `None` if the file is not well-formed XML, or is far larger than a real one.
pub fn aspect_names(bytes: &[u8]) -> Option<Vec<String>> {
    read(bytes, |document| {
        let names = document.descendants().filter_map(|node| match node.tag_name().name() {
            "aspect" => node.attribute("name"),
            "concrete-aspect" => node.attribute("extends"),
            _ => None,
        });
        names.map(str::to_owned).collect()
    })
}

/// What the files of a class path together tell the weaver.
#[derive(Debug, Clone, Default)]
pub struct Configuration {
    /// With dots in their names.
    pub aspects: Vec<String>,
    /// The type patterns of the classes to weave, and of those not to.
    pub includes: Vec<String>,
    pub excludes: Vec<String>,
}

impl Configuration {
    /// `None` if there is no file, or if one of them cannot be read.
    pub fn of<'f>(files: impl Iterator<Item = &'f [u8]>) -> Option<Configuration> {
        let mut all: Option<Configuration> = None;
        for bytes in files {
            let all = all.get_or_insert_default();
            all.aspects.extend(aspect_names(bytes)?);
            read(bytes, |document| {
                for rule in
                    document.descendants().filter(|node| node.parent().is_some_and(|it| it.has_tag_name("weaver")))
                {
                    let patterns = if rule.has_tag_name("include") { &mut all.includes } else { &mut all.excludes };
                    let is_rule = matches!(rule.tag_name().name(), "include" | "exclude");
                    patterns.extend(rule.attribute("within").filter(|_| is_rule).map(str::to_owned));
                }
            })?;
        }
        all
    }
}

/// A pointcut or an advice that a `concrete-aspect` states.
#[derive(Debug, PartialEq)]
pub struct Statement {
    pub aspect: String,
    /// An advice has none.
    pub name: Option<String>,
    pub expression: String,
    pub line: u32,
}

/// `None` in the same cases as for [`aspect_names`].
pub fn statements(bytes: &[u8]) -> Option<Vec<Statement>> {
    read(bytes, |document| {
        let line_ends: Vec<usize> = document.input_text().match_indices('\n').map(|(at, _)| at).collect();
        let statement = |node: Node<'_, '_>| {
            let aspect = node.parent().filter(|parent| parent.has_tag_name("concrete-aspect"))?.attribute("name")?;
            let stated = node.attribute_node("expression").or(node.attribute_node("pointcut"))?;
            Some(Statement {
                aspect: aspect.to_owned(),
                name: node.attribute("name").map(str::to_owned),
                // The weaver takes this word for the operator, which XML makes awkward to write.
                expression: stated.value().replace(" AND ", " && "),
                line: line_ends.partition_point(|&end| end < stated.range().start) as u32 + 1,
            })
        };
        document.descendants().filter_map(statement).collect()
    })
}

fn read<T>(bytes: &[u8], take: impl FnOnce(&Document<'_>) -> T) -> Option<T> {
    // A byte order mark overrides the encoding given here, and is dropped.
    let (text, _, _) = encoding_of(bytes).decode(bytes);
    if text.contains("<!ENTITY") && text.len().saturating_mul(text.matches('&').count()) > MAX_ENTITY_COST {
        return None;
    }
    // Real files have a DOCTYPE. The DTD that it names is never fetched.
    let options = ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    Document::parse_with_options(&text, options).ok().map(|document| take(&document))
}

/// The encoding of a document that has no byte order mark (XML 1.0, appendix F).
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [b'<', 0, ..] => UTF_16LE,
        [0, b'<', ..] => UTF_16BE,
        // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        _ => declared_encoding(bytes).map_or(UTF_8, Encoding::output_encoding),
    }
}

/// The encoding that `<?xml version="1.0" encoding="…"?>` names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    const ACCENTED: &str = "<aspectj><aspects><aspect name='demo.Café'/></aspects></aspectj>";

    #[test]
    fn aspects_are_named_by_their_elements_alone() {
        let text = r#"<?xml version="1.0"?>
            <!DOCTYPE aspectj PUBLIC "-//AspectJ//DTD//EN" "aspectj.dtd" [<!ENTITY package "demo">]>
            <aspectj>
              <aspects>
                <aspect
                    scope="demo.Cart" name="demo.Soften"/>
                <!-- <aspect name="demo.Unused"/> -->
                <concrete-aspect name="demo.Made" extends='&package;.Base'>
                  <pointcut name="scope" expression="within(demo..*) &amp;&amp; call(* *(..))"/>
                </concrete-aspect>
                <concrete-aspect name="demo.Order" precedence="demo.Soften, *"/>
              </aspects>
            </aspectj>"#;
        assert_eq!(aspect_names(text.as_bytes()).unwrap(), ["demo.Soften", "demo.Base"]);
        let (name, expression) = (Some("scope".to_owned()), "within(demo..*) && call(* *(..))".to_owned());
        let stated = Statement { aspect: "demo.Made".to_owned(), name, expression, line: 9 };
        assert_eq!(statements(text.as_bytes()).unwrap(), [stated]);
    }

    #[test]
    fn unicode_is_read_with_and_without_a_byte_order_mark() {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}<?xml version='1.0' encoding='UTF-16'?>{ACCENTED}");
            let wide = |to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
            for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), format!("{mark}{ACCENTED}").into()] {
                assert_eq!(aspect_names(&bytes).unwrap(), ["demo.Café"]);
            }
        }
    }

    #[test]
    fn the_declaration_names_any_other_encoding() {
        let text = format!("<?xml version=\"1.0\" encoding = \"ISO-8859-1\"?>{ACCENTED}");
        let bytes: Vec<u8> = text.chars().map(|character| character as u8).collect();
        assert_eq!(aspect_names(&bytes).unwrap(), ["demo.Café"]);
    }

    #[test]
    fn a_file_that_is_cut_short_is_refused() {
        for length in 0..ACCENTED.len() {
            assert_eq!(aspect_names(&ACCENTED.as_bytes()[..length]), None);
        }
    }

    #[test]
    fn nodes_and_entities_are_bounded() {
        let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
        assert!(aspect_names(nested(MAX_NODES as usize / 2).as_bytes()).is_some());
        assert_eq!(aspect_names(nested(MAX_NODES as usize + 1).as_bytes()), None);
        let repeated = format!("<!DOCTYPE a [<!ENTITY e '{}'>]><a>{}</a>", "x".repeat(1000), "&e;".repeat(1000));
        assert_eq!(aspect_names(repeated.as_bytes()), None);
    }
}
