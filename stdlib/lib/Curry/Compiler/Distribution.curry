-- | Which Curry system this is.
module Curry.Compiler.Distribution
  ( curryCompiler, curryCompilerMajorVersion, curryCompilerMinorVersion, curryCompilerRevisionVersion
  , curryRuntime, curryRuntimeMajorVersion, curryRuntimeMinorVersion, baseVersion, installDir
  ) where

-- | The name of the compiler.
curryCompiler :: String
curryCompiler = "cvm"

-- | The three parts of the compiler's version.
curryCompilerMajorVersion, curryCompilerMinorVersion, curryCompilerRevisionVersion :: Int
curryCompilerMajorVersion    = 0
curryCompilerMinorVersion    = 1
curryCompilerRevisionVersion = 0

-- | The name of the run-time system.
curryRuntime :: String
curryRuntime = curryCompiler

-- | The first two parts of the run-time system's version.
curryRuntimeMajorVersion, curryRuntimeMinorVersion :: Int
curryRuntimeMajorVersion = curryCompilerMajorVersion
curryRuntimeMinorVersion = curryCompilerMinorVersion

-- | The version of the package `base` whose API this library has.
baseVersion :: String
baseVersion = "3.4.0"

-- | Where tools look for the standard front end: `$CVM_INSTALL_DIR`, or else `/usr/local/lib/cvm`. It is absolute.
installDir :: String
installDir external
