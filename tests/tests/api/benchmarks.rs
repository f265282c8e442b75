//! Benchmarks by name. Every download here goes to a server that the test starts on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::thread::JoinHandle;

use uc_core::prelude::*;
use uc_core::{Benchmark, Benchmarks};

use crate::saved_files::{CLEAN, gzip};

const NAME: &str = "matpower/case14/2017-03-09";

/// Answers one request with these bytes, and returns its first line.
fn serve_once(reply: Vec<u8>) -> (String, JoinHandle<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/data/", listener.local_addr().unwrap());
    let server = std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let request: Vec<String> =
            BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        stream.write_all(&reply).unwrap();
        request[0].clone()
    });
    (url, server)
}

fn reply(status: &str, length: Option<usize>, body: &[u8]) -> Vec<u8> {
    let length = length.map_or(String::new(), |length| format!("Content-Length: {length}\r\n"));
    [format!("HTTP/1.1 {status}\r\nConnection: close\r\n{length}\r\n").as_bytes(), body].concat()
}

fn store(cache: &Path, url: &str) -> Benchmarks {
    Benchmarks::from_env().folders([""; 0]).cache(cache).base_url(url).offline(false)
}

fn offline_store(cache: &Path) -> Benchmarks {
    store(cache, "no address").offline(true)
}

#[test]
fn the_catalogue_has_every_day_and_family() {
    let count = |family: &str| Benchmark::all().iter().filter(|benchmark| benchmark.name.starts_with(family)).count();
    assert_eq!(["matpower/", "pglib-uc/", "or-lib/", "tejada19/"].map(count), [26 * 365, 56, 42, 49]);
    let case = Benchmark::named("matpower/case3375wp/2017-12-31").unwrap();
    assert_eq!(
        (case.buses, case.generators, case.lines, case.contingencies, case.citations.len()),
        (3374, 590, 4161, 3245, 2)
    );
    assert!(Benchmark::named("matpower/case14/2017-02-29").is_none());
}

#[test]
fn a_name_is_downloaded_once_and_then_found_in_the_cache() {
    let (cache, body) = (tempfile::tempdir().unwrap(), gzip(CLEAN.as_bytes()));
    let (url, server) = serve_once(reply("200 OK", Some(body.len()), &body));
    let path = store(cache.path(), &url).locate(NAME).unwrap();
    assert_eq!(server.join().unwrap(), format!("GET /data/{NAME}.json.gz HTTP/1.1"));
    assert_eq!(Instance::read(&path).unwrap().steps(), 2);
    assert_eq!(offline_store(cache.path()).locate(NAME).unwrap(), path);

    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join(format!("{NAME}.json"));
    std::fs::create_dir_all(own.parent().unwrap()).unwrap();
    std::fs::write(&own, CLEAN).unwrap();
    assert_eq!(offline_store(cache.path()).folders([Path::new("absent"), folder.path()]).locate(NAME).unwrap(), own);
}

#[test]
fn a_failed_download_says_why_and_leaves_nothing() {
    let body = gzip(CLEAN.as_bytes());
    let half = &body[..body.len() / 2];
    for (answer, cause) in [
        (reply("404 Not Found", Some(0), b""), "404"),
        (reply("500 Oops", Some(0), b""), "500"),
        (reply("200 OK", Some(body.len()), half), "could not download"),
        (reply("200 OK", None, half), "the gzip data is cut short"),
        (reply("200 OK", None, b"<html>Please log in</html>"), "the download is not an instance"),
        (Vec::new(), "could not download"),
    ] {
        let (cache, (url, server)) = (tempfile::tempdir().unwrap(), serve_once(answer));
        let error = store(cache.path(), &url).locate(NAME).unwrap_err().to_string();
        server.join().unwrap();
        assert!(error.contains(cause) && error.contains(&url) && error.ends_with("UC_INSTANCES"), "{error}");
        assert_eq!(std::fs::read_dir(cache.path()).unwrap().count(), 0);
    }
}

#[test]
fn offline_and_misspelt_names_are_explained() {
    let cache = tempfile::tempdir().unwrap();
    let error = |name: &str| offline_store(cache.path()).locate(name).unwrap_err().to_string();
    assert!(error(NAME).contains("downloads are off"));
    assert!(error("matpower/case118/2017-2-01").ends_with("did you mean matpower/case118/2017-02-01?"));
    assert!(error("case300").ends_with("did you mean matpower/case300/2017-01-01?"));
    assert!(error("tejada19/uc_24h_214g").ends_with("did you mean tejada19/UC_24h_214g?"));
    assert!(error("../elsewhere").starts_with("there is no benchmark named"));
}
