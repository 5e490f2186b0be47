//! The `options` of a suite, which are those of CurryCheck.

use super::discover::DEFAULT_TYPES;

/// Which tests are found, and how they are checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many cases of each property the suite asks for.
    pub cases: Option<usize>,
    /// Whether operations are compared only on whole arguments, and by whole results.
    pub ground: bool,
    /// Whether contracts are left out.
    pub without_contracts: bool,
    /// Whether properties are left out.
    pub without_properties: bool,
    /// The Prelude's type that is tried first for a type variable.
    pub default_type: Option<&'static str>,
}

/// The options that take a value, each in its short and its long form.
const WITH_VALUE: [(&str, &str); 4] =
    [("-m", "--maxtests"), ("-f", "--maxfails"), ("-e", "--equivalence"), ("-d", "--deftype")];

/// These concern reports and checks that cvm does not have.
const WITHOUT_EFFECT: [&str; 9] =
    ["--nodet", "--nosource", "--noproof", "--nocolor", "--time", "-t", "-q", "--quiet", "--mainprog"];

impl Options {
    /// The options that `words` set, and those among them that are not understood.
    pub fn parse(words: &[String]) -> (Options, Vec<String>) {
        let mut options = Options::default();
        let mut unknown = vec![];
        let mut words = words.iter().map(String::as_str);
        while let Some(word) = words.next() {
            let with_value = WITH_VALUE.iter().find_map(|&(short, long)| {
                Some((short, word.strip_prefix(long).or(word.strip_prefix(short))?.trim_start_matches('=')))
            });
            match with_value {
                Some((option, attached)) => {
                    let value = if attached.is_empty() { words.next().unwrap_or("") } else { attached };
                    if options.set(option, value).is_none() {
                        unknown.push(format!("{option} {value}"));
                    }
                }
                None if word == "--nospec" => options.without_contracts = true,
                None if word == "--noprop" => options.without_properties = true,
                None if word.starts_with("-v") || word.starts_with("--verbosity") => {}
                None if WITHOUT_EFFECT.contains(&word) => {}
                None => unknown.push(word.into()),
            }
        }
        (options, unknown)
    }

    fn set(&mut self, option: &str, value: &str) -> Option<()> {
        match option {
            "-m" => self.cases = Some(value.parse::<u32>().ok().filter(|&cases| cases > 0)? as usize),
            "-d" => {
                self.default_type =
                    Some(DEFAULT_TYPES.into_iter().chain(["Char"]).find(|&name| name == value)?)
            }
            "-e" => {
                let kinds = ["ground", "safe", "autoselect", "manual"];
                self.ground =
                    kinds.into_iter().find(|kind| !value.is_empty() && kind.starts_with(value))? == "ground";
            }
            _ => {}
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_attached_or_follow() {
        let parse = |text: &str| Options::parse(&text.split(' ').map(str::to_owned).collect::<Vec<_>>());
        let expected =
            Options { cases: Some(7), ground: true, default_type: Some("Int"), ..Options::default() };
        for text in [
            "-m 7 -e ground -d Int -v",
            "-m7 -eg --deftype=Int --nodet",
            "--maxtests=7 --equivalence ground -dInt",
        ] {
            assert_eq!(parse(text), (expected.clone(), vec![]));
        }
        assert_eq!(parse("-m x --fast -e").1, ["-m x", "--fast", "-e "]);
    }
}
