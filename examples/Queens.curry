-- Eight queens. Curry says what a solution is, and the machine searches for it.
import Control.Search.SetFunctions

-- The column of the queen in each row. Each queen takes any column that is safe.
queens :: Int -> [Int]
queens n = place n []
 where
  place left placed
    | left == 0          = placed
    | safe column placed = place (left - 1) (column : placed)
   where column = anyOf [1 .. n]

safe :: Int -> [Int] -> Bool
safe column placed = and [other /= column && abs (other - column) /= rows | (rows, other) <- zip [1 ..] placed]

board :: [Int] -> String
board columns = unlines [unwords [if c == queen then "Q" else "." | c <- [1 .. length columns]] | queen <- columns]

-- A set function collects the choices, so that a program can look at all the solutions.
main :: IO ()
main = do
  let solutions = sortValues (set1 queens 8)
  putStr (board (head solutions))
  putStrLn ("one of " ++ show (length solutions) ++ " solutions")

-- >>> main
-- @ordered
-- Q . . . . . . .
-- . . . . Q . . .
-- . . . . . . . Q
-- . . . . . Q . .
-- . . Q . . . . .
-- . . . . . . Q .
-- . Q . . . . . .
-- . . . Q . . . .
-- one of 92 solutions

-- >>> queens 4
-- [3,1,4,2]
-- [2,4,1,3]
