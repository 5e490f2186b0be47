-- A long search with few answers and a lopsided tree: all the ways to place n queens.
pick :: [a] -> (a, [a])
pick (x : xs) = (x, xs) ? case pick xs of (y, ys) -> (y, x : ys)

place :: [Int] -> [Int] -> [Int]
place []             placed = placed
place unused@(_ : _) placed = case pick unused of
  (q, rest) | and [abs (q - c) /= d | (d, c) <- zip [1 ..] placed] -> place rest (q : placed)

run :: Int -> [Int]
run n = place [1 .. n] []
