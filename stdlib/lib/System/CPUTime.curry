-- | Clocks for measuring programs.
module System.CPUTime (getCPUTime, getElapsedTime) where

-- | The processor time that this process has used, in milliseconds.
getCPUTime :: IO Int
getCPUTime external

-- | The real time since the program first read a clock, in milliseconds.
getElapsedTime :: IO Int
getElapsedTime external
