-- Sudoku. The rules are the program: an empty cell is a free variable, and no unit has a digit twice.
import CLPFD
import Data.List (transpose)

sudoku :: [[Int]] -> Bool
sudoku rows = domain cells 1 9
            & all allDifferent (rows ++ transpose rows ++ boxes)
            & labeling [FirstFail] cells
 where cells = concat rows
       boxes = concatMap (map concat . chunks 3 . transpose) (chunks 3 rows)

chunks :: Int -> [a] -> [[a]]
chunks n xs = if null xs then [] else take n xs : chunks n (drop n xs)

solved :: [String] -> [String]
solved puzzle | sudoku rows = map (concatMap show) rows
 where rows   = map (map cell) puzzle
       cell c = if c == '.' then unknown else ord c - ord '0'

-- An action must have just one value, so printing the solution also proves that there is no other.
main :: IO ()
main = putStr $ unlines $ solved
  [ "8........", "..36.....", ".7..9.2.."
  , ".5...7...", "....457..", "...1...3."
  , "..1....68", "..85...1.", ".9....4.." ]

-- >>> main
-- @ordered
-- 812753649
-- 943682175
-- 675491283
-- 154237896
-- 369845721
-- 287169534
-- 521974368
-- 438526917
-- 796318452
