//! A running `ddst-slice explore`, and requests to it.

use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

/// Dropping it ends the server.
pub struct Explorer {
    server: Child,
    pub host: String,
    pub token: String,
}

impl Drop for Explorer {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}

impl Explorer {
    /// `command` must print the address as its first line.
    pub fn started_by(command: &mut Command) -> Explorer {
        Explorer::start(command, |printed| printed.lines().next().unwrap().unwrap())
    }

    /// `read_url` takes the address from what `command` prints.
    pub fn start(command: &mut Command, read_url: impl FnOnce(&mut dyn BufRead) -> String) -> Explorer {
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let url = read_url(&mut BufReader::new(server.stdout.as_mut().unwrap()));
        let (host, token) = url.strip_prefix("http://").unwrap().trim_end_matches('/').split_once('/').unwrap();
        Explorer { server, host: host.into(), token: token.into() }
    }

    /// The status and the body.
    pub fn send(&self, request: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).and_then(|()| stream.read_to_string(&mut response)).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
    }

    pub fn get(&self, route: &str) -> (u16, String) {
        self.send(&format!("GET /{}/{route} HTTP/1.1\r\nHost: {}\r\n\r\n", self.token, self.host))
    }

    #[track_caller]
    pub fn json(&self, route: &str) -> Value {
        let (status, body) = self.get(route);
        assert_eq!(status, 200, "{route}: {body}");
        serde_json::from_str(&body).unwrap()
    }
}
