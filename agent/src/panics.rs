//! No panic leaves the agent: it would abort the JVM, or silently end one of the agent's threads.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `work`. If that panics, the error is a cause to show to the user, on one line.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        let first_line = message.and_then(|message| message.lines().next());
        format!("an internal error in the agent ({})", first_line.unwrap_or("unknown"))
    })
}
