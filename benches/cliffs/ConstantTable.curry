-- A top-level table that is looked up n times. `run` also searches.
import Control.Search.Unsafe (allValues)

primes :: [Int]
primes = [p | p <- [2 .. 2000], all (\d -> p `mod` d /= 0) (takeWhile (\d -> d * d <= p) [2 ..])]

plain :: Int -> Int
plain n = length [k | k <- [1 .. n], k `mod` 20 `elem` take 8 primes, primes !! (k `mod` 300) > 5]

run :: Int -> Int
run n = plain n + length (allValues (0 ? 1))
