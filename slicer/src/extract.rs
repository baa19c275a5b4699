//! Writes a slice as a program that compiles and runs. `ddst-extract` does the work; this asks the run for it.

use crate::{Analysis, Query};
use ddst_extract::Project;
use ddst_source::Sources;

pub use ddst_extract::{Extract, ExtractedFile, Folder, Sizes};

/// Why there is no extract.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Query(#[from] crate::Error),
    #[error(transparent)]
    Sources(#[from] ddst_extract::Error),
}

/// `query` is for a backward slice along all dependences, and `analysis` is at the source level.
pub fn extract(analysis: &Analysis<'_>, query: &Query, sources: &Sources, folder: &Folder) -> Result<Extract, Error> {
    let run = analysis.recorded();
    let project = Project::of(&run, sources)?;
    folder.check_apart_from(&project)?;
    let blind = analysis.blind_to_proxies()?;
    let (slice, needs) = blind.as_ref().unwrap_or(analysis).needs(query, |file| project.is_divisible(file))?;
    Ok(ddst_extract::write(&run, &project, slice, &needs, sources, folder)?)
}
