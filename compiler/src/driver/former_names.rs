//! The modules of PAKCS 1 and 2, whose names had no dots, and where their functions are now.

/// Each former name, with the modules that have taken its place.
const FORMER_NAMES: &str = "\
AllSolutions Control.Search.AllValues
AnsiCodes System.Console.ANSI.Codes
Array Data.Array
Char Data.Char
CSV Text.CSV
Debug Debug.Trace
Dequeue Data.Queue
Directory System.Directory
Distribution Curry.Compiler.Distribution System.CurryPath
Either Data.Either
ErrorState Control.Monad.Trans.State
FileGoodies System.Directory System.FilePath
FilePath System.FilePath
Findall Control.Search.AllValues
FiniteMap Data.Map
Float Prelude
Format Data.Format
Function Data.Function
FunctionInversion Data.Function.Inversion
GetOpt System.Console.GetOpt
Global Data.Global
GUI Graphics.UI
HTML HTML.Base
Integer Prelude
IO System.IO
IOExts Data.IORef System.IOExts
List Data.List
Maybe Data.Maybe
Nat Data.Nat
Ports Network.Ports
Pretty Text.Pretty
Profile Debug.Profile
PropertyFile Data.PropertyFile
Random System.Random
Read Numeric
ReadNumeric Numeric
RedBlackTree Data.RedBlackTree
SCC Data.SCC
SearchTree Control.Search.SearchTree
SearchTreeGenerators Control.Search.SearchTree.Generators
SetFunctions Control.Search.SetFunctions
SetRBT Data.Set.RBTree
ShowS Text.Show
Socket Network.Socket
Sort Data.List
State Control.Monad.Trans.State
System System.Environment System.Process System.CPUTime
TableRBT Data.Table.RBTree
Time Data.Time
Traversal Data.Traversal
Unsafe System.IO.Unsafe Control.Search.Unsafe";

/// Empty if `module` is no former name.
pub fn successors(module: &str) -> Vec<&'static str> {
    let found = FORMER_NAMES.lines().find_map(|line| line.strip_prefix(module)?.strip_prefix(' '));
    found.into_iter().flat_map(|modules| modules.split(' ')).collect()
}
