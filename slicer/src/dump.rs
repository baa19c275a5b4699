//! Lists a trace's chunks and events as they stand in the file, for whoever debugs the agent or the slicer.
//!
//! Nothing is replayed, so this works on a trace that replay refuses. Only one chunk is in memory at a time.

use crate::Error;
use ddst_bytecode::Class;
use ddst_trace::{Arrival, Chunk, ClassRecord, Damage, Epoch, Event, Header, Payload, Stream, ThreadId, token};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::str::FromStr;

/// A range of numbers as the user writes it: `7`, `7..20`, `7..` or `..20`. Both ends are part of it.
#[derive(Debug, Clone, Copy)]
pub struct Interval {
    first: u64,
    last: u64,
}

impl Interval {
    fn contains(self, number: u64) -> bool {
        self.overlaps(number, 1)
    }

    fn overlaps(self, start: u64, length: u64) -> bool {
        start <= self.last && start + length > self.first
    }
}

impl FromStr for Interval {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Interval, &'static str> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let number = |digits: &str, open| if digits.is_empty() { Ok(open) } else { digits.parse() };
        match (number(first, 0), number(last, u64::MAX)) {
            (Ok(first), Ok(last)) if first > last => Err("the range ends before it starts"),
            (Ok(first), Ok(last)) if !text.is_empty() => Ok(Interval { first, last }),
            _ => Err("expected a number or a range, such as 7, 7..20, 7.. or ..20"),
        }
    }
}

/// The part of a trace to list. What is `None` selects everything.
#[derive(Debug, Default)]
pub struct Selection {
    pub chunks: Option<Interval>,
    /// A thread's name or number.
    pub thread: Option<String>,
    /// Offsets in a thread's events, counted over all its chunks.
    pub bytes: Option<Interval>,
    pub omits_events: bool,
}

/// A chunk, as it is listed.
pub struct ListedChunk {
    pub number: u64,
    /// In the file.
    pub offset: usize,
    /// Its name in `docs/trace-format.md`.
    pub kind: &'static str,
    /// A JSON object.
    pub fields: Value,
    pub events: Vec<ListedEvent>,
}

/// An event, as it is listed.
pub struct ListedEvent {
    /// In its thread's events.
    pub offset: u64,
    /// `None` for bytes that are no token. The rest of their chunk cannot be read.
    pub event: Option<Event>,
    /// The method or type that the event gives by number.
    pub name: Option<String>,
}

/// What has been read of one thread.
#[derive(Default)]
struct ThreadSoFar {
    name: String,
    event_bytes: u64,
}

/// The selected chunks of a trace, in the order of the file.
pub struct Dump {
    stream: Stream<BufReader<File>>,
    selection: Selection,
    /// Until it has been listed.
    header: Option<Header>,
    threads: FxHashMap<ThreadId, ThreadSoFar>,
    method_names: FxHashMap<u32, String>,
    type_names: FxHashMap<u32, String>,
    has_ended: bool,
    damage: Option<Damage>,
}

impl Dump {
    pub fn open(path: &Path, selection: Selection) -> Result<Dump, Error> {
        let opened = File::open(path).map_err(Into::into).and_then(|file| Stream::open(BufReader::new(file)));
        let (stream, header) =
            opened.map_err(|cause| Error::Unreadable { path: path.to_owned(), cause: cause.to_string() })?;
        let (threads, method_names, type_names, has_ended, damage) = Default::default();
        Ok(Dump { stream, selection, header: Some(header), threads, method_names, type_names, has_ended, damage })
    }

    pub fn version(&self) -> u32 {
        self.stream.version()
    }

    /// Why the chunks stopped before the run did, once they have all been read.
    pub fn damage(&self) -> Option<&Damage> {
        self.damage.as_ref()
    }

    /// The threads that have been met, as `1 "main"`.
    pub fn threads(&self) -> Vec<String> {
        let mut threads = Vec::from_iter(&self.threads);
        threads.sort_by_key(|(id, _)| **id);
        threads.iter().map(|(id, thread)| format!("{} \"{}\"", id.0, thread.name)).collect()
    }

    fn is_selected(&self, thread: Option<ThreadId>) -> bool {
        let is_called = |wanted: &String, id: ThreadId| {
            *wanted == id.0.to_string() || self.threads.get(&id).is_some_and(|thread| thread.name == *wanted)
        };
        self.selection.chunks.is_none_or(|chunks| chunks.contains(self.stream.last_chunk().0))
            && self.selection.thread.as_ref().is_none_or(|wanted| thread.is_some_and(|id| is_called(wanted, id)))
    }

    fn listed(&self, kind: &'static str, fields: Value, events: Vec<ListedEvent>) -> ListedChunk {
        let (number, offset) = self.stream.last_chunk();
        ListedChunk { number, offset, kind, fields, events }
    }

