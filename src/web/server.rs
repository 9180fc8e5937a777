//! The page's addresses.

use super::guard::{Admitted, Guard};
use super::listener::{self, Refusal};
use super::{Action, Bench, records};
use crate::failure::{is_failed, is_missing};
use crate::inspection::report;
use anyhow::{Context, Error, Result};
use http::{HeaderValue, Method, Response, StatusCode};
use serde_json::{Value, json};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::thread;

const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
const SVG: &str = "image/svg+xml";
const PNG: &str = "image/png";

#[rustfmt::skip]
const FILES: &[(&str, &str, &str)] = &[
    ("", HTML, include_str!("page/index.html")),
    ("bench.css", "text/css; charset=utf-8", include_str!("page/bench.css")),
    ("icon.svg", SVG, include_str!("page/icon.svg")),
    ("main.js", SCRIPT, include_str!("page/main.js")),
    ("controls.js", SCRIPT, include_str!("page/controls.js")),
    ("crosshair.js", SCRIPT, include_str!("page/crosshair.js")),
    ("dom.js", SCRIPT, include_str!("page/dom.js")),
    ("inspection.js", SCRIPT, include_str!("page/inspection.js")),
    ("kept.js", SCRIPT, include_str!("page/kept.js")),
    ("keyboard.js", SCRIPT, include_str!("page/keyboard.js")),
    ("records.js", SCRIPT, include_str!("page/records.js")),
    ("server.js", SCRIPT, include_str!("page/server.js")),
    ("unsaved.js", SCRIPT, include_str!("page/unsaved.js")),
];

/// Nothing comes from elsewhere, no inline script runs, and no other site frames the page. Inline
/// styles are for the report and the drawing, which each stand alone.
const HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'self'; style-src 'self' 'unsafe-inline'; base-uri 'none'; \
         form-action 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

struct Content(&'static str, Vec<u8>);

impl From<Value> for Content {
    fn from(value: Value) -> Self {
        Self("application/json", value.to_string().into())
    }
}

/// Serves on loopback, on that port or any free one, until the program ends. Gives the address.
pub fn start(bench: Arc<Bench>, port: Option<u16>) -> Result<String> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port.unwrap_or(0)));
    let listener = listener.with_context(|| match port {
        Some(port) => format!("cannot listen on port {port}; choose another --http-port"),
        None => "cannot listen on loopback".into(),
    })?;
    let guard = Guard::new(listener.local_addr()?.port())?;
    let address = guard.address();
    thread::spawn(move || {
        listener::serve(&listener, move |request| {
            let admitted = request.and_then(|request| guard.admit(request));
            respond(admitted.and_then(|admitted| route(&bench, &admitted)))
        });
    });
    Ok(address)
}

fn route(bench: &Bench, admitted: &Admitted) -> Result<Content, Refusal> {
    let path = admitted.path.as_str();
    let method = if path == "act" {
        Method::POST
    } else {
        Method::GET
    };
    if admitted.method != method {
        let reason = format!("use {method}");
        return Err(Refusal(StatusCode::METHOD_NOT_ALLOWED, reason));
    }
    let not_found = || Refusal(StatusCode::NOT_FOUND, "there is no such thing here".into());
    let (query, record_file) = (admitted.query.as_str(), &bench.record_file);
    if let Some(pattern) = path.strip_prefix("thumbnails/") {
        return Ok(Content(PNG, bench.thumbnail(pattern)?));
    }
    Ok(match path {
        "act" => {
            bench.act(Action::parse(&admitted.body)?)?;
            bench.state().into()
        }
        "state" => bench.state().into(),
        "facts" => bench.facts.json.clone().into(),
        "picture.png" => Content(PNG, bench.picture()?),
        "wiring.svg" => Content(
            SVG,
            bench.facts.drawing.clone().ok_or_else(not_found)?.into(),
        ),
        "records" => records::latest(record_file, &bench.unsaved_records(), query)?.into(),
        "records-stamp" => records::stamp(record_file).into(),
        "records.csv" => Content("text/csv; charset=utf-8", records::csv(record_file)?.into()),
        "report" => {
            let unsaved = bench.unsaved_records();
            let unsaved: Vec<_> = unsaved.iter().map(|unsaved| &*unsaved.record).collect();
            let page = report::with_unsaved(record_file, query, &unsaved, drop)?;
            Content(HTML, page.into())
        }
        "unsaved.jsonl" => {
            let mut unsaved = bench.unsaved_records().into_iter();
            let found = unsaved.find(|unsaved| query.parse() == Ok(unsaved.inspection));
            let line = found.ok_or_else(not_found)?.line()?;
            Content("application/jsonl", line.into())
        }
        _ => {
            let found = FILES.iter().find(|(name, ..)| *name == path);
            let (_, kind, text) = found.ok_or_else(not_found)?;
            Content(kind, (*text).into())
        }
    })
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = if is_missing(&error) {
            StatusCode::SERVICE_UNAVAILABLE
        } else if is_failed(&error) {
            StatusCode::CONFLICT
        } else {
            StatusCode::BAD_REQUEST
        };
        Self(status, format!("{error:#}"))
    }
}

fn respond(outcome: Result<Content, Refusal>) -> Response<Vec<u8>> {
    let (status, Content(kind, bytes)) = match outcome {
        Ok(content) => (StatusCode::OK, content),
        Err(Refusal(status, reason)) => (status, json!({ "error": reason }).into()),
    };
    let mut response = Response::new(bytes);
    *response.status_mut() = status;
    for (name, value) in HEADERS.into_iter().chain([("content-type", kind)]) {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}
