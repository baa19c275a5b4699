//! The explorer: a server on loopback for the page in `page/`, and the answers that the page asks for.

mod layout;
mod parameters;
mod server;

pub use parameters::view_of;
pub use server::Server;

use crate::report::{DEFAULT_SUSPECTS, html, json};
use crate::{Analysis, BothLevels, Error, Inquiry, Query, Run};
use ddst_answer::{AdviceReport, Level, Weave};
use ddst_source::Sources;
use parameters::Parameters;
use server::{Response, Status};
use std::sync::{Arc, OnceLock};

/// The explorer answers the page's requests about one run.
pub struct Explorer<'a> {
    run: &'a Run,
    sources: &'a Sources,
    /// What the user ran.
    command: String,
    first: Query,
    analysis: Arc<Analysis<'a>>,
    /// These are worked out when the page first asks.
    both_levels: OnceLock<Result<BothLevels<'a>, Error>>,
    advice: OnceLock<AdviceReport>,
    weave: OnceLock<Weave>,
}

impl From<Error> for Response {
    fn from(error: Error) -> Response {
        Response::refusal(Status::NoAnswer, &error.to_string())
    }
}

impl<'a> Explorer<'a> {
    /// Builds the graph, and refuses if the `first` view's criterion is not in it. `build` is the command that started
    /// the JVM, if that is known and was not `java` itself.
    pub fn open(run: &'a Run, sources: &'a Sources, build: Option<String>, first: &Query) -> Result<Self, Error> {
        let analysis = Arc::new(run.analyse(Level::Source)?);
        let first = analysis.without_condition(first).map_err(|refusal| refusal.given(analysis.gaps()))?;
        let (both_levels, advice, weave) = Default::default();
        let command = build.unwrap_or_else(|| shown_command(&run.trace.header().command).to_owned());
        Ok(Explorer { run, sources, command, first, analysis, both_levels, advice, weave })
    }

    /// The query that it was opened with, with the number of an occurrence in place of a condition.
    pub fn first_query(&self) -> &Query {
        &self.first
    }

    pub fn gaps(&self) -> Vec<String> {
        self.analysis.gaps()
    }

    pub fn serve(&self, server: &Server) -> ! {
        std::thread::scope(|scope| {
            // If this cannot start, the first question does its work.
            let _ = server::worker().spawn_scoped(scope, || self.analysis.prepare_surroundings());
            server.serve(&|route, query| self.answer(route, &Parameters::of(query)).unwrap_or_else(|refusal| refusal))
        })
    }

    fn answer(&self, route: &str, parameters: &Parameters) -> Result<Response, Response> {
        let (Explorer { run, sources, analysis, .. }, query) = (self, || parameters.query(&self.run.program));
        let refuse = |error: Error| error.given(analysis.gaps());
        Ok(match route {
            "" => Response::html(html::explorer),
            "api/run" => {
                let (command, has_aspects) = (&self.command, run.may_have_advice());
                Response::json(&json::explorer::run(
                    command,
                    &analysis.executed_files(),
                    &analysis.starts()?,
                    has_aspects,
                    run.has_values(),
                ))
            }
            "api/source" => {
                let file = parameters.get("file").filter(|file| run.program.files.iter().any(|known| known == file));
                let file = file.ok_or_else(|| Response::refusal(Status::NotFound, "that is no file of this run"))?;
                let (found, executed) = (sources.file(file), analysis.executed_lines(file));
                Response::json(&json::explorer::source(file, found.as_deref(), &executed, |_| true))
            }
            "api/slice" => {
                let query = query()?;
                let mut slice = analysis.slice(&query).map_err(refuse)?;
                sources.complete(&mut slice);
                Response::json(&json::explorer::slice(&slice, &analysis.following(query.deps)?.focus_names(&query)?))
            }
            "api/values" if !run.has_values() => return Err(Error::NoValues.into()),
            "api/values" => {
                Response::json(&json::slice(&analysis.slice(&Query { values: true, ..query()? }).map_err(refuse)?))
            }
            "api/landing" => {
                let (query, line) = (query()?, parameters.destination(&run.program)?);
                let landing = analysis.following(query.deps)?.landing(&query, &line, parameters.get("to-var"));
                Response::json(&json::explorer::landing(landing.map_err(refuse)?))
            }
            "api/layout" => Response::json(&layout::answer(parameters)?),
            "api/suspects" => {
                let (mut inquiry, asked) = (Inquiry::default(), query()?);
                inquiry.hear(analysis, &Query { test: asked.test, ..Query::default() }).map_err(refuse)?;
                let mut suspects = inquiry.rank(sources, |_| false);
                suspects.suspects.truncate(DEFAULT_SUSPECTS);
                analysis.add_values_to_suspects(&mut suspects, &Query { values: true, ..Query::default() })?;
                Response::json(&json::explorer::suspects(&suspects, sources))
            }
            "api/steps" => {
                let (query, folds_libraries) = (query()?, parameters.get("libraries") == Some("folded"));
                let surroundings =
                    analysis.following(query.deps)?.surroundings(&query, folds_libraries).map_err(refuse)?;
                Response::json(&json::explorer::surroundings(&surroundings, sources))
            }
            "api/compare" => {
                let levels = self.both_levels.get_or_init(|| BothLevels::beside(Arc::clone(analysis))).as_ref();
                let levels = levels.map_err(|error| Response::refusal(Status::NoAnswer, &error.to_string()))?;
                // The woven level numbers its nodes differently, so the whole line is compared.
                let query = Query { focus: None, ..query()? };
                let both = levels.compare(&query, |slice| sources.complete(slice)).map_err(refuse)?;
                Response::json(&json::comparison(&both))
            }
            "api/advice" => Response::json(&json::advice(self.advice.get_or_init(|| run.advice()))),
            "api/weave" => Response::json(&json::weave(self.weave.get_or_init(|| run.weave()))),
            _ => return Err(Response::refusal(Status::NotFound, "there is no such route")),
        })
    }
}

/// A build tool's worker has a command line of temporary paths, which tells the user nothing.
fn shown_command(recorded: &str) -> &str {
    let first = recorded.split(' ').next().unwrap_or_default();
    match () {
        _ if recorded.contains("surefirebooter") || first.starts_with("org.apache.maven.surefire.") => "Maven's tests",
        _ if first.ends_with(".GradleWorkerMain") => "Gradle's tests",
        _ => recorded,
    }
}
