//! How bytes become text: as UTF-8, unless they start with the byte order mark of UTF-16.
//!
//! The mark is no part of the text, and a malformed sequence reads as U+FFFD.

use std::io::{self, BufRead, Seek, SeekFrom};

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// With the meaning of two bytes.
    Utf16(fn([u8; 2]) -> u16),
}

const MARKS: [(&[u8], Encoding); 3] = [
    (b"\xef\xbb\xbf", Encoding::Utf8),
    (b"\xff\xfe", Encoding::Utf16(u16::from_le_bytes)),
    (b"\xfe\xff", Encoding::Utf16(u16::from_be_bytes)),
];

/// What a decoder needs of [`BufRead`], whose other methods a trait object would bring into every binary.
pub(super) trait Buffered {
    fn next_bytes(&mut self) -> io::Result<&[u8]>;
    fn skip(&mut self, bytes: usize);
}

impl<T: BufRead> Buffered for T {
    fn next_bytes(&mut self) -> io::Result<&[u8]> {
        self.fill_buf()
    }

    fn skip(&mut self, bytes: usize) {
        self.consume(bytes);
    }
}

/// The text of a whole file or stream.
pub(super) fn decode_whole(mut bytes: Vec<u8>) -> String {
    let found = MARKS.into_iter().find(|(mark, _)| bytes.starts_with(mark));
    let (mark, encoding) = found.unwrap_or((b"", Encoding::Utf8));
    bytes.drain(..mark.len());
    match encoding {
        Encoding::Utf8 => decode_utf8(bytes),
        Encoding::Utf16(unit) => decode_utf16(&bytes, unit),
    }
}

pub(super) fn decode_utf8(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    characters.chain(odd.iter().map(|_| None)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Presents a stream as UTF-8. It reads no further than the next character, so that a dialogue never
/// waits for bytes that its partner has no reason to send.
pub(super) struct Decoder {
    /// Unknown until the stream has shown a byte.
    encoding: Option<Encoding>,
    mark_length: u64,
    /// Text that has left the stream and has not been used.
    ahead: Vec<u8>,
}

impl Decoder {
    pub const fn new() -> Decoder {
        Decoder { encoding: None, mark_length: 0, ahead: Vec::new() }
    }

    pub fn without_mark() -> Decoder {
        Decoder { encoding: Some(Encoding::Utf8), ..Decoder::new() }
    }

    /// Shows the next bytes, none only at the end, to `take`, which says how many it has used. With its
    /// result comes whether more can be had without waiting.
    pub fn consume<T>(
        &mut self,
        stream: &mut dyn Buffered,
        take: impl FnOnce(&[u8]) -> (usize, T),
    ) -> io::Result<(T, bool)> {
        if self.encoding.is_none() {
            self.read_mark(stream)?;
        }
        let mut has_more = false;
        match self.encoding {
            Some(Encoding::Utf8) if self.ahead.is_empty() => {
                let bytes = stream.next_bytes()?;
                let (used, result) = take(bytes);
                has_more = used < bytes.len();
                stream.skip(used);
                return Ok((result, has_more));
            }
            Some(Encoding::Utf16(unit)) if self.ahead.is_empty() => {
                has_more = self.read_utf16(stream, unit)?
            }
            _ => {}
        }
        let (used, result) = take(&self.ahead);
        self.ahead.drain(..used);
        Ok((result, has_more || !self.ahead.is_empty()))
    }

    /// Positions count the bytes of the file, and one within the mark means the start of the text.
    pub fn seek(&mut self, file: &mut (impl BufRead + Seek), position: SeekFrom) -> io::Result<()> {
        let unread = match self.encoding {
            Some(Encoding::Utf16(_)) => 2 * String::from_utf8_lossy(&self.ahead).encode_utf16().count(),
            _ => self.ahead.len(),
        };
        let target = file.seek(match position {
            SeekFrom::Current(offset) => SeekFrom::Current(offset.saturating_sub(unread as i64)),
            position => position,
        })?;
        if self.encoding.is_none() {
            file.rewind()?;
            self.read_mark(file)?;
        }
        self.ahead.clear();
        file.seek(SeekFrom::Start(target.max(self.mark_length))).map(drop)
    }

    /// What only starts like a mark is left in `ahead`.
    fn read_mark(&mut self, stream: &mut dyn Buffered) -> io::Result<()> {
        while let Some(&byte) = stream.next_bytes()?.first() {
            self.encoding = Some(Encoding::Utf8);
            let start = [&self.ahead[..], &[byte]].concat();
            let Some((mark, encoding)) = MARKS.into_iter().find(|(mark, _)| mark.starts_with(&start)) else {
                break;
            };
            stream.skip(1);
            self.ahead = start;
            if self.ahead == mark {
                self.ahead.clear();
                self.encoding = Some(encoding);
                self.mark_length = mark.len() as u64;
                break;
            }
        }
        Ok(())
    }

    /// Moves a character to `ahead`, and says whether the stream holds more.
    fn read_utf16(&mut self, stream: &mut dyn Buffered, unit: fn([u8; 2]) -> u16) -> io::Result<bool> {
        let mut bytes = Vec::new();
        let mut has_more = false;
        while let [byte, rest @ ..] = stream.next_bytes()? {
            bytes.push(*byte);
            has_more = !rest.is_empty();
            stream.skip(1);
            let is_first_half = |pair: &[u8; 2]| (0xd800..0xdc00).contains(&unit(*pair));
            if bytes.len().is_multiple_of(2) && !bytes.last_chunk().is_some_and(is_first_half) {
                break;
            }
        }
        self.ahead = decode_utf16(&bytes, unit).into_bytes();
        Ok(has_more)
    }
}
