-- | Paths as text, in the form of POSIX: `/` separates names, and the only drive is the root.
module System.FilePath
  ( FilePath, pathSeparator, pathSeparators, isPathSeparator, extSeparator, isExtSeparator
  , searchPathSeparator, isSearchPathSeparator, splitSearchPath, getSearchPath
  , splitExtension, takeExtension, dropExtension, addExtension, (<.>), replaceExtension, hasExtension
  , splitExtensions, takeExtensions, dropExtensions, isExtensionOf
  , splitFileName, takeFileName, dropFileName, replaceFileName, takeBaseName, replaceBaseName
  , takeDirectory, replaceDirectory, combine, (</>), splitPath, splitDirectories, joinPath
  , splitDrive, takeDrive, dropDrive, joinDrive, hasDrive, isDrive
  , hasTrailingPathSeparator, addTrailingPathSeparator, dropTrailingPathSeparator
  , isAbsolute, isRelative, normalise, equalFilePath, makeRelative, isValid, makeValid
  ) where

import Data.List (intercalate, isSuffixOf, split)
import System.Environment (getEnv)

infixr 7 <.>
infixr 5 </>

-- * Separators

-- | The characters `/`, `.` and `:`.
pathSeparator, extSeparator, searchPathSeparator :: Char
pathSeparator       = '/'
extSeparator        = '.'
searchPathSeparator = ':'

-- | All characters that separate names.
pathSeparators :: String
pathSeparators = [pathSeparator]

-- | Whether a character is that separator.
isPathSeparator, isExtSeparator, isSearchPathSeparator :: Char -> Bool
isPathSeparator       c = c == pathSeparator
isExtSeparator        c = c == extSeparator
isSearchPathSeparator c = c == searchPathSeparator

-- | The directories of a list such as `$PATH`; an empty one is `.`.
splitSearchPath :: String -> [FilePath]
splitSearchPath text = [if null path then "." else path | path <- split isSearchPathSeparator text]

-- | The directories of `$PATH`.
getSearchPath :: IO [FilePath]
getSearchPath = splitSearchPath <$> getEnv "PATH"

-- * Extensions

-- | Splits before the last dot of the file's name: `("a/b.tar", ".gz")`.
splitExtension :: FilePath -> (FilePath, String)
splitExtension path = case break (\c -> isExtSeparator c || isPathSeparator c) (reverse path) of
  (extension, '.' : rest) -> (reverse rest, '.' : reverse extension)
  _                       -> (path, "")

-- | The last extension, with its dot.
takeExtension :: FilePath -> String
takeExtension path = snd (splitExtension path)

-- | The path without its last extension.
dropExtension :: FilePath -> FilePath
dropExtension path = fst (splitExtension path)

-- | Adds an extension, with a dot unless it has one.
addExtension, (<.>) :: FilePath -> String -> FilePath
addExtension path extension = path ++ dotted extension
path <.> extension = addExtension path extension

-- | Puts an extension in place of the last.
replaceExtension :: FilePath -> String -> FilePath
replaceExtension path extension = dropExtension path <.> extension

-- | Whether the file's name has a dot.
hasExtension :: FilePath -> Bool
hasExtension path = any isExtSeparator (takeFileName path)

-- | Splits before the first dot of the file's name: `("a/b", ".tar.gz")`.
splitExtensions :: FilePath -> (FilePath, String)
splitExtensions path = (directory ++ base, extensions)
 where
  (directory, name)  = splitAfterDirectory path
  (base, extensions) = break isExtSeparator name

-- | All extensions.
takeExtensions :: FilePath -> String
takeExtensions path = snd (splitExtensions path)

-- | The path without any extension.
dropExtensions :: FilePath -> FilePath
dropExtensions path = fst (splitExtensions path)

-- | Whether the path ends in this extension, which may be given with its dot or without.
isExtensionOf :: String -> FilePath -> Bool
isExtensionOf extension path = not (null extension) && dotted extension `isSuffixOf` takeExtensions path

-- | An extension with its dot.
dotted :: String -> String
dotted extension = if all isExtSeparator (take 1 extension) then extension else extSeparator : extension

-- * Names and directories

-- | Splits behind the last separator: `("a/", "b.c")`. Without one, the directory is `./`.
splitFileName :: FilePath -> (FilePath, String)
splitFileName path = case splitAfterDirectory path of
  ("", name) -> ("./", name)
  parts      -> parts

-- | The file's name, without its directory.
takeFileName :: FilePath -> String
takeFileName path = snd (splitAfterDirectory path)

-- | The directory, with its last separator.
dropFileName :: FilePath -> FilePath
dropFileName path = fst (splitFileName path)

-- | Another name in the same directory.
replaceFileName :: FilePath -> String -> FilePath
replaceFileName path name = fst (splitAfterDirectory path) </> name

-- | The file's name, without its directory and its last extension.
takeBaseName :: FilePath -> String
takeBaseName path = dropExtension (takeFileName path)

