//! Downloads, from a scripted server on the loopback interface.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::sync::mpsc;
use std::time::Duration;

use cachewalk_base::error::{Exit, Result};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::{Bench, fixture, gzip, spell};
use crate::Stored;
use crate::catalogue::{self, Entry};
use crate::fetch::Fetcher;

const GRAPH: &str = "1>2 2>3";

fn file() -> Vec<u8> {
    gzip("1 2\n2 3\n")
}

fn reply(status: &str, header: &str, length: usize, body: &[u8]) -> Vec<u8> {
    let head = format!(
        "HTTP/1.1 {status}\r\n{header}Content-Length: {length}\r\nConnection: close\r\n\r\n"
    );
    [head.as_bytes(), body].concat()
}

fn whole(body: &[u8]) -> Vec<u8> {
    reply("200 OK", "", body.len(), body)
}

fn dropped_after(len: usize) -> Vec<u8> {
    reply("200 OK", "", file().len(), &file()[..len])
}

fn rest_from(start: usize) -> Vec<u8> {
    let len = file().len();
    let range = format!("Content-Range: bytes {start}-{}/{len}\r\n", len - 1);
    reply("206 Partial Content", &range, len - start, &file()[start..])
}

/// Fetches from a server that gives these replies in turn, and returns the requests that it got.
fn fetch(bench: &Bench, replies: Vec<Vec<u8>>) -> (Result<Stored>, Vec<String>) {
    fetch_entry(bench, catalogue::find("pokec").unwrap().with("tiny", "tiny.txt.gz", 3, 2), replies)
}

fn fetch_entry(
    bench: &Bench,
    entry: Entry,
    replies: Vec<Vec<u8>>,
) -> (Result<Stored>, Vec<String>) {
    let (server, requests) = serve(replies);
    let address = format!("http://{server}/data");
    let result = Fetcher::with(None, Duration::ZERO).fetch(&entry, &address, &bench.cache);
    (result.map(|(_, stored)| stored), requests.try_iter().collect())
}

fn request(stream: impl Read) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n").to_lowercase()
}

/// A server that gives these replies in turn, and the requests that it gets. It answers CONNECT as
/// a company's proxy does: it takes the TLS connection itself, with a certificate of its own.
fn serve(replies: Vec<Vec<u8>>) -> (SocketAddr, mpsc::Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        // It goes on listening, so that a request too many is counted.
        let replies = replies.into_iter().chain(std::iter::repeat(reply("410 Gone", "", 0, b"")));
        for (reply, mut stream) in replies.zip(listener.incoming().flatten()) {
            let request = request(&stream);
            let _ = sender.send(request.clone());
            if request.starts_with("connect ") {
                let _ = stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n");
                let mut tunnel = StreamOwned::new(intercepting(), stream);
                let _ = sender.send(self::request(&mut tunnel));
                let _ = tunnel.write_all(&reply).and_then(|()| tunnel.flush());
            } else {
                let _ = stream.write_all(&reply);
            }
        }
    });
    (address, requests)
}

