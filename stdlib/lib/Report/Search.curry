-- | Internal: the encapsulated search of the Curry report.
--
-- A goal that a search gives back is a subtree of that search, in the form of a function. Applying it
-- walks the subtree; `try` takes the subtree out again, so that a step costs the same at any depth.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Report.Search (unknown, try, solveAll, once, findall, best, unpack) where

import Prelude hiding (unknown)
import Control.Search.Capsule

-- | A value of the search variable, with the variables in it that each use gets anew. Its other
-- variables came from outside the goal, and stay shared.
data Solution a = Solution [Variable] a

-- | An unbound variable of any type.
data Variable

-- | A new free variable.
unknown :: a
unknown external

-- | Evaluates a goal up to its first choice: no goal if it fails, one if it is solved, and else the
-- alternatives.
try :: (a -> Bool) -> [a -> Bool]
try goal = case treeOf goal of
  Fail _         -> []
  Or left right  -> [goalOf left, goalOf right]
  leaf@(Value _) -> [goalOf leaf]

-- | The solved goals, depth first and on demand.
solveAll :: (a -> Bool) -> [a -> Bool]
solveAll goal = map solved (solutions goal)

-- | The first solved goal; fails if there is none.
once :: (a -> Bool) -> a -> Bool
once goal = head (solveAll goal)

-- | The values of the search variable, depth first and on demand.
findall :: (a -> Bool) -> [a]
findall goal = valuesOf (\_ -> unpack goal)

-- | The best solved goal, if there is any. A solution replaces the best so far if it is `better`.
best :: (a -> Bool) -> (a -> a -> Bool) -> [a -> Bool]
best goal better = case solutions goal of
  []           -> []
  first : rest -> improve first rest
 where
  improve old []           = [solved old]
  improve old (new : rest) = if beats new old then improve new rest else improve old rest
  beats new old = not (null (valuesOf (\_ -> solve (better (instanceOf new) (instanceOf old)))))

-- | A value that satisfies the goal.
unpack :: (a -> Bool) -> a
unpack goal = let x = unknown in goal x &> x

-- | The values of a function's body, in a search that binds nothing outside.
valuesOf :: (() -> a) -> [a]
valuesOf body = searchValues False alwaysWait body

-- | The solutions, depth first and on demand.
solutions :: (a -> Bool) -> [Solution a]
solutions goal = valuesOf (\_ -> solution goal)

-- | The search for a goal's solutions, which for a goal made by `goalOf` has already begun.
treeOf :: (a -> Bool) -> SearchTree (Solution a)
treeOf goal = case labelOf goal of
  []       -> searchTree False alwaysWait (\_ -> solution goal)
  tree : _ -> tree

-- | Any solution of the goal.
solution :: (a -> Bool) -> Solution a
solution goal = let x = unpack goal in Solution (localVariables x) x

-- | The goal with just this solution.
solved :: Solution a -> a -> Bool
solved found = goalOf (Value found)

-- | The goal with the solutions in this tree.
goalOf :: SearchTree (Solution a) -> a -> Bool
goalOf tree = labelled holdsIn tree

-- | Unifies with any solution in the tree.
holdsIn :: SearchTree (Solution a) -> a -> Bool
holdsIn (Value found)   x = constrEq x (instanceOf found)
holdsIn (Or left right) x = holdsIn left x ? holdsIn right x

-- | The value of a solution, for one use.
instanceOf :: Solution a -> a
instanceOf (Solution locals x) = if null locals then x else rename locals x

-- | The unbound variables of the normal form that belong to the running search.
localVariables :: a -> [Variable]
localVariables external

-- | A copy of a normal form, with new variables in place of these.
rename :: [Variable] -> a -> a
rename external

-- | Applies a function to a label. The result must be a function, and remembers the label.
labelled :: (label -> function) -> label -> function
labelled external

-- | The label of a function that `labelled` has made.
labelOf :: (a -> Bool) -> [SearchTree (Solution a)]
labelOf external
