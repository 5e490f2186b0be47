//! The flags that several commands share, and the notations of their values.

use std::str::FromStr;
use std::time::Duration;

use compiler::{Language, Semantics};
use vm::{Limit, NativeMode, Strategy};

/// Declares a command that reads a program: the given struct, with the flags of the compiler added
/// and a method `loader` that holds them. argh cannot flatten one struct into another.
macro_rules! command_with_loader {
    ($(#[$($attribute:tt)*])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(argh::FromArgs)]
        $(#[$($attribute)*])*
        pub struct $name {
            $($fields)*
            /// curry (default), or report for the classless dialect of the Curry report
            #[argh(option, arg_name = "L", from_str_fn(crate::options::language))]
            lang: Option<compiler::Language>,
            /// for .plural files: declared (default), call-time, run-time, plural-alpha, plural-beta, or all to compare them
            #[argh(option, arg_name = "S", from_str_fn(crate::options::semantics))]
            semantics: Option<crate::options::SemanticsFlag>,
            /// optimisation: 0, 1 or 2 (default); never changes the answers
            #[argh(option, arg_name = "N", from_str_fn(crate::options::optimisation))]
            opt: Option<u8>,
            /// a folder of source modules
            #[argh(option, short = 'I', arg_name = "DIR")]
            include: Vec<std::path::PathBuf>,
            /// a folder of .cbc modules
            #[argh(option, short = 'L', arg_name = "DIR")]
            library: Vec<std::path::PathBuf>,
        }

        impl $name {
            fn loader(&self) -> toolchain::Loader {
                let mut loader = crate::load::loader();
                loader.language = self.lang;
                loader.semantics = self.semantics.and_then(crate::options::SemanticsFlag::single);
                loader.optimisation = self.opt;
                loader.source_folders.clone_from(&self.include);
                loader.module_folders.clone_from(&self.library);
                loader
            }
        }
    };
}
pub(crate) use command_with_loader;

type Parsed<T> = Result<T, String>;

/// The value that `text` names among `choices`.
pub fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let found = choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1);
    found.ok_or_else(|| {
        format!("expected one of {}", choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", "))
    })
}

pub fn language(text: &str) -> Parsed<Language> {
    one_of(text, &[("curry", Language::Curry), ("report", Language::Report)])
}

#[derive(Clone, Copy, PartialEq)]
pub enum SemanticsFlag {
    One(Semantics),
    All,
}

impl SemanticsFlag {
    pub fn single(self) -> Option<Semantics> {
        match self {
            SemanticsFlag::One(semantics) => Some(semantics),
            SemanticsFlag::All => None,
        }
    }
}

pub fn semantics(text: &str) -> Parsed<SemanticsFlag> {
    let each = Semantics::ALL.iter().map(|&semantics| (semantics.name(), SemanticsFlag::One(semantics)));
    one_of(text, &Vec::from_iter(each.chain([("all", SemanticsFlag::All)])))
}

pub fn optimisation(text: &str) -> Parsed<u8> {
    one_of(text, &[("0", 0), ("1", 1), ("2", 2)])
}

pub fn strategy(text: &str) -> Parsed<Strategy> {
    one_of(
        text,
        &[("dfs", Strategy::Dfs), ("bfs", Strategy::Bfs), ("ids", Strategy::Ids), ("fair", Strategy::Fair)],
    )
}

/// `eager` and `chaos:SEED` are for testing cvm itself.
pub fn native(text: &str) -> Parsed<NativeMode> {
    match text.strip_prefix("chaos:") {
        Some(seed) => count(seed).map(NativeMode::Chaos),
        None if text == "eager" => Ok(NativeMode::Eager),
        None => one_of(text, &[("on", NativeMode::Hot), ("off", NativeMode::Off)]),
    }
}

pub fn flag_for(limit: Limit) -> &'static str {
    match limit {
        Limit::Heap => "--max-heap",
        Limit::Steps => "--max-steps",
        _ => "--timeout",
    }
}

pub fn count<T: FromStr>(text: &str) -> Parsed<T> {
    let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse()
        .map_err(|_| if is_number { "the number is too large" } else { "expected a whole number" }.into())
}

pub fn positive<T: FromStr + Default + PartialEq>(text: &str) -> Parsed<T> {
    count(text).and_then(
        |number| if number == T::default() { Err("expected at least 1".into()) } else { Ok(number) },
    )
}

/// `K/N`.
pub fn part(text: &str) -> Parsed<(u32, u32)> {
    let parsed =
        text.split_once('/').and_then(|(share, shares)| Some((share.parse().ok()?, shares.parse().ok()?)));
    parsed
        .filter(|(share, shares)| (1..=*shares).contains(share))
        .ok_or_else(|| "expected K/N with K from 1 to N".into())
}

pub fn seconds(text: &str) -> Parsed<Duration> {
    const CENTURY: f64 = 100.0 * 365.0 * 24.0 * 3600.0;
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(CENTURY)))
        .ok_or_else(|| "expected seconds above 0, such as 2.5".into())
}

const UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

/// Bytes, as `64M`, `1.5G` or `512KiB`.
pub fn size(text: &str) -> Parsed<usize> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = UNITS.iter().position(|&known| known == unit);
    let bytes =
        power.zip(number.parse::<f64>().ok()).map(|(power, number)| number * 1024_f64.powi(power as i32));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as usize)
        .ok_or_else(|| "expected a size such as 64M or 2G".into())
}

/// Bytes in the notation of [`size`], to three or four digits.
pub fn show_size(bytes: u64) -> String {
    let power = (bytes.max(1).ilog(1024) as usize).min(UNITS.len() - 1);
    let number = format!("{:.1}", bytes as f64 / 1024_f64.powi(power as i32));
    format!("{}{}", number.trim_end_matches(".0"), UNITS[power])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes() {
        for (text, bytes, shown) in
            [("100", 100, "100"), ("64M", 64 << 20, "64M"), ("1.5gib", 3 << 29, "1.5G"), ("2kB", 2048, "2K")]
        {
            assert_eq!((size(text), show_size(bytes as u64).as_str()), (Ok(bytes), shown));
        }
        assert!(["", "M", "0", "-1M", "1X", "1e3", "NaN"].iter().all(|text| size(text).is_err()));
    }

    #[test]
    fn times_and_parts() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert!(
            seconds("inf").is_ok() && ["0", "-1", "NaN", "soon"].iter().all(|text| seconds(text).is_err())
        );
        assert_eq!(part("2/3"), Ok((2, 3)));
        assert!(["0/3", "4/3", "1/0", "1", "1/2/3"].iter().all(|text| part(text).is_err()));
    }
}