/// The fixture's certificate is for `localhost`, and signed by the Ed25519 key of 32 sevens.
fn intercepting() -> ServerConnection {
    let key = [&b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20"[..], &[7; 32]];
    let certificate = CertificateDer::from_pem_file(fixture("proxy.pem")).unwrap();
    #[allow(deprecated, reason = "ring is the only provider that is built")]
    let config = ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(vec![certificate], PrivateKeyDer::Pkcs8(key.concat().into()));
    ServerConnection::new(config.unwrap().into()).unwrap()
}

fn fetch_through(proxy: ureq::Proxy, address: &str) -> Result<String> {
    let entry = catalogue::find("pokec").unwrap().with("tiny", "tiny.txt.gz", 3, 2);
    let bench = Bench::new();
    let fetched = Fetcher::with(Some(proxy), Duration::ZERO).fetch(&entry, address, &bench.cache);
    fetched.map(|(_, stored)| spell(&stored))
}

#[test]
fn plain_http_goes_to_a_proxy_without_a_tunnel() {
    let moved = reply("302 Found", "Location: /elsewhere\r\n", 0, b"");
    let (proxy, requests) = serve(vec![dropped_after(9), moved, rest_from(9)]);
    let (origin, direct) = serve(vec![whole(&file())]);
    let (with_user, address) = (format!("http://ann:pw@{proxy}"), format!("http://{origin}"));
    assert_eq!(fetch_through(ureq::Proxy::new(&with_user).unwrap(), &address).unwrap(), GRAPH);
    let requests: Vec<_> = requests.try_iter().collect();
    assert!(requests[0].starts_with(&format!("get {address}/tiny.txt.gz http/1.1\n")));
    assert!(requests[2].starts_with(&format!("get {address}/elsewhere ")));
    for line in
        ["range: bytes=9-", "proxy-authorization: basic yw5uonb3", &format!("host: {origin}")]
    {
        assert!(requests[2].contains(line), "{line}");
    }
    assert_eq!(direct.try_iter().count(), 0);

    let bypassed =
        ureq::Proxy::builder(ureq::ProxyProtocol::Http).host("127.0.0.1").port(proxy.port());
    assert!(fetch_through(bypassed.no_proxy("127.0.0.1").build().unwrap(), &address).is_ok());
    assert!(direct.recv().unwrap().starts_with("get /tiny.txt.gz "));
}

#[test]
fn a_proxys_own_root_is_trusted_once_the_environment_names_it() {
    let fetch = || {
        let (proxy, requests) = serve(vec![whole(&file())]);
        let address = format!("https://localhost:{}", proxy.port());
        let result = fetch_through(ureq::Proxy::new(&format!("http://{proxy}")).unwrap(), &address);
        assert!(requests.recv().unwrap().starts_with("connect localhost:"));
        result
    };
    if std::env::var_os("SSL_CERT_FILE") == Some(fixture("proxy.pem").into()) {
        return assert_eq!(fetch().unwrap(), GRAPH);
    }
    assert!(fetch().unwrap_err().message.contains("certificate"));
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    let output = again.arg("a_proxys_own_root").env("SSL_CERT_FILE", fixture("proxy.pem")).output();
    let printed = String::from_utf8(output.unwrap().stdout).unwrap();
    assert!(printed.contains(" 1 passed"), "{printed}");
}

fn downloads(bench: &Bench) -> Vec<String> {
    let entries = std::fs::read_dir(bench.cache.downloads()).unwrap().flatten();
    entries.map(|entry| entry.file_name().display().to_string()).collect()
}

#[test]
fn a_redirect_a_busy_server_and_a_dropped_connection_are_ridden_out() {
    let bench = Bench::new();
    let moved = || reply("302 Found", "Location: /elsewhere\r\n", 0, b"");
    let replies =
        vec![reply("503 Busy", "", 0, b""), moved(), dropped_after(9), moved(), rest_from(9)];
    let (stored, requests) = fetch(&bench, replies);
    assert_eq!(spell(&stored.unwrap()), GRAPH);
    assert!(requests[0].starts_with("get /data/tiny.txt.gz "));
    assert!(requests[4].starts_with("get /elsewhere ") && requests[4].contains("range: bytes=9-"));
    assert_eq!(downloads(&bench), ["tiny.txt.gz"]);
    let (again, requests) = fetch(&bench, vec![]);
    assert!(again.is_ok() && requests.is_empty());
}

#[test]
fn a_webgraph_is_fetched_with_its_properties() {
    let (bench, (bytes, properties)) = (Bench::new(), super::formats::webgraph());
    let entry = catalogue::find("uk-2007").unwrap().with("tiny", "tiny.graph", 7, 7);
    let (stored, requests) =
        fetch_entry(&bench, entry, vec![whole(properties.as_bytes()), whole(&bytes)]);
    assert_eq!(stored.unwrap().shape().arcs, 7);
    assert!(requests[0].starts_with("get /data/tiny.properties "));
    assert_eq!(downloads(&bench).len(), 2);
}

#[test]
fn a_server_that_cannot_resume_is_read_from_the_start() {
    for replies in [
        vec![dropped_after(9), whole(&file())],
        vec![dropped_after(9), rest_from(5), whole(&file())],
    ] {
        assert_eq!(spell(&fetch(&Bench::new(), replies).0.unwrap()), GRAPH);
    }
}

#[test]
fn a_later_fetch_resumes_one_that_gave_up() {
    let bench = Bench::new();
    let (failed, requests) = fetch(&bench, vec![dropped_after(9); 9]);
    assert!(failed.unwrap_err().message.contains("Fetch again to resume") && requests.len() == 4);
    assert_eq!(spell(&fetch(&bench, vec![rest_from(9)]).0.unwrap()), GRAPH);
}

#[test]
fn a_missing_file_is_not_retried_and_the_message_says_where_to_put_it() {
    let bench = Bench::new();
    let (result, requests) = fetch(&bench, vec![reply("404 Not Found", "", 2, b"no")]);
    let message = result.unwrap_err().message;
    assert!(message.contains("404") && message.contains(bench.cache.downloads().to_str().unwrap()));
    assert_eq!((requests.len(), downloads(&bench).len()), (1, 0));
}

#[test]
fn the_wrong_file_is_discarded() {
    for (body, cause) in
        [(b"<html>Sign in</html>".to_vec(), "HTML"), (gzip("1 2\n"), "but tiny has 3 and 2")]
    {
        let bench = Bench::new();
        let error = fetch(&bench, vec![whole(&body)]).0.unwrap_err();
        assert!(error.exit == Exit::BadInput && error.message.contains(cause), "{error}");
        assert!(downloads(&bench).is_empty());
    }
}

#[test]
fn entries_answer_to_their_published_names() {
    for (given, name) in
        [("soc-LiveJournal1", "livejournal"), ("com-orkut", "orkut"), ("ROAD-NE", "road-ne")]
    {
        assert_eq!(catalogue::find(given).unwrap().name, name);
    }
}
