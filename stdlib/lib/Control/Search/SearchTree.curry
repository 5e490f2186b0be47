-- | The choices of an expression as a lazy tree, and strategies that walk it.
module Control.Search.SearchTree
  ( SearchTree (..), someSearchTree, getSearchTree, isDefined, showSearchTree, searchTreeSize, limitSearchTree
  , Strategy, dfsStrategy, bfsStrategy, idsStrategy, idsStrategyWith, diagStrategy
  , allValuesWith, allValuesDFS, allValuesBFS, allValuesIDS, allValuesIDSwith, allValuesDiag
  , getAllValuesWith, printAllValuesWith, printValuesWith, someValue, someValueWith
  , ValueSequence, emptyVS, addVS, failVS, (|++|), vsToList
  ) where

import Control.Search.Capsule
import Data.List (diagonal)

-- * Trees

-- | The tree of all the open choices of an expression. It grows where it is inspected.
someSearchTree :: a -> SearchTree a
someSearchTree x = searchTree True waitForOutside (\_ -> x)

-- | `someSearchTree` as an action.
getSearchTree :: a -> IO (SearchTree a)
getSearchTree x = return $! someSearchTree x

-- | Whether the expression has a value.
isDefined :: a -> Bool
isDefined x = not (null (allValuesDFS (someSearchTree x)))

-- | Draws the tree, a node a line, with `?` for a choice and `!` for a failure.
showSearchTree :: Show a => SearchTree a -> String
showSearchTree root = draw "" root ""
 where
  draw _      (Value x)       = shows x . showChar '\n'
  draw _      (Fail _)        = showString "!\n"
  draw margin (Or left right) = showString "?\n"
                              . showString (margin ++ "├─ ") . draw (margin ++ "│  ") left
                              . showString (margin ++ "└─ ") . draw (margin ++ "   ") right

-- | The numbers of values, failures and choices.
searchTreeSize :: SearchTree a -> (Int, Int, Int)
searchTreeSize root = count 0 0 [root]
 where
  count values failures []             = (values, failures, values + failures - 1)
  count values failures (tree : trees) = case tree of
    Value _       -> (count $! values + 1) failures trees
    Fail _        -> (count values $! failures + 1) trees
    Or left right -> count values failures (left : right : trees)

-- | Turns each choice that has more than so many choices above it into `Fail (-1)`.
limitSearchTree :: Int -> SearchTree a -> SearchTree a
limitSearchTree depth tree = case tree of
  Or left right | depth < 0 -> Fail (-1)
                | otherwise -> Or (limitSearchTree (depth - 1) left) (limitSearchTree (depth - 1) right)
  _                         -> tree

-- * Strategies

-- | An order in which to visit the values of a tree.
type Strategy a = SearchTree a -> ValueSequence a

-- | Depth first, from left to right.
dfsStrategy :: Strategy a
dfsStrategy tree = ValueSequence (allValuesDFS tree)

-- | Breadth first.
bfsStrategy :: Strategy a
bfsStrategy tree = ValueSequence (allValuesBFS tree)

-- | Iterative deepening, from depth 100, doubling it.
idsStrategy :: Strategy a
idsStrategy tree = ValueSequence (allValuesIDS tree)

-- | Iterative deepening, from this depth, with this function for the next one.
idsStrategyWith :: Int -> (Int -> Int) -> Strategy a
idsStrategyWith depth deepen tree = ValueSequence (allValuesIDSwith depth deepen tree)

-- | The diagonals of the levels, which reach deep values sooner than breadth first does.
diagStrategy :: Strategy a
diagStrategy tree = ValueSequence (allValuesDiag tree)

-- | The values in the order of this strategy.
allValuesWith :: Strategy a -> SearchTree a -> [a]
allValuesWith strategy tree = vsToList (strategy tree)

-- | The values in the order of `dfsStrategy`.
allValuesDFS :: SearchTree a -> [a]
allValuesDFS root = visit [root]
 where
  visit []             = []
  visit (tree : trees) = case tree of
    Value x       -> x : visit trees
    Fail _        -> visit trees
    Or left right -> visit (left : right : trees)

-- | The values in the order of `bfsStrategy`.
allValuesBFS :: SearchTree a -> [a]
allValuesBFS root = [x | Value x <- concat (levels [root])]

-- | The values in the order of `idsStrategy`.
allValuesIDS :: SearchTree a -> [a]
allValuesIDS root = allValuesIDSwith 100 (* 2) root

-- | The values in the order of `idsStrategyWith`.
allValuesIDSwith :: Int -> (Int -> Int) -> SearchTree a -> [a]
allValuesIDSwith firstLimit deepen root = visit (-1) firstLimit False [(0, root)]
 where
  visit _    limit cut [] = if cut then visit limit (max (limit + 1) (deepen limit)) False [(0, root)] else []
  visit done limit cut ((depth, tree) : rest) = case tree of
    Value x | depth > done        -> x : visit done limit cut rest
    Or left right | depth < limit -> visit done limit cut ((depth + 1, left) : (depth + 1, right) : rest)
                  | otherwise     -> visit done limit True rest
    _                             -> visit done limit cut rest

-- | The values in the order of `diagStrategy`.
allValuesDiag :: SearchTree a -> [a]
allValuesDiag root = [x | Value x <- diagonal (levels [root])]

-- | These nodes, then their children, and so on.
levels :: [SearchTree a] -> [[SearchTree a]]
levels nodes = if null nodes then [] else nodes : levels [child | Or left right <- nodes, child <- [left, right]]

-- | The values of an expression in the order of this strategy.
getAllValuesWith :: Strategy a -> a -> IO [a]
getAllValuesWith strategy x = allValuesWith strategy <$> getSearchTree x

-- | Prints the values of an expression, one a line.
printAllValuesWith :: Show a => Strategy a -> a -> IO ()
printAllValuesWith strategy x = getAllValuesWith strategy x >>= mapM_ print

-- | Prints the values of an expression, and waits for a line of input after each.
printValuesWith :: Show a => Strategy a -> a -> IO ()
printValuesWith strategy x = getAllValuesWith strategy x >>= mapM_ (\value -> print value >> getLine)

-- | The first value in breadth-first order; fails if there is none.
someValue :: a -> a
someValue x = someValueWith bfsStrategy x

-- | The first value in the order of this strategy; fails if there is none.
someValueWith :: Strategy a -> a -> a
someValueWith strategy x = head (allValuesWith strategy (someSearchTree x))

-- * Sequences of values

-- | What a strategy gives.
data ValueSequence a = ValueSequence [a]

-- | No values.
emptyVS :: ValueSequence a
emptyVS = ValueSequence []

-- | A value in front of a sequence.
addVS :: a -> ValueSequence a -> ValueSequence a
addVS x values = ValueSequence (x : vsToList values)

-- | The sequence for a failure: no values.
failVS :: Int -> ValueSequence a
failVS _ = emptyVS

-- | Concatenation.
(|++|) :: ValueSequence a -> ValueSequence a -> ValueSequence a
front |++| back = ValueSequence (vsToList front ++ vsToList back)

-- | The values as a list.
vsToList :: ValueSequence a -> [a]
vsToList (ValueSequence xs) = xs
