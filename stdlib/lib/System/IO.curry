-- | Files and standard streams, through buffered handles. Text is UTF-8.
module System.IO
  ( Handle, IOMode (..), SeekMode (..), stdin, stdout, stderr, openFile, hClose, withFile, hFlush, hSeek
  , hIsReadable, hIsWritable, hIsTerminalDevice
  , hIsEOF, isEOF, hWaitForInput, hWaitForInputs, hReady, hGetChar, hGetLine, hGetContents, getContents
  , hPutChar, hPutStr, hPutStrLn, hPrint
  ) where

-- * Handles

-- | An open file or stream.
newtype Handle = Handle Int
  deriving Eq

-- | What a file is opened for. `WriteMode` empties it.
data IOMode = ReadMode | WriteMode | AppendMode

-- | Where the offset of `hSeek` counts from.
data SeekMode = AbsoluteSeek | RelativeSeek | SeekFromEnd

-- | The standard streams.
stdin, stdout, stderr :: Handle
stdin  = Handle 0
stdout = Handle 1
stderr = Handle 2

-- | Opens a file.
openFile :: String -> IOMode -> IO Handle
openFile external

-- | Writes out what is buffered and closes the handle. Closing it again does nothing.
hClose :: Handle -> IO ()
hClose external

-- | Opens a file for the action, and closes it afterwards, also after an error.
withFile :: FilePath -> IOMode -> (Handle -> IO a) -> IO a
withFile path mode use = do
  handle <- openFile path mode
  result <- catch (use handle) (\problem -> hClose handle >> ioError problem)
  hClose handle
  return result

-- | Writes out what is buffered.
hFlush :: Handle -> IO ()
hFlush external

-- | Moves to a position in a file, counted in bytes.
hSeek :: Handle -> SeekMode -> Int -> IO ()
hSeek external

-- | Whether the handle is open for reading.
hIsReadable :: Handle -> IO Bool
hIsReadable external

-- | Whether the handle is open for writing.
hIsWritable :: Handle -> IO Bool
hIsWritable external

-- | Whether the handle is connected to a terminal.
hIsTerminalDevice :: Handle -> IO Bool
hIsTerminalDevice external

-- * Reading

-- | Whether all has been read.
hIsEOF :: Handle -> IO Bool
hIsEOF external

-- | Whether all of standard input has been read.
isEOF :: IO Bool
isEOF = hIsEOF stdin

-- | Whether input arrives within so many milliseconds; a negative number waits for ever.
hWaitForInput :: Handle -> Int -> IO Bool
hWaitForInput handle timeout = (== 0) <$> hWaitForInputs [handle] timeout

-- | The index of a handle on which input arrives within so many milliseconds, or -1.
hWaitForInputs :: [Handle] -> Int -> IO Int
hWaitForInputs external

-- | Whether reading would not have to wait.
hReady :: Handle -> IO Bool
hReady handle = hWaitForInput handle 0

-- | Reads a character; at the end, raises an error.
hGetChar :: Handle -> IO Char
hGetChar external

-- | Reads up to the next newline, which is dropped, or up to the end; at the end, raises an error.
hGetLine :: Handle -> IO String
hGetLine external

-- | Reads all that is left, at once, and closes the handle.
hGetContents :: Handle -> IO String
hGetContents external

-- | Reads all that is left of standard input.
getContents :: IO String
getContents = hGetContents stdin

-- * Writing

-- | Writes a character.
hPutChar :: Handle -> Char -> IO ()
hPutChar external

-- | Writes a string, as its characters are computed.
hPutStr :: Handle -> String -> IO ()
hPutStr handle s = mapM_ (hPutChar handle) s

-- | Writes a string and a newline.
hPutStrLn :: Handle -> String -> IO ()
hPutStrLn handle s = hPutStr handle s >> hPutChar handle '\n'

-- | Shows a value on a line.
hPrint :: Show a => Handle -> a -> IO ()
hPrint handle x = hPutStrLn handle (show x)
