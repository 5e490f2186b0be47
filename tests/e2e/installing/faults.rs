//! Whatever goes wrong, the package stays as it was.

use std::io::Write;

use tar::EntryType::{self, Fifo, Link, Regular, Symlink};

use super::site::{Fault, Server, archive, manifest, publish};
use super::{publish_grid, world};
use crate::sandbox::{Outcome, SITE, Sandbox};

fn state(sandbox: &Sandbox) -> String {
    sandbox.shell("find app | sort; find app -type f | sort | xargs cksum").output()
}

/// Replaces the archive of `routes`.
fn repack(sandbox: &Sandbox, entries: &[(EntryType, &str, &str)]) {
    let manifest = manifest("routes", "1.0.0", "");
    let entries = [(Regular, "package.json", manifest.as_str())].into_iter().chain(entries.iter().copied());
    sandbox.write(&format!("{SITE}/routes-1.0.0.tar.gz"), archive(entries));
}

#[test]
fn errors_and_cut_off_replies_change_nothing_and_redirects_are_followed() {
    let sandbox = world();
    let server = Server::start(&sandbox);
    let before = state(&sandbox);
    for file in ["INDEX.tar.gz", "routes-1.0.0.tar.gz"] {
        for (fault, message) in [
            (Fault::Status(500), "status 500"),
            (Fault::Status(404), "there is no such file"),
            (Fault::RedirectForEver, "too many redirects"),
            (Fault::CutOff, "the reply was cut off"),
            (Fault::CutOffSilently, "the archive is refused"),
        ] {
            server.fail(file, fault);
            server.shell(&sandbox, "cd app; cvm add routes").fails(1, message);
            assert_eq!(state(&sandbox), before);
        }
    }
    server.fail("routes-1.0.0.tar.gz", Fault::Redirect);
    server.shell(&sandbox, "cd app; cvm add routes").fails(0, "Fetching routes 1.0.0 from http://127.0.0.1");
    assert_eq!(server.requests().last().unwrap(), "/moved/routes-1.0.0.tar.gz");
}

#[test]
fn a_proxy_is_obeyed() {
    let sandbox = world();
    let (site, proxy) = (Server::start(&sandbox), Server::start(&sandbox));
    Outcome::of(site.command(&sandbox, "cvm search grid").env("http_proxy", &proxy.address), "").output();
    assert!(site.requests().is_empty());
    assert!(proxy.requests().last().unwrap().ends_with("/INDEX.tar.gz"));
}

#[cfg(unix)]
#[test]
fn an_interrupted_install_changes_nothing() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    use crate::sandbox::wait;

    use rustix::process::{Pid, Signal, kill_process};

    let sandbox = world();
    let server = Server::start(&sandbox);
    server.shell(&sandbox, "cd app; cvm add grid '>= 1.0.0'").output();
    let before = state(&sandbox);
    server.fail("routes-1.0.0.tar.gz", Fault::Stall);
    for (signal, status) in [(Signal::INT, Some(130)), (Signal::KILL, None)] {
        let mut child =
            server.command(&sandbox, "cd app; exec cvm add routes").stderr(Stdio::piped()).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().starts_with("Fetching routes")));
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(wait(&mut child), status);
        assert_eq!(state(&sandbox), before);
    }
}

#[test]
fn a_file_that_cannot_be_written_undoes_the_rest() {
    let sandbox = world();
    sandbox.shell("cd app; cvm add grid '>= 1.0.0'; rm cvm.lock; mkdir cvm.lock").output();
    let before = state(&sandbox);
    sandbox.shell("cd app; cvm add routes").fails(1, "cannot write cvm.lock");
    assert_eq!(state(&sandbox), before);
}

#[test]
fn a_changed_checksum_is_refused() {
    let sandbox = world();
    sandbox.shell("cd app; cvm add routes; rm -r .cpm ~/.cpm").output();
    let before = state(&sandbox);
    repack(&sandbox, &[(Regular, "src/Other.curry", "")]);
    publish_grid(&sandbox, "1.1.0");
    for command in ["install", "install --refresh", "upgrade", "add grid"] {
        sandbox.shell(&format!("cd app; cvm {command}")).fails(1, "its checksum has changed");
        assert_eq!(state(&sandbox), before);
    }
}

#[test]
fn an_archive_stays_in_its_folder() {
    let sandbox = world();
    let before = state(&sandbox);
    let outside = sandbox.path("outside").display().to_string();
    for (entries, message) in [
        (&[(Regular, "../../../../outside", "x")][..], "lies outside its folder"),
        (&[(Regular, &outside, "x")], "lies outside its folder"),
        (&[(Symlink, "up", "../../../.."), (Regular, "up/outside", "x")], "is a link to outside"),
        (&[(Link, "own", "../../../package.json")], "is a link to outside"),
        (&[(Fifo, "pipe", "")], "is neither a file nor a folder"),
        (&[(Regular, "package.json", &manifest("other", "1.0.0", ""))], "is that of another package"),
    ] {
        repack(&sandbox, entries);
        sandbox.shell("cd app; cvm add routes").fails(1, message);
        assert_eq!(state(&sandbox), before);
        assert!(!sandbox.path("outside").exists());
    }
    repack(
        &sandbox,
        &[(Regular, "a/run", "#!/bin/sh\necho ran\n"), (Symlink, "b", "a"), (Symlink, "c/run", "../a/run")],
    );
    sandbox
        .shell("cd app; cvm add routes >&2; find . -type l; cd .cpm/*/routes*; b/run; c/run")
        .prints("ran\nran\n");

    publish(&sandbox, "climber", "1.0.0", r#""dependencies": {"../../outside": "1.0.0"}"#, &[]);
    sandbox.shell("cd app; cvm add climber --refresh").fails(1, "cannot be the name of a package");
}

#[test]
fn an_archive_does_not_unpack_without_bound() {
    let sandbox = world();
    let names: Vec<String> = (0..20).map(|index| format!("a/{index}")).collect();
    let doublings = names.iter().map(|name| (Symlink, name.as_str(), "."));
    repack(&sandbox, &Vec::from_iter([(Regular, "a/file", "x")].into_iter().chain(doublings)));
    sandbox.shell("cd app; cvm add routes").fails(1, "it unpacks to more than");

    let mut zeros = flate2::write::GzEncoder::new(vec![], flate2::Compression::best());
    zeros.write_all(&vec![0; 1 << 20]).unwrap();
    sandbox.write(&format!("{SITE}/routes-1.0.0.tar.gz"), zeros.finish().unwrap().repeat(300));
    sandbox.shell("cd app; cvm add routes").fails(1, "it unpacks to more than");
}
