//! The page's addresses.

use super::Bench;
use super::guard::{Admitted, Guard, Refusal};
use crate::failure::{is_failed, is_missing};
use crate::inspection::{csv, report};
use anyhow::{Context, Error, Result};
use oxhttp::Server;
use oxhttp::model::{Body, HeaderValue, Method, Request, Response, StatusCode};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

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
    ("records.js", SCRIPT, include_str!("page/records.js")),
    ("server.js", SCRIPT, include_str!("page/server.js")),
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
/// Longer than a browser keeps an idle connection, so that it never sends on one that we gave up.
const IDLE_TIME: Duration = Duration::from_secs(600);

struct Content(&'static str, Vec<u8>);

impl From<Value> for Content {
    fn from(value: Value) -> Self {
        Self("application/json", value.to_string().into())
    }
}

/// Serves on loopback, on that port or any free one, until the program ends. Gives the address.
pub fn start(bench: Arc<Bench>, port: Option<u16>) -> Result<String> {
    let taken = |port| format!("cannot listen on port {port}; choose another --http-port");
    // The server cannot say which port it was given, so the system is asked for one first.
    let any_free = || TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr();
    let port = match port {
        Some(port) => port,
        None => any_free().context("cannot listen on loopback")?.port(),
    };
    let guard = Guard::new(port)?;
    let address = guard.address();
    Server::new(move |request| {
        let admitted = guard.admit(request);
        respond(admitted.and_then(|admitted| route(&bench, request, &admitted)))
    })
    .bind((Ipv4Addr::LOCALHOST, port))
    .with_global_timeout(IDLE_TIME)
    .spawn()
    .with_context(|| taken(port))?;
    Ok(address)
}

fn route(bench: &Bench, request: &Request<Body>, admitted: &Admitted) -> Result<Content, Refusal> {
    let path = admitted.path.as_str();
    let method = if path == "act" {
        Method::POST
    } else {
        Method::GET
    };
    if request.method() != method {
        let reason = format!("use {method}");
        return Err(Refusal(StatusCode::METHOD_NOT_ALLOWED, reason));
    }
    let not_found = || Refusal(StatusCode::NOT_FOUND, "there is no such thing here".into());
    let query = percent_decode_str(request.uri().query().unwrap_or_default()).decode_utf8_lossy();
    let records = &bench.record_file;
    if let Some(pattern) = path.strip_prefix("thumbnails/") {
        return Ok(Content(PNG, bench.thumbnail(pattern)?));
    }
    Ok(match path {
        "act" => {
            let action = serde_json::from_slice(&admitted.body).context("this is no action")?;
            bench.act(action)?;
            bench.state().into()
        }
        "state" => bench.state().into(),
        "facts" => bench.facts.json.clone().into(),
        "picture.png" => Content(PNG, bench.picture()?),
        "wiring.svg" => Content(
            SVG,
            bench.facts.drawing.clone().ok_or_else(not_found)?.into(),
        ),
        "records" => super::records::latest(records, &query)?.into(),
        "records.csv" => Content(
            "text/csv; charset=utf-8",
            csv::of_file(records, drop)?.into(),
        ),
        "report" => Content(HTML, report::of_serial(records, &query, drop)?.into()),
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

fn respond(outcome: Result<Content, Refusal>) -> Response<Body> {
    let (status, Content(kind, bytes)) = match outcome {
        Ok(content) => (StatusCode::OK, content),
        Err(Refusal(status, reason)) => (status, json!({ "error": reason }).into()),
    };
    let mut response = Response::new(Body::from(bytes));
    *response.status_mut() = status;
    for (name, value) in HEADERS.into_iter().chain([("content-type", kind)]) {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}
