//! Between the protocol's places and ours: URIs and paths, and UTF-16 columns and bytes.

use std::path::{Path, PathBuf};

use compiler::source::{Source, Span};
use lsp_types::{Position, Range, Uri};

/// The one path by which a file is known, however it was reached. The file need not exist.
pub fn canonical(path: &Path) -> PathBuf {
    let within_folder =
        || Some(canonical(path.parent().filter(|up| *up != Path::new(""))?).join(path.file_name()?));
    let resolved = path.canonicalize().ok().or_else(within_folder);
    resolved.or_else(|| std::path::absolute(path).ok()).unwrap_or_else(|| path.to_owned())
}

/// A buffer that has no file gets a path at which there is none.
pub fn path_of(uri: &Uri) -> PathBuf {
    let path = uri.path().as_estr().decode().into_string_lossy();
    if !uri.as_str().starts_with("file:") {
        let name: String = uri.as_str().chars().filter(char::is_ascii_alphanumeric).collect();
        return Path::new("/unsaved buffers").join(name + ".curry");
    }
    canonical(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri_of(path: &Path) -> Uri {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", path.bytes().map(encode).collect::<String>()).parse().expect("all else is escaped")
}

pub fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

pub fn position(source: &Source, offset: u32) -> Position {
    let before = line_before(source, offset);
    Position::new(source.line_of(offset) - 1, before.encode_utf16().count() as u32)
}

/// The text from the start of its line up to `offset`.
pub fn line_before(source: &Source, offset: u32) -> &str {
    let before = &source.text()[..source.text().floor_char_boundary(offset as usize)];
    before.rsplit('\n').next().unwrap_or_default()
}

/// The text from `offset` to the end of its line.
pub fn line_after(source: &Source, offset: u32) -> &str {
    source.text()[offset as usize..].split('\n').next().unwrap_or_default()
}

/// A position beyond the end of its line or of the text means that end.
pub fn offset(source: &Source, position: Position) -> u32 {
    match source.line_start(position.line.saturating_add(1)) {
        Some(start) => start + column_offset(&source.text()[start as usize..], position.character) as u32,
        None => source.text().len() as u32,
    }
}

/// As [`offset`], in an editor's text, whose lines may end in `\r\n` or `\r` too.
pub fn offset_in_buffer(text: &str, position: Position) -> usize {
    let mut start = 0;
    for _ in 0..position.line {
        let Some(length) = text[start..].bytes().position(|byte| matches!(byte, b'\r' | b'\n')) else {
            return text.len();
        };
        start += length;
        start += if text[start..].starts_with("\r\n") { 2 } else { 1 };
    }
    start + column_offset(&text[start..], position.character)
}

fn column_offset(line: &str, column: u32) -> usize {
    let mut reached = 0;
    let before = line.chars().take_while(|&c| {
        reached += c.len_utf16();
        reached <= column as usize && !matches!(c, '\r' | '\n')
    });
    before.map(char::len_utf8).sum()
}
