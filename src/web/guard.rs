//! Who may use the page. It can power hardware, and any site open in the same browser can send
//! requests to loopback.

use super::listener::{Body, Refusal, refuse};
use anyhow::{Result, anyhow};
use http::header::{CONTENT_TYPE, HOST, ORIGIN};
use http::{HeaderValue, Method, Request, StatusCode};
use percent_encoding::percent_decode_str;

pub struct Guard {
    port: u16,
    /// The first part of every path, so that the page's relative links carry it.
    token: String,
}

/// A request that has passed every check.
pub struct Admitted {
    pub method: Method,
    /// What follows the token and its slash.
    pub path: String,
    pub query: String,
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

    pub fn admit(&self, request: Request<Body>) -> Result<Admitted, Refusal> {
        let (request, body) = request.into_parts();
        let header = |name| request.headers.get(name).map(HeaderValue::as_bytes);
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
        let whole_path = request.uri.path().strip_prefix('/').unwrap_or_default();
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
        let query = percent_decode_str(request.uri.query().unwrap_or_default());
        Ok(Admitted {
            method: request.method.clone(),
            path: path.into(),
            query: query.decode_utf8_lossy().into(),
            body,
        })
    }
}

/// Takes as long for a near miss as for a wild one.
fn is_same(given: &str, token: &str) -> bool {
    let pairs = given.bytes().zip(token.bytes());
    given.len() == token.len() && pairs.fold(0, |differs, (a, b)| differs | (a ^ b)) == 0
}
