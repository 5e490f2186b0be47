-- A parser for palindromes that takes its alphabet as an argument.
--
-- With an ordinary argument, `'a' ? 'b'` would be one letter throughout a word, and "abba" would be
-- refused. A plural argument is the whole alphabet, and each level of the recursion picks from it again.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}

import Plural

-- A parser takes a prefix off its input, in every way that it can.
type Parser = String -> String

infixr 6 `andThen`

andThen :: Parser -> Parser -> Parser
andThen first second input = second $! first input

letter :: Char -> Parser
letter c (d : rest) | c =:= d = rest

palindrome :: Plural Char -> Parser
palindrome alphabet = id ? letter c ? letter c `andThen` palindrome alphabet `andThen` letter c
 where c = alphabet -- one letter, the same at both ends

accepts :: Parser -> String -> Bool
accepts parser word = parser word =:= ""

-- The parser runs backwards too: these are all palindromes of length 3.
main :: String
main | accepts (palindrome ('a' ? 'b')) word = word
 where word = [_, _, _]

-- >>> main
-- @ordered
-- "aaa"
-- "aba"
-- "bab"
-- "bbb"

-- >>> accepts (palindrome ('a' ? 'b' ? 'c')) "abccba"
-- True

-- >>> accepts (palindrome ('a' ? 'b')) "abab"
-- @exit 2
