//! The library's modules that stand for packages, beside those of `base`.
//!
//! Programs had modules of these names before the library did, so the names are not reserved in any way.

use super::name::Symbol;

const MODULES: &str = "Control.AllValues Control.Search.SearchTree.Generators Data.Global Data.Map Data.Set \
                       Data.Time Debug.Profile Network.Ports Network.Ports.Core Network.Socket ReadShowTerm \
                       System.Directory System.FilePath System.IOExts System.Process System.Random";

/// The module that does the work of `Network.Ports`, for the built-in one and for the package's externals.
pub const PORTS_CORE: &str = "Network.Ports.Core";

/// What stands in front of the name of a library module that is kept beside a program's own of that name.
pub const SPARE_PREFIX: &str = "BuiltIn'.";

pub fn is_everyday(module: Symbol) -> bool {
    MODULES.split(' ').any(|name| name == module.as_str())
}
