//! Class files on disk, in folders and jars.

use crate::jar::{Jar, read_bounded};
use ddst_bytecode::Class;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

enum Entry {
    Folder(PathBuf),
    Jar(Jar, SystemTime),
}

/// A class path is a list of folders and jars, from which classes are read in that order.
#[derive(Default)]
pub struct ClassPath {
    entries: Vec<Entry>,
}

impl ClassPath {
    pub fn push(&mut self, path: &Path) -> io::Result<()> {
        let metadata = fs::metadata(path)?;
        self.entries.push(match metadata.is_file() {
            true => Entry::Jar(Jar::open(File::open(path)?)?, metadata.modified()?),
            false => Entry::Folder(path.to_owned()),
        });
        Ok(())
    }

    /// The class called `name`, unless its file has changed since `not_after`.
    pub fn find(&mut self, name: &str, not_after: SystemTime) -> Option<Class> {
        // The name comes from a trace, and must not lead out of the class path.
        if name.split('/').any(|part| part.is_empty() || part.contains('.')) {
            return None;
        }
        let file = format!("{name}.class");
        let (bytes, modified) = self.entries.iter_mut().find_map(|entry| entry.read(&file).ok())?;
        Class::parse(&bytes).ok().filter(|class| &*class.name == name && modified <= not_after)
    }

    /// The classes in its folders, each with its folder: those in no package, and those under one of these top-level packages.
    pub fn classes_in_folders(&self, roots: &[&str]) -> Vec<(PathBuf, String)> {
        let mut all = Vec::new();
        for entry in &self.entries {
            let Entry::Folder(folder) = entry else { continue };
            let on_top =
                fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.file_name().display().to_string());
            // The names come from a trace, and must not lead out of the folder.
            let roots = roots.iter().filter(|root| !root.is_empty() && !root.contains(['.', '/']));
            let beneath =
                roots.flat_map(|root| files_under(&folder.join(root), &format!("{root}/")).unwrap_or_default());
            all.extend(
                on_top
                    .chain(beneath)
                    .filter_map(|file| Some((folder.clone(), file.strip_suffix(".class")?.to_owned()))),
            );
        }
        all.sort();
        all
    }

    /// The content of every file called `name`.
    pub fn resources(&mut self, name: &str) -> Vec<Vec<u8>> {
        self.entries.iter_mut().filter_map(|entry| Some(entry.read(name).ok()?.0)).collect()
    }

    /// Every class file in order, with its name for messages.
    pub fn read_all(&mut self) -> io::Result<Vec<(String, Vec<u8>)>> {
        let mut all = Vec::new();
        for entry in &mut self.entries {
            let mut files = entry.files()?;
            files.retain(|file| file.ends_with(".class") && !file.starts_with("META-INF/"));
            files.sort();
            for file in files {
                let (bytes, _) = entry.read(&file)?;
                all.push((file, bytes));
            }
        }
        Ok(all)
    }

    /// Each service with a class that provides it, in internal form.
    pub fn providers(&mut self) -> io::Result<Vec<(String, String)>> {
        let mut all = Vec::new();
        for entry in &mut self.entries {
            for file in entry.files()? {
                let Some(service) = file.strip_prefix("META-INF/services/").filter(|name| !name.is_empty()) else {
                    continue;
                };
                let text = String::from_utf8_lossy(&entry.read(&file)?.0).replace('.', "/");
                let names = text.lines().filter_map(|line| line.split('#').next()?.split_whitespace().next());
                all.extend(names.map(|provider| (service.replace('.', "/"), provider.to_owned())));
            }
        }
        Ok(all)
    }
}

impl Entry {
    fn files(&self) -> io::Result<Vec<String>> {
        match self {
            Entry::Folder(folder) => files_under(folder, ""),
            Entry::Jar(jar, _) => Ok(jar.names().map(str::to_owned).collect()),
        }
    }

    fn read(&mut self, file: &str) -> io::Result<(Vec<u8>, SystemTime)> {
        match self {
            Entry::Folder(folder) => {
                let path = folder.join(file);
                let metadata = path.metadata()?;
                // Opening a pipe would block.
                let bytes = if metadata.is_file() { read_bounded(file, File::open(path)?)? } else { Vec::new() };
                Ok((bytes, metadata.modified()?))
            }
            Entry::Jar(jar, modified) => Ok((jar.read(file)?, *modified)),
        }
    }
}

fn files_under(folder: &Path, prefix: &str) -> io::Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            files.extend(files_under(&entry.path(), &format!("{name}/"))?);
        } else {
            files.push(name);
        }
    }
    Ok(files)
}
