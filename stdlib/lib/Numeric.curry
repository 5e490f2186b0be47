-- | Reading integers in several bases. Each reader skips white space and takes the longest run of digits.
module Numeric (readInt, readNat, readHex, readOct, readBin) where

import Data.Char (digitToInt)

-- | Reads a decimal number that may have a minus sign.
readInt :: ReadS Int
readInt s = case dropWhile isSpace s of
  '-' : digits -> [(negate n, rest) | (n, rest) <- readDigits 10 isDigit digits]
  digits       -> readDigits 10 isDigit digits

-- | Reads a decimal number without a sign.
readNat :: ReadS Int
readNat s = readDigits 10 isDigit (dropWhile isSpace s)

-- | Reads a hexadecimal number, without a prefix.
readHex :: ReadS Int
readHex s = readDigits 16 isHexDigit (dropWhile isSpace s)

-- | Reads an octal number, without a prefix.
readOct :: ReadS Int
readOct s = readDigits 8 isOctDigit (dropWhile isSpace s)

-- | Reads a binary number, without a prefix.
readBin :: ReadS Int
readBin s = readDigits 2 isBinDigit (dropWhile isSpace s)

-- | Reads the digits of this base that stand at the very start.
readDigits :: Int -> (Char -> Bool) -> ReadS Int
readDigits base belongs s = case span belongs s of
  ([], _)        -> []
  (digits, rest) -> [(foldl (\n digit -> n * base + digitToInt digit) 0 digits, rest)]
