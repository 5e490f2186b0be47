-- The search modules agree with each other. Run by `cvm test`.
import Control.Search.SearchTree
import qualified Control.Search.Unsafe as Unsafe
import Control.SetFunctions
import Data.List (sort)
import Test.Prop

strategiesFindTheSameValues :: SearchTree Ordering -> Prop
strategiesFindTheSameValues tree = sort (allValuesWith (anyOf strategies) tree) <~> sort (allValuesDFS tree)
 where strategies = [bfsStrategy, idsStrategy, idsStrategyWith 0 (+ 1), idsStrategyWith 0 id, diagStrategy]

sizeCountsTheValues :: SearchTree () -> Prop
sizeCountsTheValues tree = values -=- length (allValuesDFS tree)
 where (values, _, _) = searchTreeSize tree

aSetHoldsEachChoice :: [Int] -> Prop
aSetHoldsEachChoice xs = sortValues (set1 anyOf xs) -=- sort xs

chooseLeavesTheRest :: [Ordering] -> Prop
chooseLeavesTheRest xs = not (null xs) ==> rejoined (choose (set1 anyOf xs)) <~> sort xs
 where rejoined (x, rest) = sort (x : sortValues rest)

allValuesGoesFromLeftToRight :: [Int] -> Prop
allValuesGoesFromLeftToRight xs = Unsafe.allValues (anyOf xs) -=- xs

rewritingBindsNothing :: Prop
rewritingBindsNothing = let b free in Unsafe.rewriteAll (not b ? True) -=- [True]
