//! The page in `page/src`, as one file: the explorer's, or one that holds a slice or a comparison.

use super::json::explorer::source;
use super::json::{self};
use base64::prelude::{BASE64_STANDARD, Engine};
use ddst_answer::{Comparison, Slice};
use ddst_source::Sources;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// A report is passed on to others, so it holds no more of the sources than this many lines around each of its own.
const CONTEXT: u32 = 2;

macro_rules! page_files {
    ($($name:literal),*) => { [$(include_str!(concat!("../../page/src/", $name))),*] };
}

/// Each module comes after those that it imports.
const SHARED: [&str; 7] =
    page_files!["dom.js", "words.js", "theme.js", "listing.js", "suspects.js", "tree.js", "comparison.js"];
const REPORT: [&str; 1] = page_files!["report.js"];
const EXPLORER: [&str; 15] = page_files![
    "view.js",
    "server.js",
    "trail.js",
    "place.js",
    "arcs.js",
    "advice.js",
    "source.js",
    "finder.js",
    "steps.js",
    "viewport.js",
    "picture.js",
    "toolbar.js",
    "starts.js",
    "keys.js",
    "explorer.js"
];
const STYLES: [&str; 4] = page_files!["theme.css", "layout.css", "code.css", "views.css"];

pub fn slice(out: &mut dyn Write, slice: &Slice, sources: &Sources) -> io::Result<()> {
    page(out, &REPORT, "'none'", &json!({"slice": json::slice(slice), "sources": excerpts(&[slice], sources)}))
}

pub fn comparison(out: &mut dyn Write, both: &Comparison, sources: &Sources) -> io::Result<()> {
    let sources = excerpts(&[&both.source, &both.woven], sources);
    page(out, &REPORT, "'none'", &json!({"comparison": json::comparison(both), "sources": sources}))
}

pub(crate) fn explorer(out: &mut dyn Write) -> io::Result<()> {
    page(out, &EXPLORER, "'self'", &Value::Null)
}

fn excerpts(slices: &[&Slice], sources: &Sources) -> Map<String, Value> {
    let mut files: BTreeMap<&str, BTreeSet<u32>> = BTreeMap::new();
    let suspects = slices.iter().flat_map(|slice| &slice.suspects).flat_map(|ranked| &ranked.suspects);
    let sliced = slices.iter().flat_map(|slice| &slice.lines).map(|line| &line.location);
    for location in sliced.chain(suspects.map(|suspect| &suspect.location)) {
        files.entry(&location.file).or_default().insert(location.line);
    }
    let excerpt = |(file, lines): (&str, BTreeSet<u32>)| {
        let is_shown = |line: u32| lines.range(line.saturating_sub(CONTEXT)..=line + CONTEXT).next().is_some();
        let mut excerpt = json!(source(file, sources.file(file).as_deref(), &BTreeMap::new(), is_shown));
        // Nor does it tell where they lie on this machine.
        excerpt["path"] = json!(excerpt["path"].as_str().map(|_| file));
        (file.to_owned(), excerpt)
    };
    files.into_iter().map(excerpt).collect()
}

/// The modules as one, which needs no bundler as long as their top-level names differ.
fn script(page_modules: &[&str]) -> String {
    let mut is_in_import = false;
    let is_kept = |line: &&str| {
        let is_import = is_in_import || line.starts_with("import ");
        is_in_import = is_import && !line.ends_with(';');
        !is_import
    };
    let lines = SHARED.iter().chain(page_modules).flat_map(|module| module.lines()).filter(is_kept);
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

/// Its policy lets nothing run but its own script, and lets that reach no further than `may_connect_to`.
fn page(out: &mut dyn Write, modules: &[&str], may_connect_to: &str, data: &Value) -> io::Result<()> {
    let (script, style) = (script(modules), STYLES.concat());
    let hash = |text: &str| format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(text)));
    let (script_hash, style_hash) = (hash(&script), hash(&style));
    // With no `<` in it, nothing in the data can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    write!(
        out,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src {script_hash}; style-src {style_hash}; img-src data:; connect-src {may_connect_to}; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ddst</title>
<link rel="icon" href="data:,">
<style>{style}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="data">{data}</script>
<script type="module">{script}</script>
</html>
"#
    )
}
