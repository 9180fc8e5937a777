//! HTTP with one request a connection. The ready-made small servers keep every idle connection, until
//! there is no file descriptor left for the one that powers off.

use http::header::{CONTENT_LENGTH, EXPECT, HOST, TRANSFER_ENCODING};
use http::{HeaderMap, HeaderValue, Request, Response, StatusCode};
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

/// Far more than a few browsers open, and far fewer than macOS's 256 descriptors.
const MOST_CONNECTIONS: usize = 64;
const MOST_HEAD_BYTES: u64 = 32 * 1024;
const MOST_HEADERS: usize = 100;
const MOST_BODY_BYTES: u64 = 16 * 1024;
/// This much more is read and dropped, so that a sender who is not yet listening gets the refusal.
const MOST_DROPPED_BYTES: u64 = 16 << 20;
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// Lets connections that were given up close, when the system has no room for another.
const ACCEPT_PAUSE: Duration = Duration::from_millis(10);

pub struct Refusal(pub StatusCode, pub String);

pub fn refuse<T>(status: StatusCode, reason: &str) -> Result<T, Refusal> {
    Err(Refusal(status, reason.into()))
}

/// Or why it was not taken, which only a sender with the right to ask is told.
pub type Body = Result<Vec<u8>, Refusal>;

/// Answers each request on a thread of its own, for ever.
pub fn serve<F>(listener: &TcpListener, answer: F)
where
    F: Fn(Result<Request<Body>, Refusal>) -> Response<Vec<u8>> + Send + Sync + 'static,
{
    let answer = Arc::new(answer);
    let mut open = VecDeque::<Weak<TcpStream>>::new();
    loop {
        let Ok((stream, _)) = listener.accept() else {
            thread::sleep(ACCEPT_PAUSE);
            continue;
        };
        open.retain(|stream| stream.strong_count() > 0);
        if open.len() >= MOST_CONNECTIONS
            && let Some(oldest) = open.pop_front().and_then(|oldest| oldest.upgrade())
        {
            // Only the wait for a request ends. One that has come is still answered.
            let _ = oldest.shutdown(Shutdown::Read);
        }
        let (stream, answer) = (Arc::new(stream), answer.clone());
        open.push_back(Arc::downgrade(&stream));
        // A browser often gives up a request, as on a reload, so an error here is no news.
        let _ = thread::Builder::new().spawn(move || converse(&stream, &*answer));
    }
}

fn converse(
    mut stream: &TcpStream,
    answer: impl Fn(Result<Request<Body>, Refusal>) -> Response<Vec<u8>>,
) -> io::Result<()> {
    stream.set_read_timeout(Some(LONGEST_SILENCE))?;
    stream.set_write_timeout(Some(LONGEST_SILENCE))?;
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    let Some(head) = read_head(&mut reader)? else {
        return Ok(());
    };
    let response = answer(match parse_head(&head) {
        Some(request) => {
            if request.headers().contains_key(EXPECT) {
                stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
            }
            let body = read_body(request.headers(), &mut reader);
            Ok(request.map(|()| body))
        }
        None => refuse(
            StatusCode::BAD_REQUEST,
            "this is no HTTP request, or its headers are too long or do not name one host",
        ),
    });
    stream.write_all(&head_of(&response))?;
    stream.write_all(response.body())?;
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut reader.take(MOST_DROPPED_BYTES), &mut io::sink())?;
    Ok(())
}

/// Up to the blank line, or as much as is allowed. `None` if the connection ends first.
fn read_head(reader: impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut reader, mut head) = (reader.take(MOST_HEAD_BYTES), Vec::new());
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") && reader.limit() > 0 {
        if reader.read_until(b'\n', &mut head)? == 0 {
            return Ok(None);
        }
    }
    Ok(Some(head))
}

fn parse_head(head: &[u8]) -> Option<Request<()>> {
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut parsed = httparse::Request::new(&mut headers);
    parsed.parse(head).ok().filter(|got| got.is_complete())?;
    let mut request = Request::builder().method(parsed.method?).uri(parsed.path?);
    for header in parsed.headers {
        request = request.header(header.name, header.value);
    }
    let request = request.body(()).ok()?;
    (request.headers().get_all(HOST).iter().count() == 1).then_some(request)
}

fn read_body(headers: &HeaderMap, reader: &mut impl BufRead) -> Body {
    let unreadable = || {
        let reason = "the body is cut short, or its length is not given rightly";
        Refusal(StatusCode::BAD_REQUEST, reason.into())
    };
    let is_chunked = headers.contains_key(TRANSFER_ENCODING);
    let mut body = Vec::new();
    loop {
        let length = match (is_chunked, headers.get(CONTENT_LENGTH)) {
            (true, None) => chunk_length(reader),
            (true, Some(_)) => None,
            (false, None) => Some(0),
            (false, Some(length)) => number_in(length),
        };
        let length = length.ok_or_else(unreadable)?;
        let start = body.len();
        if length > MOST_BODY_BYTES - start as u64 {
            let reason = format!("the body is over {} KiB", MOST_BODY_BYTES / 1024);
            return refuse(StatusCode::PAYLOAD_TOO_LARGE, &reason);
        }
        body.resize(start + length as usize, 0);
        let read = reader.read_exact(&mut body[start..]);
        read.map_err(|_| unreadable())?;
        if !is_chunked || length == 0 {
            return Ok(body);
        }
        let chunk_end = read_line(reader).filter(|rest| rest == b"\r\n");
        chunk_end.ok_or_else(unreadable)?;
    }
}

fn number_in(header: &HeaderValue) -> Option<u64> {
    header.to_str().ok()?.parse().ok()
}

fn chunk_length(reader: &mut impl BufRead) -> Option<u64> {
    match httparse::parse_chunk_size(&read_line(reader)?).ok()? {
        httparse::Status::Complete((_, length)) => Some(length),
        httparse::Status::Partial => None,
    }
}

fn read_line(reader: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut line = Vec::new();
    let read = reader.take(MOST_HEAD_BYTES).read_until(b'\n', &mut line);
    read.ok().map(|_| line)
}

fn head_of(response: &Response<Vec<u8>>) -> Vec<u8> {
    let (status, length) = (response.status(), response.body().len());
    let start = format!("HTTP/1.1 {status}\r\nconnection: close\r\ncontent-length: {length}\r\n");
    let mut head = start.into_bytes();
    for (name, value) in response.headers() {
        head.extend([name.as_ref(), &b": "[..], value.as_bytes(), b"\r\n"].concat());
    }
    head.extend(b"\r\n");
    head
}
