-- NaiveReverse with a plural argument: the price of choosing anew at each use.
import Data.List (sum)
import Plural

append :: [a] -> [a] -> [a]
append []       ys = ys
append (x : xs) ys = x : append xs ys

naiveReverse :: Plural [a] -> [a]
naiveReverse []       = []
naiveReverse (x : xs) = append (naiveReverse xs) [x]

run :: Int -> Int
run n = sum (naiveReverse [1 .. n])
