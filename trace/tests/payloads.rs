//! The bytes of each kind of chunk, written out from `docs/trace-format.md`. They must never change.

use ddst_trace::{
    Arrival, Chunk, ClassRecord, Damage, Deaths, Epoch, Header, LoaderId, Renewals, Round, Stream, ThreadId,
    ThreadRecord, Trace, TypeRecord, UntracedRecord, Writer,
};
use rayon::prelude::*;
use std::time::Duration;

const PREAMBLE: &[u8] = b"\x89\x44\x44\x53\x54\x0D\x0A\x1A\x02\0\0\0";

/// A chunk, with the kind, thread and uncompressed payload that the specification gives it.
struct Example {
    chunk: Chunk,
    kind: u8,
    thread: u32,
    payload: Vec<u8>,
}

fn example(chunk: Chunk, kind: u8, thread: u32, fields: &[&[u8]]) -> Example {
    Example { chunk, kind, thread, payload: fields.concat() }
}

fn header() -> Example {
    let header = Header {
        java_version: "17".into(),
        command: "Main é".into(),
        class_path: vec!["/a".into(), "/b.jar".into()],
        started_at: 0x6543_2100,
        include: vec!["*".into()],
        exclude: Vec::new(),
    };
    let fields: &[&[u8]] = &[
        b"\x0217",               // Java version
        b"\x07Main \xC3\xA9",    // command; the count is of bytes
        b"\x02\x02/a\x06/b.jar", // class path
        b"\xFC\x00\x21\x43\x65", // start time
        b"\x01\x01*",            // include
        b"\x00",                 // exclude
    ];
    example(Chunk::Header(header), 1, 0, fields)
}

fn class(is_redefinition: bool, flag: u8) -> Example {
    let class = ClassRecord {
        loaders: vec![LoaderId(251), LoaderId(250)],
        first_method: 0x1_0000,
        is_redefinition,
        origin: "file:/a".into(),
        bytes: vec![0xFE; 300],
    };
    let fields: &[&[u8]] = &[
        b"\x02\xFB\xFB\x00\xFA", // loaders
        b"\xFC\x00\x00\x01\x00", // first method
        &[flag],                 // redefinition
        b"\x07file:/a",          // origin
        b"\xFB\x2C\x01",         // the class file's length
        &[0xFE; 300],            // its bytes, as they are
    ];
    example(Chunk::Class(class), 2, 0, fields)
}

/// Every kind of chunk, every form of integer, and both values of a `bool` and of an option.
fn examples() -> Vec<Example> {
    let thread = ThreadId(0x0102);
    let array = TypeRecord { number: 1, name: "[I".into(), loader: LoaderId(0), reflects: None };
    let field = TypeRecord { number: 0xFFFF, name: "F".into(), loader: LoaderId(3), reflects: Some((9, "x".into())) };
    let untraced = UntracedRecord { name: "A.m".into(), cause: "size".into() };
    let round = Round { stamp: 7, began_at: Duration::new(1000, 999_999_999) };
    let epoch = Epoch { number: 2, stamp: 7, first_object: 300, objects: 64 };
    let deaths = Deaths::new(1 << 32, &[5, 305, 304]);
    vec![
        header(),
        class(false, 0x00),
        class(true, 0x01),
        example(Chunk::Thread(ThreadRecord { id: thread, name: "main".into() }), 3, 0, &[b"\xFB\x02\x01", b"\x04main"]),
        example(Chunk::Type(array), 4, 0, &[b"\x01", b"\x02[I", b"\x00", b"\x00"]),
        example(Chunk::Type(field), 4, 0, &[b"\xFB\xFF\xFF", b"\x01F", b"\x03", b"\x01\x09\x01x"]),
        example(Chunk::Untraced(untraced), 5, 0, &[b"\x03A.m", b"\x04size"]),
        example(Chunk::Events(thread, vec![0x02, 0x0B, 0x81, 0xFF]), 6, 0x0102, &[b"\x02\x0B\x81\xFF"]),
        example(
            Chunk::Deaths(thread, deaths),
            128,
            0x0102,
            &[b"\xFD\0\0\0\0\x01\0\0\0", b"\x03", b"\x05", b"\xFB\x2C\x01", b"\xFC\xFF\xFF\xFF\xFF"],
        ),
        example(Chunk::Round(round), 129, 0, &[b"\x07", b"\xFB\xE8\x03", b"\xFC\xFF\xC9\x9A\x3B"]),
        example(Chunk::ThreadEnded(thread), 130, 0x0102, &[]),
        example(Chunk::LastStamp(0xFFFF_FFFF), 131, 0, &[b"\xFC\xFF\xFF\xFF\xFF"]),
        example(Chunk::Epoch(thread, epoch), 132, 0x0102, &[b"\x02", b"\x07", b"\xFB\x2C\x01", b"\x40"]),
        example(Chunk::Renewals(Renewals::new(4, [5, 9].into_iter())), 133, 0, &[b"\x04", b"\x02\x05\x04"]),
        example(Chunk::Values(thread, vec![0x11, 0x03, 0x01]), 134, 0x0102, &[b"\x11\x03\x01"]),
        example(Chunk::End, 8, 0, &[]),
        example(Chunk::Stopped("full".into()), 7, 0, &[b"\x04full"]),
    ]
}

