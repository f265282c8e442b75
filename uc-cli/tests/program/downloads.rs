//! Downloads under a private authority and through a SOCKS proxy. Both are servers that the test starts on loopback.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Stdio;

use crate::Desk;

const NAME: &str = "matpower/case14/2017-03-09";
const NO_PROXIES: &str =
    "env -u ALL_PROXY -u all_proxy -u HTTPS_PROXY -u https_proxy -u HTTP_PROXY -u http_proxy -u NO_PROXY -u no_proxy";

#[test]
fn a_private_authority_is_trusted_once_ssl_cert_file_names_it() {
    let desk = Desk::new();
    let new_key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2";
    desk.shell(&format!(
        "set -e; mkdir -p matpower/case14; gzip < tiny.json > {NAME}.json.gz
        openssl req -x509 {new_key} -subj /CN=authority -keyout ca.key -out ca.pem
        openssl req -x509 {new_key} -subj /CN=server -CA ca.pem -CAkey ca.key -keyout server.key -out server.pem \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    ))
    .exits(0);
    let mut server = desk.command("openssl");
    server.args("s_server -accept 127.0.0.1:0 -WWW -naccept 2 -cert server.pem -key server.key".split(' '));
    let mut server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut log = BufReader::new(server.stdout.take().unwrap()).lines();
    let address = log.find_map(|line| line.unwrap().strip_prefix("ACCEPT ").map(str::to_owned)).unwrap();

    let fetch =
        |trust: &str| desk.shell(&format!("cd /; {trust} UC_OFFLINE=0 UC_BASE_URL=https://{address} $UC info {NAME}"));
    let (doubted, trusted) = (fetch(""), fetch(&format!("SSL_CERT_FILE={}", desk.path("ca.pem").display())));
    server.kill().and_then(|()| server.wait()).unwrap();
    doubted.exits(2).says("certificate");
    trusted.exits(0).prints("Thermal units");
}

#[test]
fn a_socks_proxy_is_used() {
    let (desk, proxy) = (Desk::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let (address, body) = (proxy.local_addr().unwrap(), desk.read("tiny.json"));
    // It answers as the server too, so the name that it is asked for is never looked up.
    let server = std::thread::spawn(move || {
        let (mut stream, _) = proxy.accept().unwrap();
        let take = |mut stream: &std::net::TcpStream, count: usize| {
            let mut bytes = vec![0; count];
            stream.read_exact(&mut bytes).map(|()| bytes).unwrap()
        };
        take(&stream, take(&stream, 2)[1].into());
        stream.write_all(&[5, 0]).unwrap();
        let host = take(&stream, usize::from(take(&stream, 5)[4]) + 2);
        stream.write_all(&[5, 0, 0, 1, 127, 0, 0, 1, 0, 80]).unwrap();
        BufReader::new(&stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).for_each(drop);
        write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        host
    });
    let settings = format!("ALL_PROXY=socks5h://{address} UC_OFFLINE=0 UC_BASE_URL=http://data.localhost");
    desk.shell(&format!("{NO_PROXIES} {settings} $UC info {NAME}")).exits(0).prints("Thermal units");
    assert!(server.join().unwrap().starts_with(b"data.localhost"));
}
