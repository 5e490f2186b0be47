-- | Set functions: all the values of a function, for one choice of its arguments.
--
-- The choices and failures of the function's body are collected. Those of its arguments stay outside and
-- give several sets, or none. Arguments are evaluated, and elements found, only as far as they are needed.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Control.Search.SetFunctions
  ( Values, set0, set1, set2, set3, set4, set5, set6, set7
  , isEmpty, notEmpty, valueOf, chooseValue, choose, selectValue, select, getSomeValue, getSome
  , mapValues, foldValues, filterValues, minValue, minValueBy, maxValue, maxValueBy
  , values2list, printValues, sortValues, sortValuesBy
  ) where

import Control.Search.Capsule
import Data.List (maximum, maximumBy, minimum, minimumBy, sort, sortBy)
import Data.Maybe (listToMaybe)

-- | A multiset of normal forms.
data Values a = Values [a]

-- * Making sets

-- | The values of an expression, with all its choices.
set0 :: b -> Values b
set0 x = Values (searchValues True narrowOutside (\_ -> x))

-- | The set function of a function with one argument.
set1 :: (a1 -> b) -> a1 -> Values b
set1 f a = capsule (\_ -> f a)

-- | The set function of a function with two arguments.
set2 :: (a1 -> a2 -> b) -> a1 -> a2 -> Values b
set2 f a b = capsule (\_ -> f a b)

-- | The set function of a function with three arguments.
set3 :: (a1 -> a2 -> a3 -> b) -> a1 -> a2 -> a3 -> Values b
set3 f a b c = capsule (\_ -> f a b c)

-- | The set function of a function with four arguments.
set4 :: (a1 -> a2 -> a3 -> a4 -> b) -> a1 -> a2 -> a3 -> a4 -> Values b
set4 f a b c d = capsule (\_ -> f a b c d)

-- | The set function of a function with five arguments.
set5 :: (a1 -> a2 -> a3 -> a4 -> a5 -> b) -> a1 -> a2 -> a3 -> a4 -> a5 -> Values b
set5 f a b c d e = capsule (\_ -> f a b c d e)

-- | The set function of a function with six arguments.
set6 :: (a1 -> a2 -> a3 -> a4 -> a5 -> a6 -> b) -> a1 -> a2 -> a3 -> a4 -> a5 -> a6 -> Values b
set6 f a b c d e g = capsule (\_ -> f a b c d e g)

-- | The set function of a function with seven arguments.
set7 :: (a1 -> a2 -> a3 -> a4 -> a5 -> a6 -> a7 -> b) -> a1 -> a2 -> a3 -> a4 -> a5 -> a6 -> a7 -> Values b
set7 f a b c d e g h = capsule (\_ -> f a b c d e g h)

-- | The values of the function's body; what the function has captured stays outside.
capsule :: (() -> a) -> Values a
capsule body = Values (searchValues False narrowOutside body)

-- * Asking about sets

-- | Whether the set has no element; looks for one only.
isEmpty :: Values a -> Bool
isEmpty (Values xs) = null xs

-- | Whether the set has an element; looks for one only.
notEmpty :: Values a -> Bool
notEmpty set = not (isEmpty set)

-- | Whether the value is an element.
valueOf :: Eq a => a -> Values a -> Bool
valueOf x (Values xs) = x `elem` xs

-- | Any element.
chooseValue :: Eq a => Values a -> a
chooseValue (Values xs) = anyOf xs

-- | Any element, with the rest of the set.
choose :: Eq a => Values a -> (a, Values a)
choose (Values elements) = pick [] elements
 where pick passed (x : xs) = (x, Values (reverse passed ++ xs)) ? pick (x : passed) xs

-- | One element, without a choice; fails on the empty set.
selectValue :: Values a -> a
selectValue (Values xs) = head xs

-- | One element, without a choice, and the rest of the set; fails on the empty set.
select :: Values a -> (a, Values a)
select (Values (x : xs)) = (x, Values xs)

-- | One element, if there is any.
getSomeValue :: Values a -> IO (Maybe a)
getSomeValue (Values xs) = return $! listToMaybe xs

-- | One element and the rest of the set, if there is any.
getSome :: Values a -> IO (Maybe (a, Values a))
getSome set = if isEmpty set then return Nothing else return (Just (select set))

-- | The least element; fails on the empty set.
minValue :: Ord a => Values a -> a
minValue (Values xs) = minimum xs

-- | The least element by this comparison; fails on the empty set.
minValueBy :: (a -> a -> Ordering) -> Values a -> a
minValueBy comparison (Values xs) = minimumBy comparison xs

-- | The greatest element; fails on the empty set.
maxValue :: Ord a => Values a -> a
maxValue (Values xs) = maximum xs

-- | The greatest element by this comparison; fails on the empty set.
maxValueBy :: (a -> a -> Ordering) -> Values a -> a
maxValueBy comparison (Values xs) = maximumBy comparison xs

-- * Transforming sets

-- | Applies the function to each element. Its choices are not collected.
mapValues :: (a -> b) -> Values a -> Values b
mapValues f (Values xs) = Values (map f xs)

-- | Combines the elements with an operation that should be associative and commutative.
foldValues :: (a -> a -> a) -> a -> Values a -> a
foldValues f z (Values xs) = foldr f z xs

-- | The elements that satisfy the predicate.
filterValues :: (a -> Bool) -> Values a -> Values a
filterValues p (Values xs) = Values (filter p xs)

-- | The elements, in no promised order.
values2list :: Values a -> IO [a]
values2list (Values xs) = return xs

-- | Prints the elements, one a line.
printValues :: Show a => Values a -> IO ()
printValues (Values xs) = mapM_ print xs

-- | The elements in ascending order.
sortValues :: Ord a => Values a -> [a]
sortValues (Values xs) = sort xs

-- | The elements, sorted by a less-or-equal predicate.
sortValuesBy :: (a -> a -> Bool) -> Values a -> [a]
sortValuesBy atMost (Values xs) = sortBy atMost xs
