-- Lazy tables: an edit distance whose rows refer to themselves, and a memo tree for counting partitions.
import Data.List (last)

distance :: [Int] -> [Int] -> Int
distance xs ys = last (foldl row [0 .. length ys] xs)
 where
  row above x = current
   where
    current = (head above + 1) : zipWith3 cell ys (zip above (tail above)) current
    cell y (diagonal, up) left = min (min up left + 1) (if x == y then diagonal else diagonal + 1)

data Memo = Memo Int Memo Memo

tabulate :: (Int -> Int) -> Memo
tabulate f = from 1
 where from n = Memo (f n) (from (2 * n)) (from (2 * n + 1))

fetch :: Memo -> Int -> Int
fetch memo n = case node n of Memo entry _ _ -> entry
 where
  node k | k == 1    = memo
         | otherwise = case node (k `div` 2) of Memo _ left right -> if even k then left else right

-- The ways to write n as a sum, modulo a prime.
partitions :: Int -> Int
partitions n = ways n n
 where
  memo = tabulate (\key -> count (key `div` (n + 1)) (key `mod` (n + 1)))
  ways total largest
    | total == 0                = 1
    | total < 0 || largest == 0 = 0
    | otherwise                 = fetch memo (total * (n + 1) + largest)
  count total largest = (ways (total - largest) largest + ways total (largest - 1)) `mod` 1000003

run :: Int -> Int
run n = distance (text 7) (text 11) + partitions (n `div` 2)
 where text seed = map (`mod` 4) (take n (iterate (\x -> (x * 75 + 74) `mod` 65537) seed))
