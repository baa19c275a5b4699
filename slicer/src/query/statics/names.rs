//! What the procedures, vertices and locations of the static graph are called in an export.

use super::StaticAnalysis;
use ddst_answer::{GraphProcedure, Level, LineKind, Location as DeclaredAt, construct};
use ddst_aspectj as aspectj;
use ddst_program::dotted;
use ddst_program::statement::Sort;
use ddst_program::translation::{self, Declaration};
use ddst_static::sdg::location::{Location, LocationId};
use ddst_static::sdg::procedure::{OperationKind, Origin, ProcedureId};
use ddst_static::sdg::vertex::{Port, Role, Thrower, VertexId};

impl StaticAnalysis<'_> {
    pub(super) fn describe_procedure(&self, id: ProcedureId) -> GraphProcedure {
        let (program, origin) = (self.world.program, self.graph.linked.procedures[id].origin);
        let heap = &self.graph.heap;
        let (gref, gmod) = (heap.gref(id).map(LocationId::raw).collect(), heap.gmod(id).map(LocationId::raw).collect());
        let Some(method) = origin.method() else {
            return construct!(GraphProcedure {
                name: "untraced code".to_owned(),
                kind: "callbacks",
                location: None,
                gref,
                gmod
            });
        };
        let translation = self.world.representation.translation(method);
        let kind = match translation.role {
            _ if origin != Origin::Method(method) => "lambda",
            _ if self.world.representation.level == Level::Woven => "method",
            translation::Role::Plain if aspectj::is_introduction(program.member(method)) => "introduction",
            translation::Role::Plain => "method",
            translation::Role::Advice(_) => "advice",
            translation::Role::Test => "pointcut",
            translation::Role::Beneath { .. } => "ph_proceed",
            translation::Role::Generated(_) | translation::Role::LookUp => "generated",
        };
        let name = match kind {
            "generated" => dotted(&program.class(program.owner(method)).name),
            _ => translation.member.clone(),
        };
        let number = match origin {
            Origin::Lambda(_, insn) => translation.meanings[insn].line,
            _ => translation.moved_from_line(),
        };
        let declared = || self.declared_at(translation.declarations.first()?);
        let at = |number| self.world.representation.location(translation.line(number));
        let location = number.map(at).or_else(declared).or_else(|| translation.lines().min().map(at));
        construct!(GraphProcedure { name, kind, location, gref, gmod })
    }

    fn declared_at(&self, declaration: &Declaration) -> Option<DeclaredAt> {
        match declaration.place {
            translation::DeclaredAt::Line(line) => Some(self.world.representation.location(line)),
            translation::DeclaredAt::Method(_) => None,
        }
    }

    /// Its kind, its label and its line.
    pub(super) fn describe_vertex(&self, id: VertexId) -> (&'static str, String, Option<DeclaredAt>) {
        let vertex = self.graph.vertices[id];
        let appearance = self.graph.statement(id).map(|statement| self.world.representation.appearance(statement));
        let declared = appearance.as_ref().and_then(|appearance| appearance.declarations.first());
        let line = appearance
            .as_ref()
            .and_then(|appearance| appearance.line)
            .map(|line| self.world.representation.location(line));
        let is_catch = self.graph.operation(id).is_some_and(|operation| matches!(operation.kind, OperationKind::Catch));
        let pointcut = || {
            declared
                .filter(|declaration| declaration.kind == LineKind::Pointcut)
                .map(|declaration| declaration.member.clone())
                .unwrap_or_default()
        };
        let (kind, label) = match (vertex.role, vertex.sort) {
            (Role::FormalIn(Port::Entry), _) => ("entry", String::new()),
            (_, Sort::Root) => ("ph_root", String::new()),
            (_, Sort::Decision(_)) => ("ph_decision", pointcut()),
            (_, Sort::Pointcut(_)) => ("join_point", pointcut()),
            (Role::Operation, _) if is_catch => ("catch", String::new()),
            (Role::Operation, Sort::Hidden) | (Role::Merge, _) => ("merge", String::new()),
            (Role::Operation | Role::Fault, _) => ("statement", String::new()),
            (Role::Call, _) => ("call", String::new()),
            (Role::Untraced, _) => ("untraced", String::new()),
            (Role::Choice, _) => ("choice", String::new()),
            (Role::FormalIn(port), _) => ("formal_in", self.port_name(port)),
            (Role::FormalOut(port), _) => ("formal_out", self.port_name(port)),
            (Role::ActualIn(port), _) => ("actual_in", self.port_name(port)),
            (Role::ActualOut(port), _) => ("actual_out", self.port_name(port)),
            (Role::Location(location), _) => ("location", self.location_name(location)),
        };
        (kind, label, line.or_else(|| self.declared_at(declared?)))
    }

    fn port_name(&self, port: Port) -> String {
        let exception = |thrower| match thrower {
            Thrower::Program => "exception",
            Thrower::Jdk => "exception of the JDK",
            Thrower::Jvm => "exception of the JVM",
        };
        match port {
            Port::Entry => "entry".to_owned(),
            Port::Parameter(position) => format!("parameter {position}"),
            Port::Result => "result".to_owned(),
            Port::Exception(thrower) => exception(thrower).to_owned(),
            Port::State(location) => self.location_name(location),
            Port::Proceed => "proceed".to_owned(),
            Port::ProceedArgument(position) => format!("proceed: argument {position}"),
            Port::JoinPointArgument(position) => format!("join point: argument {position}"),
            Port::ProceedArray => "proceed: arguments".to_owned(),
            Port::StateAtProceed(location) | Port::StateAfterProceed(location) => {
                format!("proceed: {}", self.location_name(location))
            }
            Port::ProceedResult => "proceed: result".to_owned(),
            Port::ProceedException(thrower) => format!("proceed: {}", exception(thrower)),
        }
    }

    pub(super) fn location_name(&self, id: LocationId) -> String {
        let (program, representation) = (self.world.program, &self.world.representation);
        match self.graph.linked.locations[id] {
            Location::Field(class, position) => {
                let name = &*program.class(class).fields[position].name;
                let written =
                    if representation.level == Level::Source { aspectj::written_field_name(name) } else { Some(name) };
                format!("{}.{}", dotted(&program.class(class).name), written.unwrap_or("(generated)"))
            }
            Location::Captured(method, _, position) => {
                format!("capture {position} in {}", representation.translation(method).member)
            }
            Location::State(_) => format!("arrays and untraced objects {}", id.index()),
            Location::Flow(_) => format!("cflow {}", id.index()),
            Location::BoundInFlow => "values bound by cflow".to_owned(),
            Location::ProceedArguments => "arguments of a proceed outside its advice".to_owned(),
            Location::ProceedResults => "results of a proceed outside its advice".to_owned(),
            Location::InJoinPoints => "values in join point objects".to_owned(),
            Location::Uncaught => "uncaught exception".to_owned(),
            Location::FailedInitialiser => "failure of a class initialiser".to_owned(),
        }
    }
}
