-- | What `CLP.FD` has only in cvm: disjunction and negation, `element`, and the best solution.
--
-- `abs` and `signum` work on an `FDExpr` without this module.
module CLP.FD.Extra
  ( (\/), orC, anyC, notC, (==>), (<=>), indicator, element, minimizeFD, maximizeFD
  ) where

import CLP.FD
import CLP.FD.Solver

infixr 2 \/
infixr 1 ==>, <=>

-- * Formulas

-- | At least one holds. Unlike `?` it makes no choice, so each solution comes once.
(\/) :: FDConstr -> FDConstr -> FDConstr
c \/ d = orC [c, d]

-- | At least one of the list holds.
orC :: [FDConstr] -> FDConstr
orC constraints = sum (map indicator constraints) Geq 1

-- | The constraint holds for some element.
anyC :: (a -> FDConstr) -> [a] -> FDConstr
anyC constraint xs = orC (map constraint xs)

-- | It does not hold.
notC :: FDConstr -> FDConstr
notC c = indicator c =# 0

-- | If the first holds, so does the second.
(==>) :: FDConstr -> FDConstr -> FDConstr
c ==> d = indicator c <=# indicator d

-- | Both hold, or neither.
(<=>) :: FDConstr -> FDConstr -> FDConstr
c <=> d = indicator c =# indicator d

-- | 1 if the constraint holds, and 0 if not.
indicator :: FDConstr -> FDExpr
indicator c = Variable (truthOf c)

-- | `element i xs x` says that `xs !! i` is `x`.
element :: FDExpr -> [FDExpr] -> FDExpr -> FDConstr
element index xs x = FDConstr $ \truth -> case truth of
  Nothing -> tell (Variable (elementOf (valueOf index) (map valueOf xs)) =# x) Nothing
  Just _  -> tell (orC [index =# fd i /\ y =# x | (i, y) <- zip [0 ..] xs]) truth

-- * The best solution

-- | The least value of the cost, with the first solution that has it; fails if there is no solution.
minimizeFD :: [Option] -> FDExpr -> [FDExpr] -> FDConstr -> (Int, [Int])
minimizeFD options cost expressions model = best Minimize options cost expressions model

-- | The same for the greatest value.
maximizeFD :: [Option] -> FDExpr -> [FDExpr] -> FDConstr -> (Int, [Int])
maximizeFD options cost expressions model = best Maximize options cost expressions model

-- | Solves with the option that asks for the best cost.
best :: (Int -> Option) -> [Option] -> FDExpr -> [FDExpr] -> FDConstr -> (Int, [Int])
best objective options cost expressions model = solution `seq` (value, solution)
 where value    = valueOf cost
       solution = solveFD (options ++ [objective value]) expressions model
