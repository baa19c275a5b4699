//! Writes a library where a JVM can load it, and where no other user can put another in its place.

use rustix::fs::{StatVfsMountFlags, statvfs};
use rustix::process::geteuid;
use std::ffi::OsString;
use std::fs::{self, DirBuilder};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

const GROUP_WRITES: u32 = 0o020;
const ALL_WRITE: u32 = 0o002;
const STICKY: u32 = 0o1000;

/// The user's cache folder, by the XDG base directory specification. That says to ignore a relative path.
pub fn cache_home(variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
    let folder = |name| variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
    folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")))
}

/// Gives a file under `cache` that holds `content`. Each content has its own folder, so versions do not disturb each other.
pub fn unpack(content: &[u8], cache: &Path, name: &str) -> io::Result<PathBuf> {
    let mut key = DefaultHasher::new();
    key.write(content);
    let folder = make_private_folder(&cache.join(format!("agent-{:016x}", key.finish())))?;
    check_allows_code(&folder)?;
    let path = folder.join(name);
    if fs::read(&path).ok().as_deref() != Some(content) {
        // A JVM may have the old file mapped, and another slicer may be writing the same one.
        let mut file = tempfile::NamedTempFile::new_in(&folder)?;
        file.write_all(content)?;
        file.persist(&path)?;
    }
    Ok(path)
}

/// Gives its path without links, since a link could be turned elsewhere once it has been checked.
fn make_private_folder(folder: &Path) -> io::Result<PathBuf> {
    // Also beforehand, so that `sudo` leaves no folder of root's in the user's home.
    if let Some(existing) = folder.ancestors().find_map(|above| above.canonicalize().ok()) {
        existing.ancestors().try_for_each(|above| check_private(above, STICKY))?;
    }
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let folder = folder.canonicalize()?;
    folder.ancestors().try_for_each(|above| check_private(above, if above == folder { 0 } else { STICKY }))?;
    Ok(folder)
}

/// Refuses a folder that other users can write to, unless its mode has the bits of `excuse`. The sticky bit is such an
/// excuse: it lets them add entries, but not replace ours.
fn check_private(folder: &Path, excuse: u32) -> io::Result<()> {
    let (found, user) = (folder.metadata()?, geteuid().as_raw());
    let refuse = |why| Err(io::Error::other(format!("{} {why}", folder.display())));
    // In a container, the owner of the system need not appear as root.
    if ![user, 0, fs::metadata("/")?.uid()].contains(&found.uid()) {
        return refuse("belongs to another user");
    }
    // Many systems give each user a group with the same number, and a umask that lets it write.
    let others_write = if found.gid() == user { ALL_WRITE } else { ALL_WRITE | GROUP_WRITES };
    if found.mode() & others_write != 0 && found.mode() & excuse == 0 {
        return refuse("can be written by other users");
    }
    Ok(())
}

/// Refuses a folder on a `noexec` file system, of which the JVM would only say that it failed to map a segment.
fn check_allows_code(folder: &Path) -> io::Result<()> {
    if statvfs(folder)?.f_flag.contains(StatVfsMountFlags::NOEXEC) {
        return Err(io::Error::other("its file system is mounted noexec, so a JVM cannot load a library from it"));
    }
    Ok(())
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use std::fs::Permissions;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use tempfile::TempDir;

    /// A temporary folder, and its path without links.
    pub fn private_folder() -> (TempDir, PathBuf) {
        let folder = tempfile::Builder::new().permissions(Permissions::from_mode(0o700)).tempdir().unwrap();
        let path = folder.path().canonicalize().unwrap();
        (folder, path)
    }

    fn set_mode(path: &Path, mode: u32) {
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    #[test]
    fn the_cache_is_named_by_an_absolute_path() {
        let with = |xdg: &str, home: &str| cache_home(|name| Some(if name == "HOME" { home } else { xdg }.into()));
        assert_eq!(with("/cache", "/home"), Some("/cache".into()));
        assert_eq!(with("cache", "/home"), Some("/home/.cache".into()));
        assert_eq!(with("", "home"), None);
    }

    #[test]
    fn each_content_is_written_once_to_a_private_folder_of_its_own() {
        let (_guard, cache) = private_folder();
        let [old, new] = [b"old", b"new"].map(|content| unpack(content, &cache, "lib").unwrap());
        assert_eq!([&old, &new].map(|path| fs::read(path).unwrap()), [b"old", b"new"]);
        assert_eq!(old.parent().unwrap().metadata().unwrap().mode() & 0o777, 0o700);
        let first = old.metadata().unwrap().ino();
        assert_eq!(unpack(b"old", &cache, "lib").unwrap().metadata().unwrap().ino(), first);
    }

    #[test]
    fn a_damaged_file_is_replaced_and_not_written_over() {
        let (_guard, cache) = private_folder();
        let path = unpack(b"agent", &cache, "lib").unwrap();
        fs::write(&path, "agenT").unwrap();
        let in_use = fs::File::open(&path).unwrap();
        assert_eq!(fs::read(unpack(b"agent", &cache, "lib").unwrap()).unwrap(), b"agent");
        assert_eq!(io::read_to_string(in_use).unwrap(), "agenT");
    }

    #[test]
    fn slicers_that_start_together_all_get_the_whole_file() {
        let ((_guard, cache), content) = (private_folder(), vec![7; 1 << 20]);
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| assert!(fs::read(unpack(&content, &cache, "lib").unwrap()).unwrap() == content));
            }
        });
    }

    #[test]
    fn a_folder_in_which_others_could_swap_the_file_is_refused() {
        let (_guard, root) = private_folder();
        let (shared, link) = (root.join("shared"), root.join("link"));
        fs::create_dir(&shared).unwrap();
        symlink(&shared, &link).unwrap();
        let attempt = || unpack(b"agent", &link.join("ddst"), "lib").map_err(|error| error.to_string());
        let refusal = |folder: &Path| Err(format!("{} can be written by other users", folder.display()));

        set_mode(&shared, 0o777);
        assert_eq!(attempt(), refusal(&shared));
        assert_eq!(shared.read_dir().unwrap().count(), 0);

        set_mode(&shared, 0o1777);
        let agent_folder = attempt().unwrap().parent().unwrap().to_owned();
        assert!(agent_folder.starts_with(&shared));
        set_mode(&agent_folder, 0o1777);
        assert_eq!(attempt(), refusal(&agent_folder));
    }
}
