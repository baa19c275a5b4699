//! HTTP on loopback, one request a connection, and the guards that keep other users and other sites out.
//!
//! Every path starts with a random token. It is no cookie, since a browser sends those to all ports of a host.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use subtle::ConstantTimeEq;

const MAX_REQUEST_BYTES: usize = 64 << 10;
const MAX_HEADERS: usize = 100;
const MAX_CONNECTIONS: usize = 128;
/// The time allowed for reading the whole request, and for each write of the response.
const PATIENCE: Duration = Duration::from_secs(20);

/// Why the server cannot start.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot listen on port {port} of 127.0.0.1: {cause}; give --port another, or leave it out")]
    Port { port: u16, cause: io::Error },
    #[error("the system gives no random numbers for the explorer's token: {0}")]
    Random(getrandom::Error),
}

/// An HTTP server on loopback that answers only requests with its secret token.
pub struct Server {
    listener: TcpListener,
    port: u16,
    token: String,
    /// Leads to the token once. A browser's command line, which every local user can read, holds only this.
    ticket: String,
    is_ticket_spent: AtomicBool,
}

/// The HTTP statuses that the server sends.
#[derive(Clone, Copy)]
pub(super) enum Status {
    Ok,
    SeeOther,
    BadRequest,
    Forbidden,
    NotFound,
    MethodNotAllowed,
    NoAnswer,
    Fault,
}

/// An HTTP response, complete in memory.
pub(super) struct Response {
    status: Status,
    /// The one header that differs between responses, with its line end.
    header: String,
    body: Vec<u8>,
}

/// Takes the route below the token, and the URL's query.
type Answer<'a> = dyn Fn(&str, &str) -> Response + Sync + 'a;

pub(super) fn worker() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}

fn secret() -> Result<String, Error> {
    let mut bytes = [0; 18];
    getrandom::fill(&mut bytes).map_err(Error::Random)?;
    Ok(BASE64_URL_SAFE_NO_PAD.encode(bytes))
}

impl Server {
    /// Port 0 is any that is free.
    pub fn bind(port: u16) -> Result<Server, Error> {
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .and_then(|listener| Ok((listener.local_addr()?.port(), listener)));
        let (port, listener) = bound.map_err(|cause| Error::Port { port, cause })?;
        Ok(Server { listener, port, token: secret()?, ticket: secret()?, is_ticket_spent: AtomicBool::new(false) })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    pub fn one_time_url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.ticket)
    }

    pub(super) fn serve(&self, answer: &Answer<'_>) -> ! {
        let open = AtomicUsize::new(0);
        std::thread::scope(|scope| {
            loop {
                let Some((stream, _)) =
                    (open.load(Ordering::Relaxed) < MAX_CONNECTIONS).then(|| self.listener.accept().ok()).flatten()
                else {
                    std::thread::sleep(Duration::from_millis(20));
                    continue;
                };
                let close = || open.fetch_sub(1, Ordering::Relaxed);
                open.fetch_add(1, Ordering::Relaxed);
                // A client that goes away needs no answer.
                let started = worker().spawn_scoped(scope, move || (self.converse(stream, answer), close()));
                started.is_err().then(close);
            }
        })
    }

    fn converse(&self, mut stream: TcpStream, answer: &Answer<'_>) -> io::Result<()> {
        let (deadline, mut bytes, mut length) = (Instant::now() + PATIENCE, vec![0; MAX_REQUEST_BYTES], 0);
        let response = loop {
            // A zero timeout is an error, which ends the connection.
            stream.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now())))?;
            match stream.read(&mut bytes[length..])? {
                0 => return Ok(()),
                more => length += more,
            }
            let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
            let mut request = httparse::Request::new(&mut headers);
            match request.parse(&bytes[..length]) {
                Ok(httparse::Status::Complete(_)) => break self.respond(&request, answer),
                Ok(httparse::Status::Partial) if length < MAX_REQUEST_BYTES => {}
                _ => break Response::refusal(Status::BadRequest, "the request is malformed or too long"),
            }
        };
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.set_nodelay(true)?;
        response.write(&mut stream)
    }

    fn respond(&self, request: &httparse::Request<'_, '_>, answer: &Answer<'_>) -> Response {
        let mut hosts = request.headers.iter().filter(|header| header.name.eq_ignore_ascii_case("host"));
        if !hosts.next().is_some_and(|host| is_loopback(host.value)) || hosts.next().is_some() {
            return Response::refusal(Status::Forbidden, "the explorer answers only as 127.0.0.1 or localhost");
        }
        let target = request.path.unwrap_or_default();
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let path = path.strip_prefix('/').unwrap_or_default();
        let (given, route) = path.split_once('/').map_or((path, None), |(given, route)| (given, Some(route)));
        let is = |secret: &str| bool::from(secret.as_bytes().ct_eq(given.as_bytes()));
        let to_page = || Response {
            status: Status::SeeOther,
            header: format!("Location: /{}/\r\n", self.token),
            body: Vec::new(),
        };
        match route {
            _ if is(&self.ticket) && !self.is_ticket_spent.swap(true, Ordering::Relaxed) => to_page(),
            _ if !is(&self.token) => Response::refusal(
                Status::Forbidden,
                "this address lacks the token; use the one that `ddst-slice explore` printed",
            ),
            _ if request.method != Some("GET") => {
                Response::refusal(Status::MethodNotAllowed, "the explorer answers only GET")
            }
            None => to_page(),
            Some(route) => catch_unwind(AssertUnwindSafe(|| answer(route, query))).unwrap_or_else(|_| {
                Response::refusal(Status::Fault, "this is a fault in ddst; its terminal says more")
            }),
        }
    }
}

/// A site that makes its own name lead here still sends that name. The port may differ, as behind `ssh -L`.
fn is_loopback(host: &[u8]) -> bool {
    let host = String::from_utf8_lossy(host);
    let is_port = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let name = host.rsplit_once(':').filter(|(_, port)| is_port(port)).map_or(&*host, |(name, _)| name);
    name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost")
}

impl Response {
    fn of(content_type: &str, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Response {
        let mut body = Vec::new();
        let status = render(&mut body).map_or(Status::Fault, |()| Status::Ok);
        Response { status, header: format!("Content-Type: {content_type}; charset=utf-8\r\n"), body }
    }

    pub fn html(render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Response {
        Response::of("text/html", render)
    }

    pub fn json(value: &impl serde::Serialize) -> Response {
        Response::of("application/json", |out| out.write_all(&serde_json::to_vec(value)?))
    }

    pub fn refusal(status: Status, message: &str) -> Response {
        Response { status, ..Response::json(&json!({"error": message})) }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let status = match self.status {
            Status::Ok => "200 OK",
            Status::SeeOther => "303 See Other",
            Status::BadRequest => "400 Bad Request",
            Status::Forbidden => "403 Forbidden",
            Status::NotFound => "404 Not Found",
            Status::MethodNotAllowed => "405 Method Not Allowed",
            Status::NoAnswer => "422 Unprocessable Content",
            Status::Fault => "500 Internal Server Error",
        };
        let head = format!(
            "HTTP/1.1 {status}\r\n{}Content-Length: {}\r\nAllow: GET\r\nConnection: close\r\nCache-Control: no-store\r\n\
             Referrer-Policy: no-referrer\r\nX-Content-Type-Options: nosniff\r\nX-Frame-Options: DENY\r\n\
             Cross-Origin-Resource-Policy: same-origin\r\n\r\n",
            self.header,
            self.body.len()
        );
        out.write_all(head.as_bytes()).and_then(|()| out.write_all(&self.body))
    }
}
