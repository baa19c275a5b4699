//! A damaged trace gives its sound prefix or a refusal, and is never taken for whole.

use ddst_trace::{Chunk, ClassRecord, Damage, Error, Header, LoaderId, ThreadId, ThreadRecord, Trace, Writer, token};
use rayon::prelude::*;

fn class() -> ClassRecord {
    ClassRecord {
        loaders: vec![LoaderId(2), LoaderId(1)],
        first_method: 1,
        is_redefinition: false,
        origin: "file:/app/".into(),
        bytes: vec![7; 90],
    }
}

fn events() -> [Vec<u8>; 2] {
    [vec![token::TAKEN; 300], vec![token::RETURNED, token::NUMBER_2, 0x81, 0x82]]
}

fn sample() -> Vec<u8> {
    let mut writer = Writer::new(Vec::new()).unwrap();
    let opening = [
        Chunk::Header(Header { command: "demo.Main".into(), ..Header::default() }),
        Chunk::Class(class()),
        Chunk::Thread(ThreadRecord { id: ThreadId(1), name: "main".into() }),
    ];
    for chunk in
        opening.into_iter().chain(events().map(|tokens| Chunk::Events(ThreadId(1), tokens))).chain([Chunk::End])
    {
        writer.write(&chunk).unwrap();
    }
    writer.into_inner()
}

fn all_events(trace: &Trace) -> Vec<u8> {
    let mut all = Vec::new();
    for &chunk in trace.threads().iter().flat_map(|thread| &thread.chunks) {
        trace.append_events(chunk, &mut all).unwrap();
    }
    all
}

fn assert_refused_or_prefix(bytes: Vec<u8>) {
    if let Ok(trace) = Trace::from_bytes(bytes) {
        assert!(trace.damage().is_some());
        assert!(events().concat().starts_with(&all_events(&trace)));
    }
}

#[test]
fn what_is_written_is_read_back_from_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, sample()).unwrap();
    let trace = Trace::open(file.path()).unwrap();
    assert_eq!((trace.header().command.as_str(), trace.damage()), ("demo.Main", None));
    assert_eq!(trace.classes().map(Result::unwrap).collect::<Vec<_>>(), [class()]);
    assert_eq!((trace.threads()[0].name.as_str(), all_events(&trace)), ("main", events().concat()));
}

#[test]
fn every_truncation_shows() {
    let whole = sample();
    (0..whole.len()).for_each(|length| assert_refused_or_prefix(whole[..length].to_vec()));
    assert_eq!(Trace::from_bytes(whole[..whole.len() - 1].to_vec()).unwrap().damage(), Some(&Damage::CutShort));
}

#[test]
fn every_changed_bit_shows() {
    for bit in 0..sample().len() * 8 {
        let mut bytes = sample();
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert_refused_or_prefix(bytes);
    }
}

#[test]
fn foreign_and_newer_files_are_named_as_such() {
    assert!(matches!(Trace::from_bytes(Vec::new()), Err(Error::Empty)));
    assert!(matches!(Trace::from_bytes(b"package demo;".to_vec()), Err(Error::NotATrace)));
    let mut newer = sample();
    newer[8] = 99;
    assert!(matches!(Trace::from_bytes(newer), Err(Error::NewerVersion(99))));
}

#[test]
fn a_half_written_token_is_not_part_of_the_prefix() {
    assert_eq!(token::whole_prefix(&[token::TAKEN, token::ENTER, 0x81, 0x80, 0x80, token::NUMBER_2, 0x81, 0]), 5);
}

#[test]
fn a_file_that_is_overwritten_once_it_is_open_says_so() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), sample());
    let path = folder.path().join("trace.bin");
    for replacement in [Vec::new(), vec![7; whole.len()]] {
        std::fs::write(&path, &whole).unwrap();
        let trace = Trace::open(&path).unwrap();
        assert!(all_events(&trace) == events().concat() && !trace.has_changed());
        std::fs::write(&path, replacement).unwrap();
        assert!(matches!(trace.append_events(trace.threads()[0].chunks[0], &mut Vec::new()), Err(Error::Changed)));
        assert!(trace.has_changed());
    }
}