/// The 17 bytes before the compressed payload of the chunk at `position`.
fn frame(example: &Example, position: u64, stored: &[u8]) -> Vec<u8> {
    let words = [example.thread, example.payload.len() as u32, stored.len() as u32].map(u32::to_le_bytes);
    let fields = [&[example.kind], words.as_flattened()].concat();
    let checksum = crc32fast::hash(&[&position.to_le_bytes(), &fields[..], stored].concat());
    [&fields[..], &checksum.to_le_bytes()].concat()
}

/// A trace made without the [`Writer`].
fn file_of(examples: &[Example]) -> Vec<u8> {
    let mut file = PREAMBLE.to_vec();
    for (position, example) in (0..).zip(examples) {
        let stored = zstd::bulk::compress(&example.payload, 1).unwrap();
        file.extend(frame(example, position, &stored));
        file.extend(stored);
    }
    file
}

#[test]
fn the_writer_writes_the_specified_bytes() {
    let mut writer = Writer::new(Vec::new()).unwrap();
    examples().iter().for_each(|example| writer.write(&example.chunk).unwrap());
    let file = writer.into_inner();

    let mut rest = file.strip_prefix(PREAMBLE).unwrap();
    for (position, example) in (0..).zip(examples()) {
        let written_frame = rest.split_off(..17).unwrap();
        let stored_length = u32::from_le_bytes(written_frame[9..13].try_into().unwrap());
        let stored = rest.split_off(..stored_length as usize).unwrap();
        assert_eq!(zstd::decode_all(stored).unwrap(), example.payload, "{:?}", example.chunk);
        assert_eq!(written_frame, frame(&example, position, stored), "{:?}", example.chunk);
    }
    assert_eq!(rest, []);
}

#[test]
fn the_stream_reader_reads_the_specified_bytes() {
    let file = file_of(&examples());
    let (mut stream, header) = Stream::open(&file[..]).unwrap();
    assert_eq!(stream.version(), 2);
    let mut chunks = vec![Chunk::Header(header)];
    chunks.extend(std::iter::from_fn(|| stream.read().ok()).map(|arrival| match arrival {
        Arrival::Other(chunk) => chunk,
        Arrival::Events(thread, payload) => {
            let mut tokens = Vec::new();
            payload.append_to(&mut tokens).unwrap();
            Chunk::Events(thread, tokens)
        }
    }));
    assert_eq!(chunks, examples().into_iter().map(|example| example.chunk).collect::<Vec<_>>());
}

#[test]
fn the_file_reader_reads_the_specified_bytes() {
    let trace = Trace::from_bytes(file_of(&examples())).unwrap();
    let mut chunks = vec![Chunk::Header(trace.header().clone())];
    chunks.par_extend(trace.classes().map(|class| Chunk::Class(class.unwrap())));
    chunks.extend(trace.types().iter().cloned().map(Chunk::Type));
    chunks.extend(trace.untraced().iter().cloned().map(Chunk::Untraced));
    let expected = examples().into_iter().filter(|example| matches!(example.kind, 1 | 2 | 4 | 5));
    assert_eq!(chunks, expected.map(|example| example.chunk).collect::<Vec<_>>());

    let [thread] = trace.threads() else { panic!("{:?}", trace.threads()) };
    let mut tokens = Vec::new();
    trace.append_events(thread.chunks[0], &mut tokens).unwrap();
    assert_eq!((thread.name.as_str(), &tokens[..]), ("main", &[0x02, 0x0B, 0x81, 0xFF][..]));
    let deaths = trace.deaths(thread.deaths[0].1).unwrap();
    assert_eq!((deaths.stamp, deaths.numbers().collect()), (1 << 32, vec![5, 305, 304]));
    assert_eq!((trace.last_stamp(), trace.damage()), (0xFFFF_FFFF, Some(&Damage::Stopped("full".into()))));
}

#[test]
fn bytes_after_the_last_field_are_ignored() {
    let mut longer = header();
    longer.payload.extend(b"more");
    let trace = Trace::from_bytes(file_of(&[longer])).unwrap();
    assert_eq!(Chunk::Header(trace.header().clone()), header().chunk);
}
