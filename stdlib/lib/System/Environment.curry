-- | The program's arguments and environment.
module System.Environment
  ( getArgs, getProgName, getEnv, setEnv, unsetEnv, getHostname, isPosix, isWindows
  ) where

-- | The arguments of the program: what follows `--` on the command line.
getArgs :: IO [String]
getArgs external

-- | The name of the main module.
getProgName :: IO String
getProgName external

-- | The value of an environment variable; empty if it is not set.
getEnv :: String -> IO String
getEnv external

-- | Sets an environment variable, for this program and the commands that it runs.
setEnv :: String -> String -> IO ()
setEnv external

-- | Removes an environment variable.
unsetEnv :: String -> IO ()
unsetEnv external

-- | The name of this computer.
getHostname :: IO String
getHostname external

-- | Whether the program runs on a system other than Windows.
isPosix :: Bool
isPosix = not isWindows

-- | Whether the program runs on Windows.
isWindows :: Bool
isWindows external
