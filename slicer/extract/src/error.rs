//! Why a slice cannot be extracted. Each message names the cause and what to try.

use std::path::PathBuf;

/// Why a slice cannot be extracted.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "there is no Java or AspectJ source for {file}, which holds the criterion; name its folder with --source-path"
    )]
    NoSource { file: String },
    #[error("{file} could be {} or {}; choose with --source-path", one.display(), other.display())]
    Ambiguous { file: String, one: PathBuf, other: PathBuf },
    #[error("{0}")]
    Misfit(String),
    #[error("{} is not an empty folder; name a new one with -o, since nothing is ever written over", folder.display())]
    Occupied { folder: PathBuf },
    #[error("{} lies among the sources in {}; name a folder outside them with -o", folder.display(), root.display())]
    AmongSources { folder: PathBuf, root: PathBuf },
    #[error("cannot write {}: {cause}", path.display())]
    Unwritable { path: PathBuf, cause: std::io::Error },
}
