//! An index that a test builds, and a server for it on loopback that can misbehave.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::{fs, thread};

use flate2::Compression;
use flate2::write::GzEncoder;
use tar::{EntryType, Header};

use crate::sandbox::{Outcome, SITE, Sandbox};

/// A `.tar.gz`. Names are taken as they are, however wrong; what follows a link's name is its target.
pub fn archive<'a>(entries: impl IntoIterator<Item = (EntryType, &'a str, &'a str)>) -> Vec<u8> {
    let mut tar = tar::Builder::new(GzEncoder::new(vec![], Compression::fast()));
    for (kind, name, text) in entries {
        let mut header = Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_entry_type(kind);
        header.set_mode(if text.starts_with("#!") { 0o755 } else { 0o644 });
        let contents = if kind.is_file() { text } else { "" };
        if !kind.is_file() {
            header.as_old_mut().linkname[..text.len()].copy_from_slice(text.as_bytes());
        }
        header.set_size(contents.len() as u64);
        header.set_cksum();
        tar.append(&header, contents.as_bytes()).unwrap();
    }
    tar.into_inner().unwrap().finish().unwrap()
}

pub fn manifest(name: &str, version: &str, fields: &str) -> String {
    let comma = if fields.is_empty() { "" } else { ", " };
    format!(r#"{{"name": "{name}", "version": "{version}", "synopsis": "About {name}"{comma}{fields}}}"#)
}

/// Adds a package to the sandbox's index.
pub fn publish(sandbox: &Sandbox, name: &str, version: &str, fields: &str, files: &[(&str, &str)]) {
    let manifest = manifest(name, version, fields);
    let files = [("./package.json", manifest.as_str())].into_iter().chain(files.iter().copied());
    let packed = archive(files.map(|(path, text)| (EntryType::Regular, path, text)));
    sandbox.write(&format!("{SITE}/{name}-{version}.tar.gz"), packed);
    sandbox.write(&format!("{SITE}/index/{name}/{version}/package.json"), &manifest);
    let mut index = tar::Builder::new(GzEncoder::new(vec![], Compression::fast()));
    index.append_dir_all(".", sandbox.path(SITE).join("index")).unwrap();
    sandbox.write(&format!("{SITE}/INDEX.tar.gz"), index.into_inner().unwrap().finish().unwrap());
}

#[derive(Clone, Copy)]
pub enum Fault {
    Status(u16),
    /// To the same file in another folder.
    Redirect,
    RedirectForEver,
    /// Half of the file, which was announced whole.
    CutOff,
    /// Half of the file, with no length announced.
    CutOffSilently,
    /// Half of the file, and then nothing until the client leaves.
    #[cfg_attr(not(unix), allow(dead_code, reason = "only a test with signals needs it"))]
    Stall,
}

/// Serves the sandbox's index. It is also a proxy, for that index alone.
#[derive(Clone)]
pub struct Server {
    pub address: String,
    folder: PathBuf,
    faults: Arc<Mutex<HashMap<String, Fault>>>,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    pub fn start(sandbox: &Sandbox) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap());
        let server =
            Server { address, folder: sandbox.path(SITE), faults: Arc::default(), requests: Arc::default() };
        let serving = server.clone();
        thread::spawn(move || listener.incoming().flatten().for_each(|client| _ = serving.answer(&client)));
        server
    }

    /// From now on this is the only fault.
    pub fn fail(&self, file: &str, fault: Fault) {
        *self.faults.lock().unwrap() = HashMap::from([(format!("/{file}"), fault)]);
    }

    /// What was asked for since the last call.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }

    pub fn command(&self, sandbox: &Sandbox, script: &str) -> Command {
        let mut command = sandbox.command("bash");
        command.args(["-e", "-c", script]).env("CVM_INDEX", &self.address);
        command
    }

    pub fn shell(&self, sandbox: &Sandbox, script: &str) -> Outcome {
        Outcome::of(&mut self.command(sandbox, script), "")
    }

    fn answer(&self, mut client: &TcpStream) -> std::io::Result<()> {
        let mut lines = BufReader::new(client).lines().map_while(Result::ok);
        let head: Vec<String> = lines.by_ref().take_while(|line| !line.is_empty()).collect();
        let Some(target) = head.first().and_then(|line| line.split(' ').nth(1)) else { return Ok(()) };
        self.requests.lock().unwrap().push(target.into());
        if head[0].starts_with("CONNECT") {
            client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
            return self.answer(client);
        }
        let contents = fs::read(self.folder.join(target.rsplit('/').next().unwrap())).ok();
        let fault = self.faults.lock().unwrap().get(target).copied();
        let fault = fault.or(contents.is_none().then_some(Fault::Status(404)));
        let contents = contents.unwrap_or_default();
        let half = &contents[..contents.len() / 2];
        let whole = format!("200 OK\r\nContent-Length: {}", contents.len());
        let (head, body) = match fault {
            None => (whole, &contents[..]),
            Some(Fault::Status(status)) => (format!("{status} No\r\nContent-Length: 0"), &[][..]),
            Some(Fault::Redirect) => {
                (format!("302 Found\r\nContent-Length: 0\r\nLocation: /moved{target}"), &[][..])
            }
            Some(Fault::RedirectForEver) => {
                (format!("302 Found\r\nContent-Length: 0\r\nLocation: {target}"), &[][..])
            }
            Some(Fault::CutOff | Fault::Stall) => (whole, half),
            Some(Fault::CutOffSilently) => ("200 OK".into(), half),
        };
        client.write_all(format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n").as_bytes())?;
        client.write_all(body)?;
        if let Some(Fault::Stall) = fault {
            lines.for_each(drop);
        }
        Ok(())
    }
}
