//! Where decoded text stands in the file as it was saved, which is what an editor counts in.

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    Utf16,
    Latin1,
}

/// The layout of a file that decoding has changed. It follows the rules of [`bytecode_spec::decode_text`].
#[derive(Clone, Debug)]
pub struct SavedLayout {
    encoding: Encoding,
    line_starts: Vec<usize>,
    length: usize,
}

impl SavedLayout {
    pub fn of(bytes: &[u8]) -> Self {
        let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
            line_starts(rest.as_chunks().0.iter().copied().map(unit), bytes.len() - rest.len(), 2)
        };
        let (encoding, line_starts) = match bytes {
            [0xff, 0xfe, rest @ ..] => (Encoding::Utf16, wide(rest, u16::from_le_bytes)),
            [0xfe, 0xff, rest @ ..] => (Encoding::Utf16, wide(rest, u16::from_be_bytes)),
            [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
                let encoding = if str::from_utf8(rest).is_ok() { Encoding::Utf8 } else { Encoding::Latin1 };
                (encoding, line_starts(rest.iter().copied().map(u16::from), bytes.len() - rest.len(), 1))
            }
        };
        SavedLayout { encoding, line_starts, length: bytes.len() }
    }

    /// The offset that follows the decoded text `before` on a line, which is counted from 1.
    pub fn offset(&self, line: u32, before: &str) -> usize {
        let within = match self.encoding {
            Encoding::Utf8 => before.len(),
            Encoding::Utf16 => 2 * before.encode_utf16().count(),
            Encoding::Latin1 => before.chars().count(),
        };
        (self.line_starts[line as usize - 1] + within).min(self.length)
    }
}

/// The offsets at which lines start, among units of `size` bytes that begin at `first`.
fn line_starts(units: impl Iterator<Item = u16>, first: usize, size: usize) -> Vec<usize> {
    const CR: u16 = b'\r' as u16;
    const LF: u16 = b'\n' as u16;
    let mut starts = vec![first];
    let mut units = units.enumerate().peekable();
    while let Some((index, unit)) = units.next() {
        if unit == LF || unit == CR && units.peek().is_none_or(|&(_, next)| next != LF) {
            starts.push(first + (index + 1) * size);
        }
    }
    starts
}

#[cfg(test)]
mod tests {
    use crate::base::source::{Source, Span};

    #[test]
    fn spans_count_the_bytes_of_the_file_as_saved() {
        let encodings: [fn(&str) -> Vec<u8>; 4] = [
            |text| text.into(),
            |text| text.chars().map(|c| c as u8).collect(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        let marked = [(0, ""), (0, "\u{feff}"), (1, ""), (2, "\u{feff}"), (3, "\u{feff}")];
        for (encode, mark) in marked.map(|(index, mark)| (encodings[index], mark)) {
            for end in ["\n", "\r\n", "\r"] {
                for first in ["", "#!/usr/bin/env cvm\n", "ö\n\n"] {
                    let bytes = encode(&format!("{mark}{first}ä = (é\n  ü) x\n").replace('\n', end));
                    let source = Source::decode("A.curry", &bytes);
                    let at = |c| source.text().find(c).unwrap();
                    let span = source.error(Span::new(at('('), at(')') + 1), "").span().unwrap();
                    assert_eq!(bytes[span], encode(&format!("(é{end}  ü)")));
                }
            }
        }
    }
}
