-- | Talking to commands, and files that are read whole or shared with other processes.
module System.IOExts (evalCmd, execCmd, connectToCommand, readCompleteFile, updateFile, exclusiveIO) where

import System.IO (Handle, hClose)

-- | Runs a program with arguments on an input, without a shell. Gives its status, its output and its errors.
evalCmd :: String -> [String] -> String -> IO (Int, String, String)
evalCmd program arguments input = prim_evalCmd program arguments input

-- | Starts a command of the shell, and gives handles for its input, its output and its errors.
execCmd :: String -> IO (Handle, Handle, Handle)
execCmd command = prim_execCmd command

-- | Starts a command of the shell, and gives one handle that writes to it and reads from it.
connectToCommand :: String -> IO Handle
connectToCommand command = prim_connectToCmd command

-- | The text of a file, which is closed at once.
readCompleteFile :: FilePath -> IO String
readCompleteFile path = readFile path

-- | Applies the function to the text of a file. An error in the function leaves the file alone.
updateFile :: (String -> String) -> FilePath -> IO ()
updateFile change path = readFile path >>= \text -> writeFile path $## change text

-- | Runs the action while no other process runs one under the same lock file. An error releases the lock too.
exclusiveIO :: FilePath -> IO a -> IO a
exclusiveIO path action = do
  lock   <- lockFile path
  result <- action `catch` \problem -> hClose lock >> ioError problem
  hClose lock
  return result

-- | Waits for the lock on a file, which lasts until the handle is closed.
lockFile :: FilePath -> IO Handle
lockFile external

-- | The machine's `evalCmd`.
prim_evalCmd :: String -> [String] -> String -> IO (Int, String, String)
prim_evalCmd external

-- | The machine's `execCmd`.
prim_execCmd :: String -> IO (Handle, Handle, Handle)
prim_execCmd external

-- | The machine's `connectToCommand`.
prim_connectToCmd :: String -> IO Handle
prim_connectToCmd external
