//! Which published package has a module, for the hint about one that is missing.

/// Each package with its modules. A name that ends in a dot stands for all below it. The first match counts.
const PACKAGES: &str = "\
flatcurry-annotated FlatCurry.Annotated.
flatcurry-typed FlatCurry.Typed.
flatcurry-type-annotated FlatCurry.TypeAnnotated.
flatcurry-compact FlatCurry.Compact
flatcurry-elim-newtype FlatCurry.ElimNewtype
flatcurry FlatCurry.
abstract-curry AbstractCurry.
abstract-haskell AbstractHaskell.
ansi-terminal System.Console.ANSI.Codes
array Data.Array
assoc-legacy Data.Assoc
bindata System.IO.BinaryFile
boxes Text.PrettyPrint.Boxes
cass CASS.
cass-analysis Analysis.
cdbi Database.CDBI. Database.ERD Database.ERD.
chr-curry CHR
clp-pakcs CLP.FD CLP.R CLPFD CLPR
cryptohash Crypto.Hash
csv Text.CSV
curry-interface CurryInterface.
currypath System.CurryPath
det-parse DetParse
easycheck Test.EasyCheck Test.EasyCheck.
execpath System.Path
finite-map Data.FiniteMap
fl-parser Parser
frontend-exec System.FrontendExec
graphviz Data.GraphViz
gui Graphics.UI
html2 HTML.
icurry ICurry.
inversion Data.Function.Inversion
json JSON.
keydb Database.KeyDatabaseSQLite
mail-utils System.Mail
markdown Text.Markdown
opt-parse OptParse
peano Data.Nat
pflp PFLP
printf Data.Format
prolog Language.Prolog.
propertyfile Data.PropertyFile
queue Data.Queue
redblacktree Data.RedBlackTree Data.Set.RBTree Data.Table.RBTree
regexp RegExp RegExpEff
rewriting Rewriting.
rw-data RW.Base
scc Data.SCC
searchtree Control.Findall Control.SearchTree Control.AllSolutions Control.ValueSequence
searchtree-unsafe Control.Search.SearchTree.Unsafe
smtlib Language.SMTLIB Language.SMTLIB.
socket Network.Socket
string-trie Data.Trie
transformers Control.Monad.Trans.
traversal Data.Traversal
url System.URL
wl-pprint Text.Pretty
xml XML XmlConv XCuery";

/// What to type to get `module`, if its package is known.
pub fn advice(module: &str) -> Option<String> {
    let covers = |entry: &str| entry == module || entry.ends_with('.') && module.starts_with(entry);
    let mut packages = PACKAGES.lines().filter_map(|line| line.split_once(' '));
    let listed =
        packages.find(|(_, modules)| modules.split(' ').any(covers)).map(|(name, _)| name.to_owned());
    #[cfg(feature = "install")]
    let listed = listed.or_else(|| crate::install::exporter_of(module));
    listed.map(|name| {
        format!(
            "`{module}` is in the package `{name}`: run `cvm add {name}` in your package; `cvm new` makes one"
        )
    })
}
