-- The externals of the package bindata write and read bytes that are not UTF-8.
module System.IO.BinaryFile where

import System.IO

prim_openBinaryFile :: String -> IOMode -> IO Handle
prim_openBinaryFile external

prim_hGetByte :: Handle -> IO Int
prim_hGetByte external

prim_hPutByte :: Handle -> Int -> IO ()
prim_hPutByte external

roundTrip :: IO ()
roundTrip = do
  out <- (prim_openBinaryFile $## "bytes.bin") WriteMode
  mapM_ (prim_hPutByte out $##) [0, 200, 255]
  hClose out
  back <- (prim_openBinaryFile $## "bytes.bin") ReadMode
  bytes <- mapM (const (prim_hGetByte back)) "abc"
  atEnd <- hIsEOF back
  print (bytes, atEnd)

-- >>> roundTrip
-- ([0,200,255],True)

copied :: [Int] -> IO [Int]
copied bytes = do
  out <- prim_openBinaryFile "bytes.bin" WriteMode
  mapM_ (prim_hPutByte out) bytes >> hClose out
  back <- prim_openBinaryFile "bytes.bin" ReadMode
  mapM (const (prim_hGetByte back)) bytes

-- >>> mapM copied [[255, 254, 65], [239, 187, 191]]
-- @basis bytes that look like a byte order mark are bytes too
-- [[255,254,65],[239,187,191]]

-- >>> copied [256]
-- @basis it does not fit
-- @exit 1
-- @stderr 256 is not a byte
