//! What the agent does at each event, free of JVMTI and JNI.

use crate::bystanders::Bystander;
use crate::options::Options;
use crate::other_agents;
use crate::output::{Destination, warn};
use crate::recorder::Recorder;
use crate::redefinitions::{self, Redefinitions};
use crate::rewrite::{self, Rewriter, Skipped};
use ddst_bytecode::Class;
use ddst_trace::{Chunk, ClassRecord, Header, LoaderId, TypeRecord, UntracedRecord, token};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// What tells one [`TypeRecord`] from another.
type TypeKey = (String, LoaderId, Option<(u32, String)>);

/// The agent's state, which the JVM's callbacks and the probes' native methods share.
pub struct Agent {
    pub recorder: Arc<Recorder>,
    pub rewriter: Rewriter,
    pub redefinitions: Option<Redefinitions>,
    next_method: AtomicU32,
    types: Mutex<FxHashMap<TypeKey, u32>>,
    /// Methods without probes, by number. Each is reported if it runs.
    unreported: Mutex<FxHashMap<u32, UntracedRecord>>,
}

/// What is settled as the JVM loads the agent. The JVM may yet fail to start, so nothing is written.
pub struct Setup {
    options: Options,
    destination: Destination,
    /// It still lacks the scope.
    header: Header,
    /// Whether this JVM needs [`Redefinitions`].
    pub watches_redefinitions: bool,
}

impl Setup {
    /// `None` if this JVM is not to be recorded. `property` gives a system property. The error is one line for the user.
    pub fn new(options: &str, property: impl Fn(&str) -> String) -> Result<Option<Setup>, String> {
        let process_id = std::process::id();
        let options = Options::parse(options, process_id).map_err(|error| error.to_string())?;
        if let Some(bystander) = Bystander::of(&options, &property("sun.java.command")) {
            if bystander == Bystander::Latecomer {
                warn("the `ddst-slice run` that gave this JVM the agent has ended, so the program runs unrecorded");
            }
            return Ok(None);
        }
        let release = property("java.vm.specification.version").parse::<u32>();
        if release.as_ref().is_ok_and(|&release| release < 17) {
            return Err("the agent needs Java 17 or later".to_owned());
        }
        let destination = match &options.live {
            Some(socket) => Destination::slicer(socket),
            None => Destination::file(&options.out, process_id, options.has_values)
                .map_err(|error| cannot_write(&options.out, &error))?,
        };
        let class_path = property("java.class.path");
        let class_path = class_path.split(':').filter_map(|entry| std::path::absolute(entry).ok());
        let header = Header {
            java_version: property("java.vm.version"),
            command: property("sun.java.command"),
            class_path: class_path.map(|entry| entry.display().to_string()).collect(),
            started_at: std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs()),
            ..Header::default()
        };
        let watches_redefinitions = release.is_ok_and(|release| release < redefinitions::FIXED_IN_JDK);
        Ok(Some(Setup { options, destination, header, watches_redefinitions }))
    }

    /// Starts the recording, once the JVM can tell its `arguments`. The error is one line for the user.
    pub fn start(self, arguments: &[String]) -> Result<Agent, String> {
        let Setup {
            options: Options { out, cap, has_values, mut scope, has_default_scope, .. },
            destination,
            header,
            ..
        } = self;
        if has_default_scope {
            scope.exclude.extend(other_agents::patterns(arguments, &header.class_path, &header.command));
        }
        let recorder = Recorder::start(destination, cap).map_err(|error| cannot_write(&out, &error))?;
        recorder.send(Chunk::Header(Header {
            include: scope.include.clone(),
            exclude: scope.exclude.clone(),
            ..header
        }));
        Ok(Agent {
            recorder,
            rewriter: Rewriter::new(scope).with_values(has_values),
            redefinitions: self.watches_redefinitions.then(Redefinitions::default),
            next_method: AtomicU32::new(1),
            types: Mutex::default(),
            unreported: Mutex::default(),
        })
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write the trace to {}: {error}", path.display())
}

impl Agent {
    /// Stores a class and returns it with probes, unless it is not to be traced or cannot be.
    pub fn load_class(
        &self,
        name: &str,
        bytes: &[u8],
        loaders: Vec<LoaderId>,
        origin: String,
        is_redefinition: bool,
    ) -> Option<Vec<u8>> {
        let class = match Class::parse(bytes) {
            Ok(class) if self.rewriter.scope().contains(&class.name) && !rewrite::has_probes(&class) => class,
            Ok(_) => return None,
            Err(error) => {
                self.report_untraced(name, error.to_string());
                return None;
            }
        };
        let first_method = self.next_method.fetch_add(class.methods.len() as u32, Relaxed);
        if first_method as usize + class.methods.len() > token::NUMBER_LIMIT as usize {
            self.recorder.stop(format!("the run has loaded more than {} methods", token::NUMBER_LIMIT));
            return rewrite::without_probes(&class, bytes);
        }
        let loader = loaders.first().copied().unwrap_or_default();
        self.recorder.send(Chunk::Class(ClassRecord {
            loaders,
            first_method,
            is_redefinition,
            origin,
            bytes: bytes.to_vec(),
        }));
        match self.rewriter.rewrite(&class, bytes, loader, first_method) {
            Ok(rewritten) => {
                for Skipped { method, cause, announces_itself } in rewritten.skipped {
                    let name = format!("{}.{}", class.name, class.methods[method].name);
                    if announces_itself {
                        let record = UntracedRecord { name: name.replace('/', "."), cause: cause.to_string() };
                        self.unreported.lock().insert(first_method + method as u32, record);
                    } else {
                        self.report_untraced(&name, cause.to_string());
                    }
                }
                Some(rewritten.bytes)
            }
            Err(cause) => {
                self.report_untraced(&class.name, cause.to_string());
                rewrite::without_probes(&class, bytes)
            }
        }
    }

    pub fn report_untraced(&self, name: &str, cause: String) {
        self.recorder.send(Chunk::Untraced(UntracedRecord { name: name.replace('/', "."), cause }));
    }

    pub fn ran_untraced(&self, method: u32) {
        let record = self.unreported.lock().remove(&method);
        record.into_iter().for_each(|record| self.recorder.send(Chunk::Untraced(record)));
    }

    /// The number of a type; 0 once there are too many.
    pub fn declare_type(&self, java_name: &str, loader: LoaderId, reflects: Option<(u32, String)>) -> u32 {
        let mut types = self.types.lock();
        let number = types.len() as u32 + 1;
        if number >= token::NUMBER_LIMIT {
            return 0;
        }
        *types.entry((java_name.replace('.', "/"), loader, reflects)).or_insert_with_key(|key| {
            let (name, loader, reflects) = key.clone();
            self.recorder.send(Chunk::Type(TypeRecord { number, name, loader, reflects }));
            number
        })
    }
}
