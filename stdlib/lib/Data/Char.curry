-- | Classes and conversions of characters. Letters and their cases are those of ASCII.
module Data.Char
  ( ord, chr, isAlpha, isAlphaNum, isUpper, isLower, isDigit, isBinDigit, isOctDigit, isHexDigit, isSpace
  , isAscii, isLatin1, isAsciiLower, isAsciiUpper, isControl, toUpper, toLower, digitToInt, intToDigit
  ) where

-- | Whether the code point is below 128.
isAscii :: Char -> Bool
isAscii c = c < '\128'

-- | Whether the code point is below 256.
isLatin1 :: Char -> Bool
isLatin1 c = c < '\256'

-- | Whether the character is one of `a` to `z`.
isAsciiLower :: Char -> Bool
isAsciiLower c = isLower c

-- | Whether the character is one of `A` to `Z`.
isAsciiUpper :: Char -> Bool
isAsciiUpper c = isUpper c

-- | Whether the character is a control code of Latin-1.
isControl :: Char -> Bool
isControl c = c < ' ' || c >= '\127' && c < '\160'

-- | The upper-case form of a letter; any other character as it is.
toUpper :: Char -> Char
toUpper c = if isLower c then chr (ord c - 32) else c

-- | The lower-case form of a letter; any other character as it is.
toLower :: Char -> Char
toLower c = if isUpper c then chr (ord c + 32) else c

-- | The value of a hexadecimal digit; any other character is an error.
digitToInt :: Char -> Int
digitToInt c | isDigit c    = ord c - ord '0'
             | isHexDigit c = ord (toLower c) - ord 'a' + 10
             | otherwise    = error ("Data.Char.digitToInt: " ++ show c ++ " is not a digit")

-- | The hexadecimal digit, in upper case, for 0 to 15; any other number is an error.
intToDigit :: Int -> Char
intToDigit n | n >= 0 && n < 10  = chr (ord '0' + n)
             | n >= 10 && n < 16 = chr (ord 'A' + n - 10)
             | otherwise         = error ("Data.Char.intToDigit: " ++ show n ++ " is not between 0 and 15")
