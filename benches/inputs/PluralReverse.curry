-- Naive reverse with a plural argument, beside the singular one.
import Data.List (sum)
import Plural

singularReverse :: [a] -> [a]
singularReverse []       = []
singularReverse (x : xs) = singularReverse xs ++ [x]

pluralReverse :: Plural [a] -> [a]
pluralReverse []       = []
pluralReverse (x : xs) = pluralReverse xs ++ [x]

singular, plural :: Int -> Int
singular n = sum (singularReverse [1 .. n])
plural n   = let xs = [1 .. n] in sum (pluralReverse xs)
