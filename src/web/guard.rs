//! Who may use the page. It can power hardware, and any site open in the same browser can send
//! requests to loopback.

use anyhow::{Result, anyhow};
use oxhttp::model::header::{CONNECTION, CONTENT_TYPE, HOST, ORIGIN};
use oxhttp::model::{Body, HeaderValue, Request, StatusCode};
use std::io::{self, Read};

const MOST_BODY_BYTES: u64 = 16 * 1024;
/// This much more is read and dropped, so that a sender who is not yet listening gets the refusal.
const MOST_DROPPED_BYTES: u64 = 16 << 20;

pub struct Refusal(pub StatusCode, pub String);

fn refuse<T>(status: StatusCode, reason: &str) -> Result<T, Refusal> {
    Err(Refusal(status, reason.into()))
}

pub struct Guard {
    port: u16,
    /// The first part of every path, so that the page's relative links carry it.
    token: String,
}

/// A request that has passed every check.
pub struct Admitted {
    /// What follows the token and its slash.
    pub path: String,
    pub body: Vec<u8>,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes).map_err(|error| anyhow!("cannot make a token: {error}"))?;
        let token = format!("{:032x}", u128::from_be_bytes(bytes));
        Ok(Self { port, token })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    pub fn admit(&self, request: &mut Request<Body>) -> Result<Admitted, Refusal> {
        let body = take_body(request);
        let header = |name| request.headers().get(name).map(HeaderValue::as_bytes);
        // A site can point a name of its own at loopback, but its requests then bear that name.
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}:{}", self.port));
        let Some(host) = hosts.iter().find(|h| header(HOST) == Some(h.as_bytes())) else {
            return refuse(StatusCode::FORBIDDEN, "this is not the bench's host name");
        };
        if header(ORIGIN).is_some_and(|origin| origin != format!("http://{host}").as_bytes()) {
            return refuse(
                StatusCode::FORBIDDEN,
                "another origin may not use the bench",
            );
        }
        let whole_path = request.uri().path().strip_prefix('/').unwrap_or_default();
        let found = whole_path.split_once('/');
        let Some((_, path)) = found.filter(|(token, _)| is_same(token, &self.token)) else {
            return refuse(
                StatusCode::FORBIDDEN,
                "the token is missing or old; open the whole address that `lvds-jig bench` printed",
            );
        };
        let body = body?;
        // No form can send this type, and a script elsewhere must ask first.
        let is_json = header(CONTENT_TYPE).is_some_and(|t| t.starts_with(b"application/json"));
        if !body.is_empty() && !is_json {
            return refuse(StatusCode::UNSUPPORTED_MEDIA_TYPE, "send application/json");
        }
        Ok(Admitted {
            path: path.into(),
            body,
        })
    }
}

/// Takes as long for a near miss as for a wild one.
fn is_same(given: &str, token: &str) -> bool {
    let pairs = given.bytes().zip(token.bytes());
    given.len() == token.len() && pairs.fold(0, |differs, (a, b)| differs | (a ^ b)) == 0
}

/// Takes it out of the request, or the server would read it to its end however long it is.
fn take_body(request: &mut Request<Body>) -> Result<Vec<u8>, Refusal> {
    let mut body = std::mem::replace(request.body_mut(), Body::empty());
    let mut bytes = Vec::new();
    if body.len().is_none_or(|length| length <= MOST_DROPPED_BYTES) {
        let read = (&mut body)
            .take(MOST_BODY_BYTES + 1)
            .read_to_end(&mut bytes);
        match read {
            Ok(length) if length as u64 <= MOST_BODY_BYTES => return Ok(bytes),
            Ok(_) => drop(io::copy(
                &mut body.take(MOST_DROPPED_BYTES),
                &mut io::sink(),
            )),
            Err(_) => return refuse(StatusCode::BAD_REQUEST, "the body is cut short"),
        }
    }
    // What is left of the body must not be taken for the next request.
    let close = HeaderValue::from_static("close");
    request.headers_mut().insert(CONNECTION, close);
    let reason = format!("the body is over {} KiB", MOST_BODY_BYTES / 1024);
    refuse(StatusCode::PAYLOAD_TOO_LARGE, &reason)
}
