-- Costas arrays: permutations in which no two pairs of marks are the same vector apart.
-- There are 444 of order 8, and the search grows about fivefold with each order.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}

costas :: Int -> [Int]
costas n = extend [] [] [1 .. n]

-- Places the unused rows one by one, remembering every vector between two marks.
extend :: [Int] -> [(Int, Int)] -> [Int] -> [Int]
extend placed _ [] = placed
extend placed vectors unused@(_ : _)
  | all (`notElem` vectors) new = extend (row : placed) (new ++ vectors) rest
  where
    (row, rest) = pick unused
    new = zip [1 ..] (map (row -) placed)

-- Any element, and the others.
pick :: [a] -> (a, [a])
pick (x : xs) = (x, xs) ? (let (y, ys) = pick xs in (y, x : ys))

main :: [Int]
main = costas 8
