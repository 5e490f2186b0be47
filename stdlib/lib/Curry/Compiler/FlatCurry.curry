-- | Internal: the externals that FlatCurry programs built on base 3.4.0 expect, under their own names.
--
-- An external that is not here is the machine's primitive of the same name. Flat code is untyped, so a
-- signature below may name `()` where any type will do.
module Curry.Compiler.FlatCurry where

import Prelude hiding (($!), ($!!), ($##), (&), apply, cond)
import qualified Prelude as P

import qualified Control.Search.Unsafe as Search
import qualified Curry.Compiler.Distribution as Distribution
import Data.IORef
import System.Environment
import System.IO (Handle, IOMode, SeekMode)
import qualified System.IO as IO
import qualified System.IO.Unsafe as Unsafe

-- | Comparisons, with their operands in reverse.
prim_eqInt, prim_ltEqInt :: Int -> Int -> Bool
prim_eqInt   y x = x == y
prim_ltEqInt y x = x <= y

-- | Comparisons, with their operands in reverse.
prim_eqFloat, prim_ltEqFloat :: Float -> Float -> Bool
prim_eqFloat   y x = x == y
prim_ltEqFloat y x = x <= y

-- | Comparisons, with their operands in reverse.
prim_eqChar, prim_ltEqChar :: Char -> Char -> Bool
prim_eqChar   y x = x == y
prim_ltEqChar y x = x <= y

-- | Arithmetic, with the operands in reverse.
prim_plusInt, prim_minusInt, prim_timesInt, prim_divInt, prim_modInt, prim_quotInt, prim_remInt :: Int -> Int -> Int
prim_plusInt  y x = x + y
prim_minusInt y x = x - y
prim_timesInt y x = x * y
prim_divInt   y x = x `div` y
prim_modInt   y x = x `mod` y
prim_quotInt  y x = x `quot` y
prim_remInt   y x = x `rem` y

-- | Arithmetic, with the operands in reverse.
prim_plusFloat, prim_minusFloat, prim_timesFloat, prim_divFloat :: Float -> Float -> Float
prim_plusFloat  y x = x + y
prim_minusFloat y x = x - y
prim_timesFloat y x = x * y
prim_divFloat   y x = x / y

-- | Functions of one float.
prim_negateFloat, prim_logFloat, prim_expFloat, prim_sqrtFloat,
  prim_sinFloat, prim_cosFloat, prim_tanFloat, prim_asinFloat, prim_acosFloat, prim_atanFloat,
  prim_sinhFloat, prim_coshFloat, prim_tanhFloat, prim_asinhFloat, prim_acoshFloat, prim_atanhFloat :: Float -> Float
prim_negateFloat x = negate x
prim_logFloat    x = log x
prim_expFloat    x = exp x
prim_sqrtFloat   x = sqrt x
prim_sinFloat    x = sin x
prim_cosFloat    x = cos x
prim_tanFloat    x = tan x
prim_asinFloat   x = asin x
prim_acosFloat   x = acos x
prim_atanFloat   x = atan x
prim_sinhFloat   x = sinh x
prim_coshFloat   x = cosh x
prim_tanhFloat   x = tanh x
prim_asinhFloat  x = asinh x
prim_acoshFloat  x = acosh x
prim_atanhFloat  x = atanh x

-- | Rounding.
prim_truncateFloat, prim_roundFloat :: Float -> Int
prim_truncateFloat x = truncate x
prim_roundFloat    x = round x

-- | `toFloat`.
prim_intToFloat :: Int -> Float
prim_intToFloat x = toFloat x

-- | `ord`.
prim_ord :: Char -> Int
prim_ord x = ord x

-- | `chr`.
prim_chr :: Int -> Char
prim_chr x = chr x

-- | `show`.
prim_showCharLiteral :: Char -> String
prim_showCharLiteral x = show x

-- | `show`.
prim_showStringLiteral :: String -> String
prim_showStringLiteral x = show x

-- | `show`.
prim_showIntLiteral :: Int -> String
prim_showIntLiteral x = show x

-- | `show`.
prim_showFloatLiteral :: Float -> String
prim_showFloatLiteral x = show x

-- | Reads a literal that stands at the very start.
prim_readCharLiteral :: ReadS Char
prim_readCharLiteral s = if any (== '\'') (take 1 s) then reads s else []

-- | Reads a literal that stands at the very start.
prim_readStringLiteral :: ReadS String
prim_readStringLiteral s = if any (== '"') (take 1 s) then reads s else []

-- | Reads a literal that stands at the very start.
prim_readFloatLiteral :: ReadS Float
prim_readFloatLiteral s = if any isDigit (take 1 s) then reads s else []

-- | Reads the digits that stand at the very start.
prim_readNatLiteral :: ReadS Int
prim_readNatLiteral s = [(read digits, rest) | (digits@(_ : _), rest) <- [span isDigit s]]

-- | `error`.
prim_error :: String -> a
prim_error x = error x

-- | Application, after more and more evaluation.
apply, ($!), ($!!), ($##) :: (a -> b) -> a -> b
apply f x = f x
f $!  x = f P.$! x
f $!! x = f P.$!! x
f $## x = f P.$## x

-- | Concurrent conjunction.
(&) :: Bool -> Bool -> Bool
a & b = a P.& b

-- | `cond`.
cond :: Bool -> a -> a
cond x y = P.cond x y

-- | `=:<<=`.
unifEqLinear :: () -> () -> Bool
unifEqLinear p x = p =:<<= x

-- | The second argument if the first is unbound, else the third.
ifVar :: () -> a -> a -> a
ifVar x unbound bound = if Unsafe.isVar x then unbound else bound

-- | `return`.
returnIO :: a -> IO a
returnIO x = return x

-- | `>>=`.
bindIO :: IO a -> (a -> IO b) -> IO b
bindIO m k = m >>= k

-- | `putChar`.
prim_putChar :: Char -> IO ()
prim_putChar x = putChar x

-- | `readFile`.
prim_readFile, prim_readFileContents :: String -> IO String
prim_readFile         name = readFile name
prim_readFileContents name = readFile name

-- | `writeFile` and `appendFile`.
prim_writeFile, prim_appendFile :: String -> String -> IO ()
prim_writeFile  name text = writeFile name text
prim_appendFile name text = appendFile name text

-- | The values of a copy.
allValues, rewriteAll :: a -> [a]
allValues  x = Search.allValues x
rewriteAll x = Search.rewriteAll x

-- | The first value of a copy.
oneValue, rewriteSome :: a -> Maybe a
oneValue    x = Search.oneValue x
rewriteSome x = Search.rewriteSome x

-- | `readIORef`.
prim_readIORef :: IORef a -> IO a
prim_readIORef x = readIORef x

-- | `writeIORef`.
prim_writeIORef :: IORef a -> a -> IO ()
prim_writeIORef x y = writeIORef x y

-- | The standard streams.
stdin, stdout, stderr :: Handle
stdin  = IO.stdin
stdout = IO.stdout
stderr = IO.stderr

-- | `==`.
handle_eq :: Handle -> Handle -> Bool
handle_eq x y = x == y

-- | Actions on a handle.
prim_hClose, prim_hFlush :: Handle -> IO ()
prim_hClose h = IO.hClose h
prim_hFlush h = IO.hFlush h

-- | Questions about a handle.
prim_hIsEOF, prim_hIsReadable, prim_hIsWritable, prim_hIsTerminalDevice :: Handle -> IO Bool
prim_hIsEOF            h = IO.hIsEOF h
prim_hIsReadable       h = IO.hIsReadable h
prim_hIsWritable       h = IO.hIsWritable h
prim_hIsTerminalDevice h = IO.hIsTerminalDevice h

-- | `openFile`.
prim_openFile :: String -> IOMode -> IO Handle
prim_openFile x y = IO.openFile x y

-- | `hGetChar`.
prim_hGetChar :: Handle -> IO Char
prim_hGetChar x = IO.hGetChar x

-- | `hPutChar`.
prim_hPutChar :: Handle -> Char -> IO ()
prim_hPutChar x y = IO.hPutChar x y

-- | `hWaitForInput`.
prim_hWaitForInput :: Handle -> Int -> IO Bool
prim_hWaitForInput x y = IO.hWaitForInput x y

-- | `hWaitForInputs`.
prim_hWaitForInputs :: [Handle] -> Int -> IO Int
prim_hWaitForInputs x y = IO.hWaitForInputs x y

-- | `hSeek`.
prim_hSeek :: Handle -> SeekMode -> Int -> IO ()
prim_hSeek x y z = IO.hSeek x y z

-- | `unsafePerformIO`.
unsafePerformIO :: IO a -> a
unsafePerformIO x = Unsafe.unsafePerformIO x

-- | `spawnConstraint`.
spawnConstraint :: Bool -> a -> a
spawnConstraint x y = Unsafe.spawnConstraint x y

-- | `isVar`.
prim_isVar :: () -> Bool
prim_isVar x = Unsafe.isVar x

-- | `isGround`.
prim_isGround :: () -> Bool
prim_isGround x = Unsafe.isGround x

-- | `identicalVar`.
prim_identicalVar :: () -> () -> Bool
prim_identicalVar x y = Unsafe.identicalVar x y

-- | `showAnyTerm`.
prim_showAnyTerm :: a -> String
prim_showAnyTerm x = Unsafe.showAnyTerm x

-- | `readsAnyUnqualifiedTerm`.
prim_readsAnyUnqualifiedTerm :: [String] -> String -> [(a, String)]
prim_readsAnyUnqualifiedTerm x y = Unsafe.readsAnyUnqualifiedTerm x y

-- | `getEnv`.
prim_getEnviron :: String -> IO String
prim_getEnviron x = getEnv x

-- | `setEnv`.
prim_setEnviron :: String -> String -> IO ()
prim_setEnviron x y = setEnv x y

-- | `unsetEnv`.
prim_unsetEnviron :: String -> IO ()
prim_unsetEnviron x = unsetEnv x

-- | The names of this system.
curryCompiler, curryRuntime, baseVersion, installDir :: String
curryCompiler = Distribution.curryCompiler
curryRuntime  = Distribution.curryRuntime
baseVersion   = Distribution.baseVersion
installDir    = Distribution.installDir

-- | The versions of this system.
curryCompilerMajorVersion, curryCompilerMinorVersion, curryCompilerRevisionVersion,
  curryRuntimeMajorVersion, curryRuntimeMinorVersion :: Int
curryCompilerMajorVersion    = Distribution.curryCompilerMajorVersion
curryCompilerMinorVersion    = Distribution.curryCompilerMinorVersion
curryCompilerRevisionVersion = Distribution.curryCompilerRevisionVersion
curryRuntimeMajorVersion     = Distribution.curryRuntimeMajorVersion
curryRuntimeMinorVersion     = Distribution.curryRuntimeMinorVersion