    fn list_events(&mut self, id: ThreadId, payload: &Payload) -> Option<ListedChunk> {
        let (thread, length) = (self.threads.entry(id).or_default(), payload.plain_length() as u64);
        let start = thread.event_bytes;
        thread.event_bytes += length;
        let fields = json!({"thread": id.0, "name": thread.name, "start": start, "length": length});
        let is_wanted = |start, length| self.selection.bytes.is_none_or(|bytes| bytes.overlaps(start, length));
        if !self.is_selected(Some(id)) || !is_wanted(start, length) {
            return None;
        }
        let (mut bytes, mut events, mut read) = (Vec::new(), Vec::new(), 0);
        if !self.selection.omits_events && payload.append_to(&mut bytes).is_err() {
            (self.has_ended, self.damage) = (true, Some(Damage::Checksum(self.stream.last_chunk().1)));
            return None;
        }
        while read < bytes.len() {
            let is_of_version =
                |event| !matches!(event, Event::Gap(_)) || self.version() >= token::FIRST_VERSION_WITH_GAPS;
            let decoded = Event::decode(&bytes[read..]).filter(|&(event, _)| is_of_version(event));
            let (event, length) = decoded.map_or((None, bytes.len() - read), |(event, length)| (Some(event), length));
            let offset = start + read as u64;
            if is_wanted(offset, length as u64) {
                events.push(ListedEvent { offset, event, name: event.and_then(|event| self.name_in(event)) });
            }
            read += length;
        }
        Some(self.listed("Events", fields, events))
    }

    fn name_in(&self, event: Event) -> Option<String> {
        match event {
            Event::Enter(method) | Event::Callback(method) | Event::Upcall(method) => self.method_names.get(&method),
            Event::Thrown(thrown) => self.method_names.get(&thrown.method?),
            Event::Introduce { type_number, .. } => self.type_names.get(&type_number),
            _ => None,
        }
        .cloned()
    }

    /// Any chunk but one of events. The names in it are kept for later events, whether or not it is selected.
    fn list_record(&mut self, chunk: Chunk) -> Option<ListedChunk> {
        let (kind, thread, fields) = match chunk {
            Chunk::Header(Header { java_version, command, class_path, started_at, include, exclude }) => {
                let fields = json!({
                    "java_version": java_version, "command": command, "class_path": class_path,
                    "started_at": started_at, "include": include, "exclude": exclude,
                });
                ("Header", None, fields)
            }
            Chunk::Class(record) => ("Class", None, self.read_class(&record)),
            Chunk::Thread(record) => {
                self.threads.entry(record.id).or_default().name = record.name.clone();
                ("Thread", Some(record.id), json!({"thread": record.id.0, "name": record.name}))
            }
            Chunk::Type(record) => {
                self.type_names.insert(record.number, record.name.clone());
                let (number, loader) = (record.number, record.loader.0);
                (
                    "Type",
                    None,
                    json!({"type": number, "name": record.name, "loader": loader, "reflects": record.reflects}),
                )
            }
            Chunk::Untraced(record) => ("Untraced", None, json!({"name": record.name, "cause": record.cause})),
            Chunk::Deaths(id, deaths) => {
                let objects = Vec::from_iter(deaths.numbers());
                ("Deaths", Some(id), json!({"thread": id.0, "stamp": deaths.stamp, "objects": objects}))
            }
            Chunk::Epoch(id, Epoch { number, stamp, first_object, objects }) => {
                let fields = json!({
                    "thread": id.0, "epoch": number, "stamp": stamp, "first_object": first_object, "count": objects,
                });
                ("Epoch", Some(id), fields)
            }
            Chunk::Renewals(renewals) => {
                ("Renewals", None, json!({"epoch": renewals.epoch, "objects": Vec::from_iter(renewals.numbers())}))
            }
            // A dump is made to be sent with a bug report, so it leaves out the program's data.
            Chunk::Values(id, tokens) => ("Values", Some(id), json!({"thread": id.0, "bytes": tokens.len()})),
            Chunk::Round(round) => {
                ("Round", None, json!({"stamp": round.stamp, "began_at": round.began_at.as_secs_f64()}))
            }
            Chunk::ThreadEnded(id) => ("Thread ended", Some(id), json!({"thread": id.0})),
            Chunk::LastStamp(stamp) => ("Last stamp", None, json!({"stamp": stamp})),
            Chunk::Stopped(reason) => {
                (self.has_ended, self.damage) = (true, Some(Damage::Stopped(reason.clone())));
                ("Stopped", None, json!({"reason": reason}))
            }
            Chunk::End => {
                self.has_ended = true;
                ("End", None, json!({}))
            }
            Chunk::Events(..) => unreachable!("a stream delivers events compressed"),
        };
        (self.is_selected(thread) && self.selection.bytes.is_none()).then(|| self.listed(kind, fields, Vec::new()))
    }

    fn read_class(&mut self, record: &ClassRecord) -> Value {
        let class = Class::parse(&record.bytes).ok();
        if let Some(class) = &class {
            let names =
                class.methods.iter().map(|method| format!("{}.{}{}", class.name, method.name, method.descriptor));
            self.method_names.extend((record.first_method..=u32::MAX).zip(names));
        }
        json!({
            "name": class.as_ref().map(|class| &*class.name),
            "first_method": record.first_method,
            "methods": class.as_ref().map(|class| class.methods.len()),
            "loaders": Vec::from_iter(record.loaders.iter().map(|loader| loader.0)),
            "is_redefinition": record.is_redefinition,
            "origin": record.origin,
            "length": record.bytes.len(),
        })
    }
}

impl Iterator for Dump {
    type Item = ListedChunk;

    fn next(&mut self) -> Option<ListedChunk> {
        let mut listed = self.header.take().and_then(|header| self.list_record(Chunk::Header(header)));
        while listed.is_none() && !self.has_ended {
            if self.selection.chunks.is_some_and(|chunks| chunks.last <= self.stream.last_chunk().0) {
                break;
            }
            match self.stream.read() {
                Ok(Arrival::Events(thread, payload)) => listed = self.list_events(thread, &payload),
                Ok(Arrival::Other(chunk)) => listed = self.list_record(chunk),
                Err(damage) => (self.has_ended, self.damage) = (true, Some(damage)),
            }
        }
        listed
    }
}
