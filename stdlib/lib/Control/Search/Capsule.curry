-- | Internal: the machine's encapsulated search, on which the other search modules are built.
--
-- A capsule runs the body of a function in a search of its own. What the function value has captured is
-- outside: its choices and failures belong to the caller, unless the capsule works on a copy.
module Control.Search.Capsule
  ( SearchTree (..), searchValues, searchTree, copyTerm, narrowOutside, waitForOutside, failInside, alwaysWait, copyVariables
  ) where

-- | The choices of an expression, with a value or a failure at each end.
data SearchTree a = Value a | Fail Int | Or (SearchTree a) (SearchTree a)

-- | The normal forms, depth first and on demand. The arguments say whether to work on a copy, and what
-- happens when the search would have to bind a variable from outside.
searchValues :: Bool -> Int -> (() -> a) -> [a]
searchValues external

-- | `searchValues` as a tree, which grows where it is inspected.
searchTree :: Bool -> Int -> (() -> a) -> SearchTree a
searchTree external

-- | The ways to treat a variable from outside: narrow it there, wait for it, or give up the branch.
narrowOutside, waitForOutside, failInside :: Int
narrowOutside  = 0
waitForOutside = 1
failInside     = 2

-- | `waitForOutside`, and a branch that waits for a variable of its own for ever stops the caller too.
alwaysWait :: Int
alwaysWait = 3

-- | The way that gives a copy variables of its own, which the search may bind.
copyVariables :: Int
copyVariables = 4

-- | The normal form, with fresh variables in place of the unbound ones.
copyTerm :: a -> a
copyTerm external
