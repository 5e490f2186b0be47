-- | Operations on `Either`.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Data.Either
  ( Either (..), either, isLeft, isRight, fromLeft, fromRight, lefts, rights, partitionEithers
  ) where

-- | Whether the value is a `Left`.
isLeft :: Either a b -> Bool
isLeft (Left _)  = True
isLeft (Right _) = False

-- | Whether the value is a `Right`.
isRight :: Either a b -> Bool
isRight (Left _)  = False
isRight (Right _) = True

-- | The contents of a `Left`; fails on a `Right`.
fromLeft :: Either a b -> a
fromLeft (Left x) = x

-- | The contents of a `Right`; fails on a `Left`.
fromRight :: Either a b -> b
fromRight (Right y) = y

-- | The contents of all the `Left`s.
lefts :: [Either a b] -> [a]
lefts values = [x | Left x <- values]

-- | The contents of all the `Right`s.
rights :: [Either a b] -> [b]
rights values = [y | Right y <- values]

-- | `lefts` and `rights` at once.
partitionEithers :: [Either a b] -> ([a], [b])
partitionEithers []               = ([], [])
partitionEithers (value : values) = either (\x -> (x : xs, ys)) (\y -> (xs, y : ys)) value
 where (xs, ys) = partitionEithers values
