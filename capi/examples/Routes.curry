-- Routes through a network that only the host knows.
module Routes (route, prefix, count) where

-- Any town that a road leads to from this one. The host defines it.
neighbour :: String -> String
neighbour external

-- Any route between two towns that visits none twice.
route :: String -> String -> [String]
route from to = go [] from
  where
    go seen town
      | town == to          = reverse (town : seen)
      | town `notElem` seen = go (town : seen) (neighbour town)

-- Runs backwards if the first argument is a free variable.
prefix :: [Int] -> [Int] -> Bool
prefix xs ys = xs ++ _ =:= ys

-- Takes as long as the host lets it.
count :: Int -> Int
count n = length [1 .. n]
