//! The log that `DDST_LOG` turns on. It goes to standard error, and is for whoever debugs the slicer.

use ddst_slicer::report::printable;
use std::io::Write;
use std::time::Instant;

/// The variable holds a level (`debug`), or levels for modules (`ddst_replay=trace,info`).
pub fn start() {
    let Some(filter) = std::env::var("DDST_LOG").ok().filter(|filter| !filter.is_empty()) else { return };
    let started = Instant::now();
    env_logger::Builder::new()
        .parse_filters(&filter)
        .format(move |out, record| {
            // Messages hold names from the trace, which could drive a terminal.
            let (seconds, message) = (started.elapsed().as_secs_f64(), record.args().to_string());
            writeln!(out, "[{seconds:.3} {} {}] {}", record.level(), record.target(), printable(&message))
        })
        .init();
}
