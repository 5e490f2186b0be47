-- | Mutable values that a top-level definition names: for one run, or kept in a file.
module Data.Global
  ( GlobalT, globalT, readGlobalT, writeGlobalT
  , GlobalP, globalP, globalPersistent, readGlobalP, safeReadGlobalP, writeGlobalP
  ) where

import System.Directory (doesFileExist, renameFile)
import System.IOExts (exclusiveIO)

-- * For one run

-- | A cell that lasts as long as the program.
data GlobalT a = GlobalT String

-- | The cell with this name, which should be unique. The value counts only the first time.
globalT :: String -> a -> GlobalT a
globalT name initial = prim_globalT name initial

-- | What the cell holds.
readGlobalT :: GlobalT a -> IO a
readGlobalT cell = prim_readGlobalT cell

-- | Evaluates the value completely, and puts it in the cell.
writeGlobalT :: GlobalT a -> a -> IO ()
writeGlobalT cell x = prim_writeGlobalT cell $## x

-- | The machine's `globalT`.
prim_globalT :: String -> a -> GlobalT a
prim_globalT external

-- | The machine's `readGlobalT`.
prim_readGlobalT :: GlobalT a -> IO a
prim_readGlobalT external

-- | The machine's `writeGlobalT`.
prim_writeGlobalT :: GlobalT a -> a -> IO ()
prim_writeGlobalT external

-- * In a file

-- | A value that is kept in a file, as `show` writes it.
data GlobalP a = GlobalP String a

-- | The value in the file of this name; it is the given one until the file is written.
globalP, globalPersistent :: (Read a, Show a) => String -> a -> GlobalP a
globalP          file initial = GlobalP file initial
globalPersistent file initial = GlobalP file initial

-- | The value. A file that holds something else is an error.
readGlobalP :: Read a => GlobalP a -> IO a
readGlobalP (GlobalP file initial) = do
  isWritten <- doesFileExist file
  if isWritten then readFile file >>= parse else return initial
 where
  parse text = case [x | (x, rest) <- reads text, all isSpace rest] of
    x : _ -> return x
    []    -> ioError (IOError (file ++ " does not hold a value of the expected type"))

-- | `readGlobalP`, but if the file is unreadable, writes the second argument to it and gives that.
safeReadGlobalP :: (Read a, Show a) => GlobalP a -> a -> IO a
safeReadGlobalP global fallback = readGlobalP global `catch` \_ -> writeGlobalP global fallback >> return fallback

-- | Replaces the file in one step, so that no other process sees half of it.
writeGlobalP :: Show a => GlobalP a -> a -> IO ()
writeGlobalP (GlobalP file _) x = replaceBy $## show x ++ "\n"
 where
  draft          = file ++ ".NEW"
  replaceBy text = exclusiveIO (file ++ ".LOCK") (writeFile draft text >> renameFile draft file)
