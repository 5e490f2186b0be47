-- Functional patterns: count the Pythagorean triples up to n, picked in order from a list.
import Control.Search.SetFunctions

triple :: [Int] -> (Int, Int, Int)
triple (_ ++ a : _ ++ b : _ ++ c : _) | a * a + b * b == c * c = (a, b, c)

run :: Int -> Int
run n = foldValues (+) 0 (mapValues (const 1) (set1 triple [1 .. n]))
