//! A query as the parameters of a URL. They are named after the command's options.

use super::server::{Response, Status};
use crate::report::deps_name;
use crate::{Deps, Occurrence, Position, Query, Weaving};
use ddst_answer::Direction;
use ddst_program::Program;

/// The names and values in the query string of a request.
pub(super) struct Parameters(Vec<(String, String)>);

/// The fragment of the page's address that shows `query`; empty for the default.
#[deny(clippy::wildcard_enum_match_arm)]
pub fn view_of(query: &Query) -> String {
    let occurrence = match query.occurrence {
        Occurrence::Last => None,
        Occurrence::Number(number) => Some(number.to_string()),
        Occurrence::All => Some("all".to_owned()),
    };
    let deps = (query.deps != Deps::All).then(|| deps_name(query.deps));
    let single = [
        ("test", query.test.as_deref()),
        ("var", query.variable.as_deref()),
        ("occurrence", occurrence.as_deref()),
        ("direction", (query.direction == Direction::Forward).then_some("forward")),
        ("deps", deps),
        ("weaving", (query.weaving == Weaving::All).then_some("all")),
    ];
    let pairs = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(query.at.iter().map(|position| ("at", format!("{}:{}", position.file, position.line))))
        .extend_pairs(single.into_iter().filter_map(|(name, value)| Some((name, value?))))
        .finish();
    if pairs.is_empty() { pairs } else { format!("#{pairs}") }
}

impl Parameters {
    pub fn of(query: &str) -> Parameters {
        Parameters(form_urlencoded::parse(query.as_bytes()).into_owned().collect())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|pair| pair.0 == name).map(|pair| &*pair.1)
    }

    pub fn query(&self, program: &Program) -> Result<Query, Response> {
        let wrong = |name: &str, cause: &str| Response::refusal(Status::BadRequest, &format!("{name}: {cause}"));
        let mut query = Query::default();
        for (name, value) in &self.0 {
            match (&**name, &**value) {
                ("at", text) => query.at.push(position(text, program).map_err(|cause| wrong(text, &cause))?),
                ("test", _) => query.test = Some(value.clone()),
                ("var", _) => query.variable = Some(value.clone()),
                ("occurrence", text) => query.occurrence = text.parse().map_err(|cause| wrong(name, cause))?,
                ("direction", "backward") | ("deps", "all") | ("weaving", "effect") => {}
                ("value", text) => query.focus = Some(text.parse().map_err(|_| wrong(name, "not that of a step"))?),
                ("libraries", "folded" | "open") | ("to" | "to-var", _) => {}
                ("direction", "forward") => query.direction = Direction::Forward,
                ("deps", "data") => query.deps = Deps::Data,
                ("deps", "thin") => query.deps = Deps::Thin,
                ("deps", "potential") => query.deps = Deps::Potential,
                ("weaving", "all") => query.weaving = Weaving::All,
                _ => return Err(wrong(&format!("{name}={value}"), "no such parameter or value")),
            }
        }
        let is_one_occurrence = query.at.len() == 1 && query.test.is_none() && query.occurrence != Occurrence::All;
        if query.focus.is_some() && (!is_one_occurrence || query.variable.is_some()) {
            return Err(wrong("value", "goes with one occurrence of one line, and with no variable or test"));
        }
        Ok(query)
    }

    /// The line that the parameter `to` names.
    pub fn destination(&self, program: &Program) -> Result<Position, Response> {
        let line = self.get("to").ok_or_else(|| "name a line".to_owned()).and_then(|text| position(text, program));
        line.map_err(|cause| Response::refusal(Status::BadRequest, &format!("to: {cause}")))
    }
}

/// A file of the program is taken at its word, whatever its name looks like. All else is what a user pasted.
fn position(text: &str, program: &Program) -> Result<Position, String> {
    let exact = text.rsplit_once(':').filter(|(file, _)| program.files.iter().any(|known| known == file));
    let exact = exact.and_then(|(file, line)| Some(Position { file: file.to_owned(), line: line.parse().ok()? }));
    exact.map_or_else(|| text.parse(), Ok)
}
