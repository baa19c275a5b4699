//! The JSON of `extract`.

use super::{SCHEMA, criterion};
use ddst_extract::Extract;
use serde_json::{Value, json};

pub fn extract(extract: &Extract) -> Value {
    let sizes = &extract.sizes;
    let files = extract.files.iter().map(|file| {
        json!({"file": file.name, "lines": file.lines, "original_lines": file.original_lines, "whole": file.is_whole})
    });
    json!({
        "schema": SCHEMA,
        "criteria": Vec::from_iter(extract.slice.origins.iter().map(criterion)),
        "complete": extract.slice.complete,
        "warnings": ([&extract.slice.warnings[..], &extract.warnings].concat()),
        "folder": extract.folder.display().to_string(),
        "files": files.collect::<Vec<_>>(),
        "without_source": extract.without_source,
        "sizes": {
            "original": sizes.original,
            "extract": sizes.extract,
            "slice": sizes.slice,
            "executed": sizes.executed,
            "executed_in_extract": sizes.executed_in_extract,
        },
        "compile": extract.compile,
        "run": extract.run,
    })
}
