-- A specification that runs. `cvm test Sorting.curry` checks a fast sort against what sorting means.
{-# OPTIONS_FRONTEND -Wno-overlapping #-}
import Test.Prop

quicksort :: [Int] -> [Int]
quicksort []       = []
quicksort (x : xs) = quicksort (filter (< x) xs) ++ x : quicksort (filter (>= x) xs)

-- Any order of the elements.
permutation :: [a] -> [a]
permutation []       = []
permutation (x : xs) = insert (permutation xs)
 where
  insert ys       = x : ys
  insert (y : ys) = y : insert ys

-- The meaning of sorting: an order of the elements that ascends.
sorted :: [Int] -> [Int]
sorted xs | and (zipWith (<=) ys (drop 1 ys)) = ys
 where ys = permutation xs

meetsItsSpecification :: [Int] -> Prop
meetsItsSpecification xs = quicksort xs <~> sorted xs

threeElementsHaveSixOrders :: Prop
threeElementsHaveSixOrders = permutation "abc" # 6

-- A postcondition is a test as well.
quicksort'post :: [Int] -> [Int] -> Bool
quicksort'post xs ys = length xs == length ys

main :: [Int]
main = sorted [3, 1, 2]

-- >>> main
-- [1,2,3]
