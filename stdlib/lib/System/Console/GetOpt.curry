-- | Command-line options in the GNU style: `-v`, `-ofile`, `--output=file`, and unique prefixes of long names.
module System.Console.GetOpt
  ( OptDescr (..), ArgDescr (..), ArgOrder (..), getOpt, getOpt', usageInfo
  ) where

import Data.List (intercalate, isPrefixOf, maximum)

-- | An option: its letters, its long names, its argument and its explanation.
data OptDescr a = Option String [String] (ArgDescr a) String

-- | Whether an option takes no argument, needs one or may have one, with the argument's name for the usage.
data ArgDescr a = NoArg a | ReqArg (String -> a) String | OptArg (Maybe String -> a) String

-- | What a word that is no option does: it ends the options, is set aside, or becomes an option itself.
data ArgOrder a = RequireOrder | Permute | ReturnInOrder (String -> a)

-- | The options, the other words and the error messages.
getOpt :: ArgOrder a -> [OptDescr a] -> [String] -> ([a], [String], [String])
getOpt order options args = (found, others, errors ++ map unrecognized strangers)
 where
  (found, others, strangers, errors) = getOpt' order options args
  unrecognized option = "unrecognized option `" ++ option ++ "'\n"

-- | The options, the other words, the unknown options and the error messages.
getOpt' :: ArgOrder a -> [OptDescr a] -> [String] -> ([a], [String], [String], [String])
getOpt' order options args =
  ([x | Found x <- items], [w | Other w <- items], [o | Stranger o <- items], [e | Mistake e <- items])
 where items = scan order options args

-- | The header, and a table of the options.
usageInfo :: String -> [OptDescr a] -> String
usageInfo header options = unlines (header : map format rows)
 where
  rows = concatMap usageRows options
  format (letters, names, text) = "  " ++ pad letterWidth letters ++ "  " ++ pad nameWidth names ++ "  " ++ text
  letterWidth = maximum [length letters | (letters, _, _) <- rows]
  nameWidth   = maximum [length names | (_, names, _) <- rows]
  pad width cell = take width (cell ++ repeat ' ')

-- | An option's rows in the table, one for each line of its explanation.
usageRows :: OptDescr a -> [(String, String, String)]
usageRows (Option letters names argument text) =
  (commas [['-', c] ++ afterLetter | c <- letters], commas ["--" ++ n ++ afterName | n <- names], firstLine)
    : [("", "", line) | line <- drop 1 (lines text)]
 where
  firstLine = takeWhile (/= '\n') text
  commas = intercalate ", "
  (afterLetter, afterName) = case argument of
    NoArg _       -> ("", "")
    ReqArg _ what -> (' ' : what, '=' : what)
    OptArg _ what -> ("[" ++ what ++ "]", "[=" ++ what ++ "]")

-- | What a part of the command line turns out to be.
data Item a = Found a | Other String | Stranger String | Mistake String

-- | Classifies the words from left to right.
scan :: ArgOrder a -> [OptDescr a] -> [String] -> [Item a]
scan _     _       []           = []
scan order options (arg : args) = case arg of
  "--"             -> map plain args
  '-' : '-' : word -> continue (longOption options word args)
  '-' : c : glued  -> continue (shortOption options c glued args)
  _                -> case order of
    RequireOrder -> map Other (arg : args)
    _            -> continue (plain arg, args)
 where
  continue (item, rest) = item : scan order options rest
  plain word = case order of
    ReturnInOrder wrap -> Found (wrap word)
    _                  -> Other word

-- | Reads `--word`, and gives the words that are left.
longOption :: [OptDescr a] -> String -> [String] -> (Item a, [String])
longOption options word rest = case candidates of
  []                      -> (Stranger ("--" ++ word), rest)
  [Option _ _ argument _] -> case (argument, value) of
    (NoArg x, [])         -> (Found x, rest)
    (NoArg _, _)          -> (Mistake ("option `" ++ written ++ "' doesn't allow an argument\n"), rest)
    (ReqArg f what, [])   -> nextWord written f what rest
    (ReqArg f _, _ : v)   -> (Found (f v), rest)
    (OptArg f _, [])      -> (Found (f Nothing), rest)
    (OptArg f _, _ : v)   -> (Found (f (Just v)), rest)
  _                       -> (ambiguous written candidates, rest)
 where
  (name, value) = break (== '=') word
  written = "--" ++ name
  named fits = [option | option@(Option _ names _ _) <- options, any fits names]
  candidates = case named (name ==) of
    []    -> named (name `isPrefixOf`)
    exact -> exact

-- | Reads `-c` with the text glued to it, and gives the words that are left.
shortOption :: [OptDescr a] -> Char -> String -> [String] -> (Item a, [String])
shortOption options c glued rest = case candidates of
  []                      -> (Stranger written, furtherLetters)
  [Option _ _ argument _] -> case argument of
    NoArg x       -> (Found x, furtherLetters)
    ReqArg f what -> if null glued then nextWord written f what rest else (Found (f glued), rest)
    OptArg f _    -> (Found (f (if null glued then Nothing else Just glued)), rest)
  _                       -> (ambiguous written candidates, rest)
 where
  written = ['-', c]
  candidates = [option | option@(Option letters _ _ _) <- options, c `elem` letters]
  furtherLetters = if null glued then rest else ('-' : glued) : rest

-- | Takes the next word as the argument that an option needs.
nextWord :: String -> (String -> a) -> String -> [String] -> (Item a, [String])
nextWord written _ what []            = (Mistake ("option `" ++ written ++ "' requires an argument " ++ what ++ "\n"), [])
nextWord _       f _    (word : rest) = (Found (f word), rest)

-- | The complaint about a name that fits several options.
ambiguous :: String -> [OptDescr a] -> Item a
ambiguous written options = Mistake (usageInfo ("option `" ++ written ++ "' is ambiguous; could be one of:") options)
