-- Backtracking with arithmetic: count the knight's tours of a board of 4 by n that start in a corner.
import Control.Search.SetFunctions

type Square = (Int, Int)

jump :: Square
jump = (1, 2) ? (2, 1) ? (2, -1) ? (1, -2) ? (-1, -2) ? (-2, -1) ? (-2, 1) ? (-1, 2)

tour :: Int -> Int -> Square -> [Square] -> [Square]
tour n left (x, y) seen
  | left == 0 = (x, y) : seen
  | otherwise = case jump of
      (dx, dy) | inside next && next `notElem` seen -> tour n (left - 1) next ((x, y) : seen)
        where next = (x + dx, y + dy)
 where inside (a, b) = a >= 1 && a <= 4 && b >= 1 && b <= n

run :: Int -> Int
run n = foldValues (+) 0 (mapValues (const 1) (set1 (\m -> tour m (4 * m - 1) (1, 1) []) n))
