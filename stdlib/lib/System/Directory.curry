-- | Files and directories by name. What the system refuses is an `IOError` that names the path.
module System.Directory
  ( doesFileExist, doesDirectoryExist, getFileSize, getModificationTime, findFileWithSuffix, getFileWithSuffix
  , copyFile, renameFile, removeFile
  , getDirectoryContents, createDirectory, createDirectoryIfMissing, renameDirectory, removeDirectory
  , getCurrentDirectory, setCurrentDirectory, getHomeDirectory, getTemporaryDirectory, getAbsolutePath
  ) where

import Data.Time (CalendarTime (..), ClockTime, addSeconds, toClockTime)
import System.Environment (getEnv, isWindows)
import System.FilePath ((</>), dropTrailingPathSeparator, isAbsolute, normalise, takeDirectory)

-- * Files

-- | Whether there is a file, and not a directory, of this name.
doesFileExist :: FilePath -> IO Bool
doesFileExist path = prim_doesFileExist path

-- | The size of a file, in bytes.
getFileSize :: FilePath -> IO Int
getFileSize path = prim_fileSize path

-- | When a file was last written.
getModificationTime :: FilePath -> IO ClockTime
getModificationTime path = (`addSeconds` toClockTime (CalendarTime 1970 1 1 0 0 0 0)) <$> modificationSeconds path

-- | The first file that has this name with one of the suffixes, in the first of the directories that has any.
findFileWithSuffix :: FilePath -> [String] -> [FilePath] -> IO (Maybe FilePath)
findFileWithSuffix name suffixes directories = firstOf [stem ++ suffix | stem <- stems, suffix <- suffixes]
 where
  stems = if isAbsolute name then [name] else map (</> name) directories
  firstOf []            = return Nothing
  firstOf (path : rest) = doesFileExist path >>= \exists -> if exists then return (Just path) else firstOf rest

-- | `findFileWithSuffix`, with an error if there is no such file.
getFileWithSuffix :: FilePath -> [String] -> [FilePath] -> IO FilePath
getFileWithSuffix name suffixes directories = findFileWithSuffix name suffixes directories >>= maybe missing return
 where
  missing = ioError (IOError ("cannot find " ++ name ++ " with a suffix of " ++ show suffixes ++ " in " ++ show directories))

-- | Copies the bytes and the permissions of the first file to the second.
copyFile :: FilePath -> FilePath -> IO ()
copyFile external

-- | Gives a file another name, and replaces any file that has it.
renameFile :: FilePath -> FilePath -> IO ()
renameFile old new = prim_renameFile old new

-- | Removes a file.
removeFile :: FilePath -> IO ()
removeFile path = prim_removeFile path

-- * Directories

-- | Whether there is a directory of this name.
doesDirectoryExist :: FilePath -> IO Bool
doesDirectoryExist path = prim_doesDirectoryExist path

-- | The names in a directory: `.`, `..`, and the others in order.
getDirectoryContents :: FilePath -> IO [FilePath]
getDirectoryContents path = prim_getDirectoryContents path

-- | Makes a directory, which must be new.
createDirectory :: FilePath -> IO ()
createDirectory path = prim_createDirectory path

-- | Makes a directory unless it is there; with `True`, also those above it.
createDirectoryIfMissing :: Bool -> FilePath -> IO ()
createDirectoryIfMissing withParents path = unlessThere $ do
  if withParents && parent /= path then createDirectoryIfMissing True parent else return ()
  -- Another process may be quicker.
  createDirectory path `catch` (unlessThere . ioError)
 where
  parent             = takeDirectory (dropTrailingPathSeparator path)
  unlessThere action = doesDirectoryExist path >>= \exists -> if exists then return () else action

-- | Gives a directory another name.
renameDirectory :: FilePath -> FilePath -> IO ()
renameDirectory old new = prim_renameDirectory old new

-- | Removes an empty directory.
removeDirectory :: FilePath -> IO ()
removeDirectory path = prim_removeDirectory path

-- * Places

-- | The directory in which relative paths start.
getCurrentDirectory :: IO FilePath
getCurrentDirectory external

-- | Changes that directory, for this program and the commands that it runs.
setCurrentDirectory :: FilePath -> IO ()
setCurrentDirectory path = prim_setCurrentDirectory path

-- | The user's home directory.
getHomeDirectory :: IO FilePath
getHomeDirectory = getEnv (if isWindows then "USERPROFILE" else "HOME")

-- | The directory for temporary files: `$TMPDIR`, or else `/tmp`.
getTemporaryDirectory :: IO FilePath
getTemporaryDirectory = do
  named <- getEnv (if isWindows then "TMP" else "TMPDIR")
  return (if null named then "/tmp" else named)

-- | The path from the root. A `~` at its start stands for the home directory.
getAbsolutePath :: FilePath -> IO FilePath
getAbsolutePath path = normalise <$> case path of
  "~"              -> getHomeDirectory
  '~' : '/' : rest -> (</> rest) <$> getHomeDirectory
  _                -> (</> path) <$> getCurrentDirectory

-- * The machine's services

-- | Those that ask whether something exists.
prim_doesFileExist, prim_doesDirectoryExist :: FilePath -> IO Bool
prim_doesFileExist external
prim_doesDirectoryExist external

-- | The size of a file, and the seconds from 1970 to its last change.
prim_fileSize, modificationSeconds :: FilePath -> IO Int
prim_fileSize external
modificationSeconds external

-- | The one that lists a directory.
prim_getDirectoryContents :: FilePath -> IO [FilePath]
prim_getDirectoryContents external

-- | Those that act on one path.
prim_setCurrentDirectory, prim_createDirectory, prim_removeDirectory, prim_removeFile :: FilePath -> IO ()
prim_setCurrentDirectory external
prim_createDirectory external
prim_removeDirectory external
prim_removeFile external

-- | Those that rename.
prim_renameFile, prim_renameDirectory :: FilePath -> FilePath -> IO ()
prim_renameFile external
prim_renameDirectory external
