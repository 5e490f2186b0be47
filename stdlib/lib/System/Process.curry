-- | This process, and commands of the shell.
module System.Process (system, exitWith, sleep, getPID) where

-- | Runs a command with `/bin/sh`, and gives its exit status: 128 and the number of a signal that has ended it.
system :: String -> IO Int
system command = prim_system command

-- | Ends the program with this exit status. No `catch` sees it.
exitWith :: Int -> IO a
exitWith status = prim_exitWith status

-- | Waits for so many seconds.
sleep :: Int -> IO ()
sleep seconds = prim_sleep seconds

-- | The number of this process.
getPID :: IO Int
getPID external

-- | The machine's `system`.
prim_system :: String -> IO Int
prim_system external

-- | The machine's `exitWith`.
prim_exitWith :: Int -> IO a
prim_exitWith external

-- | The machine's `sleep`.
prim_sleep :: Int -> IO ()
prim_sleep external
