-- | Pseudo-random numbers. A seed gives the sequences of `java.util.Random`, which are not fit for secrets.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module System.Random (nextInt, nextIntRange, nextBoolean, shuffle, getRandomSeed) where

-- | Endless numbers of 32 bits, with a sign, for a seed.
nextInt :: Int -> [Int]
nextInt seed = map signed (bits seed)
 where
  signed n = if n >= 2147483648 then n - 4294967296 else n

-- | Endless numbers from 0 to below the second argument, each equally likely, for a seed.
nextIntRange :: Int -> Int -> [Int]
nextIntRange seed bound
  | bound <= 0             = error ("System.Random.nextIntRange: no number is from 0 to below " ++ show bound)
  | range `mod` bound == 0 = [n `div` (range `div` bound) | n <- draws]
  | otherwise              = [n `mod` bound | n <- draws, n < range - range `mod` bound]
 where
  (range, draws) = until ((>= bound) . fst) widen (2147483648, map (`div` 2) (bits seed))
  widen (size, ns) = (size * size, inPairs size ns)
  inPairs size (high : low : rest) = high * size + low : inPairs size rest

-- | Endless truth values for a seed.
nextBoolean :: Int -> [Bool]
nextBoolean seed = map (>= 2147483648) (bits seed)

-- | The elements in a random order, for a seed.
shuffle :: Int -> [a] -> [a]
shuffle seed xs = if null xs then [] else draw (nextInt seed) (length xs) (urnOf xs)
 where
  draw (r : rs) count urn
    | count == 0 = []
    | otherwise  = case takeOut (abs r `rem` count) urn of (x, rest) -> x : draw rs (count - 1) rest

-- | A seed that differs at each call.
getRandomSeed :: IO Int
getRandomSeed external

-- | The upper 32 of the 48 bits of each state of a linear congruential generator.
bits :: Int -> [Int]
bits seed = from (exclusiveOr (seed `mod` (half * half)) multiplier)
 where
  from state = let next = step state in next `seq` (next `div` 65536 : from next)
  -- In two halves, no product outgrows a machine word.
  step state = ((state `div` half * multiplier) `mod` half * half + state `mod` half * multiplier + 11) `mod` (half * half)
  half, multiplier :: Int
  half       = 16777216
  multiplier = 25214903917

-- | Of two numbers that are not negative, bit by bit.
exclusiveOr :: Int -> Int -> Int
exclusiveOr a b = if b == 0 then a else (a + b) `mod` 2 + 2 * exclusiveOr (a `div` 2) (b `div` 2)

-- | Elements in a row, of which any can be taken in logarithmic time. A fork knows how many are on its left.
data Urn a = Taken | Ball a | Fork Int (Urn a) (Urn a)

-- | The urn of a list that is not empty.
urnOf :: [a] -> Urn a
urnOf xs = case splitAt count xs of
  ([], x : _)   -> Ball x
  (front, back) -> Fork count (urnOf front) (urnOf back)
 where
  count = length xs `div` 2

-- | The element at a position, and the others.
takeOut :: Int -> Urn a -> (a, Urn a)
takeOut _     (Ball x) = (x, Taken)
takeOut index (Fork count left right)
  | index < count = case takeOut index left of (x, rest) -> (x, Fork (count - 1) rest right)
  | otherwise     = case takeOut (index - count) right of (x, rest) -> (x, Fork count left rest)