-- | Another base name, with the same directory and extension.
replaceBaseName :: FilePath -> String -> FilePath
replaceBaseName path base = fst (splitAfterDirectory path) ++ base ++ takeExtension path

-- | The directory, without its last separator; `.` if the path names none.
takeDirectory :: FilePath -> FilePath
takeDirectory path = dropTrailingPathSeparator (dropFileName path)

-- | The same name in another directory.
replaceDirectory :: FilePath -> FilePath -> FilePath
replaceDirectory path directory = directory </> takeFileName path

-- | The second path as seen from the first. An absolute one stays as it is.
combine, (</>) :: FilePath -> FilePath -> FilePath
combine directory path = if isAbsolute path then path else joinDrive directory path
directory </> path = combine directory path

-- | The names, each with the separators behind it: `["/", "a/", "b"]`.
splitPath :: FilePath -> [FilePath]
splitPath path = if null path then [] else (name ++ separators) : splitPath rest
 where
  (name, behind)     = break isPathSeparator path
  (separators, rest) = span isPathSeparator behind

-- | The names: `["/", "a", "b"]`.
splitDirectories :: FilePath -> [FilePath]
splitDirectories path = map dropTrailingPathSeparator (splitPath path)

-- | Joins names with `</>`.
joinPath :: [FilePath] -> FilePath
joinPath names = foldr combine "" names

-- | Splits behind the last separator, if there is one.
splitAfterDirectory :: FilePath -> (FilePath, String)
splitAfterDirectory path = case break isPathSeparator (reverse path) of
  (name, directory) -> (reverse directory, reverse name)

-- * Drives

-- | Splits behind the separators at the start.
splitDrive :: FilePath -> (FilePath, FilePath)
splitDrive path = span isPathSeparator path

-- | The two parts of `splitDrive`.
takeDrive, dropDrive :: FilePath -> FilePath
takeDrive path = fst (splitDrive path)
dropDrive path = snd (splitDrive path)

-- | Joins a drive and a path, with a separator between them if they need one.
joinDrive :: FilePath -> FilePath -> FilePath
joinDrive drive path = if null drive || null path then drive ++ path else addTrailingPathSeparator drive ++ path

-- | Whether the path starts at the root.
hasDrive, isAbsolute :: FilePath -> Bool
hasDrive   path = any isPathSeparator (take 1 path)
isAbsolute path = hasDrive path

-- | Whether it does not.
isRelative :: FilePath -> Bool
isRelative path = not (isAbsolute path)

-- | Whether the path is the root.
isDrive :: FilePath -> Bool
isDrive path = hasDrive path && all isPathSeparator path

-- * Whole paths

-- | Whether the path ends in a separator.
hasTrailingPathSeparator :: FilePath -> Bool
hasTrailingPathSeparator path = pathSeparators `isSuffixOf` path

-- | Adds a separator at the end, unless there is one.
addTrailingPathSeparator :: FilePath -> FilePath
addTrailingPathSeparator path = if hasTrailingPathSeparator path then path else path ++ pathSeparators

-- | Removes the separators at the end, unless the path is the root.
dropTrailingPathSeparator :: FilePath -> FilePath
dropTrailingPathSeparator path = if isDrive path then path else reverse (dropWhile isPathSeparator (reverse path))

-- | Removes `.` and repeated separators. It keeps `..`, since a name may be a link.
normalise :: FilePath -> FilePath
normalise path
  | namesDirectory = addTrailingPathSeparator plain
  | otherwise      = plain
 where
  namesDirectory = hasTrailingPathSeparator path || "/." `isSuffixOf` path
  plain          = case take 1 (takeDrive path) ++ intercalate pathSeparators (properNames path) of
    ""   -> "."
    text -> text

-- | Whether two paths are the same but for `.` and needless separators.
equalFilePath :: FilePath -> FilePath -> Bool
equalFilePath first second = isAbsolute first == isAbsolute second && properNames first == properNames second

-- | The second path as seen from the first, if it lies below that; otherwise it stays as it is.
makeRelative :: FilePath -> FilePath -> FilePath
makeRelative root path
  | equalFilePath root path            = "."
  | isAbsolute root /= isAbsolute path = path
  | otherwise                          = below (properNames root) (splitPath (dropDrive path))
 where
  below []             parts = concat parts
  below (name : names) parts = case dropWhile (equalFilePath ".") parts of
    part : rest | equalFilePath name part -> below names rest
    _                                     -> path

-- | Whether a file could have this path: it is not empty, and has no NUL.
isValid :: FilePath -> Bool
isValid path = not (null path) && '\0' `notElem` path

-- | Puts `_` in place of what is not valid.
makeValid :: FilePath -> FilePath
makeValid path = if null path then "_" else [if c == '\0' then '_' else c | c <- path]

-- | The names in a path, without `.`.
properNames :: FilePath -> [String]
properNames path = filter (`notElem` ["", "."]) (split isPathSeparator path)
