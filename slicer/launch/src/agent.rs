//! Finds the agent, however the slicer was built or installed.

use crate::Error;
use crate::unpack::{cache_home, unpack};
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[cfg(feature = "bundled-agent")]
use ddst_bundle::AGENT as BUNDLED;
#[cfg(not(feature = "bundled-agent"))]
static BUNDLED: Option<&[u8]> = None;

/// `$DDST_AGENT`, else the library beside this executable, else the one in `../lib/ddst`, else the one that this
/// executable carries, unpacked into the user's cache.
pub fn agent_path() -> Result<PathBuf, Error> {
    find_agent(|name| env::var_os(name), &env::current_exe().unwrap_or_default(), BUNDLED)
}

fn find_agent(
    variable: impl Fn(&str) -> Option<OsString>,
    executable: &Path,
    bundled: Option<&[u8]>,
) -> Result<PathBuf, Error> {
    if let Some(chosen) = variable("DDST_AGENT").filter(|path| !path.is_empty()) {
        return first_file(&[chosen.into()]);
    }
    let library = format!("{}ddst{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    let places: Vec<PathBuf> = (executable.ancestors().skip(1).zip(["", "lib/ddst"]))
        .map(|(folder, below)| folder.join(below).join(&library))
        .collect();
    first_file(&places).or_else(|missing| {
        let content = bundled.ok_or(missing)?;
        let folder = cache_home(variable).ok_or(Error::NoHome)?.join("ddst");
        unpack(content, &folder, &library).map_err(|cause| Error::Unpack { folder, cause })
    })
}

fn first_file(places: &[PathBuf]) -> Result<PathBuf, Error> {
    places.iter().find(|path| path.is_file()).and_then(|path| std::path::absolute(path).ok()).ok_or_else(|| {
        Error::NoAgent { looked: places.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(" or ") }
    })
}

#[cfg(test)]
mod tests {
    use super::super::unpack::tests::private_folder;
    use super::*;
    use std::fs;

    /// For a slicer in `root/bin`.
    fn find(root: &Path, variables: &[(&str, &Path)], bundled: Option<&[u8]>) -> Result<PathBuf, String> {
        let variable = |wanted: &str| variables.iter().find(|(name, _)| *name == wanted).map(|(_, path)| path.into());
        find_agent(variable, &root.join("bin/ddst-slice"), bundled).map_err(|error| error.to_string())
    }

    #[test]
    fn each_place_goes_ahead_of_the_next() {
        let (_guard, root) = private_folder();
        let unpacked = find(&root, &[("HOME", &root)], Some(b"agent")).unwrap();
        assert!(unpacked.starts_with(root.join(".cache/ddst")) && unpacked.ends_with("libddst.so"), "{unpacked:?}");
        assert_eq!(fs::read(&unpacked).unwrap(), b"agent");
        for place in ["lib/ddst/libddst.so", "bin/libddst.so"].map(|place| root.join(place)) {
            fs::create_dir_all(place.parent().unwrap()).unwrap();
            fs::write(&place, "").unwrap();
            assert_eq!(find(&root, &[("HOME", &root)], Some(b"agent")), Ok(place));
        }
        assert_eq!(find(&root, &[("DDST_AGENT", &unpacked)], Some(b"agent")), Ok(unpacked));
    }

    #[test]
    fn a_chosen_agent_that_is_missing_is_not_replaced_by_another() {
        let (_guard, root) = private_folder();
        let refusal = find(&root, &[("HOME", &root), ("DDST_AGENT", &root.join("absent.so"))], Some(b"agent"));
        assert!(refusal.as_ref().is_err_and(|message| message.contains("/absent.so")), "{refusal:?}");
    }

    #[test]
    fn refusals_name_their_cause() {
        let (_guard, root) = private_folder();
        let missing = find(&root, &[("HOME", &root)], None).unwrap_err();
        assert!(missing.contains("/bin/libddst.") && missing.contains("/lib/ddst/libddst."), "{missing}");
        assert!(find(&root, &[], Some(b"agent")).unwrap_err().contains("set HOME or XDG_CACHE_HOME"));

        let file = root.join("file");
        fs::write(&file, "").unwrap();
        let unwritable = find(&root, &[("XDG_CACHE_HOME", &file)], Some(b"agent")).unwrap_err();
        assert!(unwritable.starts_with(&format!("cannot unpack the agent into {}/ddst: ", file.display())));
    }
}
