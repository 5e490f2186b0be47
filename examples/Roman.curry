-- Functions run backwards. This module only says how to write a Roman numeral; reading one comes free.

data Digit = D0 | D1 | D2 | D3 | D4 | D5 | D6 | D7 | D8 | D9
  deriving (Enum, Show)

-- A decimal digit, given the letters for one, five and ten of its unit.
digit :: Char -> Char -> Char -> Digit -> String
digit _ _ _ D0 = []
digit i _ _ D1 = [i]
digit i _ _ D2 = [i, i]
digit i _ _ D3 = [i, i, i]
digit i v _ D4 = [i, v]
digit _ v _ D5 = [v]
digit i v _ D6 = [v, i]
digit i v _ D7 = [v, i, i]
digit i v _ D8 = [v, i, i, i]
digit i _ x D9 = [i, x]

numeral :: Digit -> Digit -> Digit -> Digit -> String
numeral a b c d = digit 'M' '?' '?' a ++ digit 'C' 'D' 'M' b ++ digit 'X' 'L' 'C' c ++ digit 'I' 'V' 'X' d

toRoman :: Int -> String
toRoman n = numeral (place 1000) (place 100) (place 10) (place 1)
 where place unit = toEnum (n `div` unit `mod` 10)

-- The pattern is a call: it matches whatever `numeral` can give, and finds the digits that give it.
fromRoman :: String -> Int
fromRoman (numeral a b c d) = foldl (\total next -> 10 * total + fromEnum next) 0 [a, b, c, d]

main :: IO ()
main = print (toRoman 1994, fromRoman "MMXXVI")

-- >>> main
-- ("MCMXCIV",2026)

-- What is not a numeral has no value.
-- >>> fromRoman "IIII"
-- @exit 2

-- Which letter completes the numeral?
-- >>> fromRoman ['X', letter, 'V'] where letter free
-- {letter='I'} 14
-- {letter='X'} 25
-- {letter='L'} 45
-- {letter='C'} 95
