//! The two forms of `dump`. Each writes a chunk as soon as it is read, since a trace may hold billions of events.

use super::printable;
use crate::dump::{ListedChunk, ListedEvent};
use serde_json::{Map, Value, json};
use std::io::{self, Write};

/// Stands where a token's name would.
const NO_TOKEN: &str = "MALFORMED";

pub fn text(out: &mut dyn Write, chunks: impl Iterator<Item = ListedChunk>) -> io::Result<()> {
    for ListedChunk { number, offset, kind, fields, events } in chunks {
        write!(out, "chunk {number} at byte {offset}: {kind}")?;
        for (name, value) in fields.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()) {
            write!(out, " {name}={}", printable(&value.to_string()))?;
        }
        writeln!(out)?;
        for ListedEvent { offset, event, name } in events {
            match (event, name) {
                (Some(event), Some(name)) => writeln!(out, "{offset:>10}  {event}  {}", printable(&name))?,
                (Some(event), None) => writeln!(out, "{offset:>10}  {event}")?,
                (None, _) => writeln!(out, "{offset:>10}  {NO_TOKEN}")?,
            }
        }
    }
    Ok(())
}

/// One JSON object, with a line for each chunk.
pub fn json(out: &mut dyn Write, version: u32, chunks: impl Iterator<Item = ListedChunk>) -> io::Result<()> {
    write!(out, "{{\"schema\": 1, \"format_version\": {version}, \"chunks\": [")?;
    for (position, ListedChunk { number, offset, kind, fields, events }) in chunks.enumerate() {
        let events = Vec::from_iter(events.into_iter().map(event_as_json));
        let chunk = json!({"number": number, "offset": offset, "kind": kind, "fields": fields, "events": events});
        write!(out, "{}\n{chunk}", if position == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]}}")
}

fn event_as_json(ListedEvent { offset, event, name }: ListedEvent) -> Value {
    let fields = event.into_iter().flat_map(|event| event.fields());
    let fields = Map::from_iter(fields.map(|(name, value)| (name.to_owned(), value.into())));
    json!({"offset": offset, "token": event.map_or(NO_TOKEN, |event| event.name()), "fields": fields, "name": name})
}
