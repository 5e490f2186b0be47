-- | Constraints over finite domains, as models that ordinary functions build and `solveFD` solves.
--
-- [The manual](constraints.md) has examples, and says what the options do.
module CLP.FD
  ( FDExpr, domain, fd
  , FDConstr, (=#), (/=#), (<#), (<=#), (>#), (>=#), true, (/\), andC, allC
  , FDRel (..), allDifferent, sum, scalarProduct, count
  , Option (..), solveFD, solveFDAll, solveFDOne
  ) where

import CLP.FD.Solver
import Control.Search.Unsafe (allValues, someValue)

infix 4 =#, /=#, <#, <=#, >#, >=#
infixr 3 /\

-- * Expressions

-- | An endless list of different variables between these bounds.
domain :: Int -> Int -> [FDExpr]
domain low high = Variable (newVariable low high) : domain low high

-- | A constant.
fd :: Int -> FDExpr
fd n = Constant n

-- * Constraints

-- | Equal, and different.
(=#), (/=#) :: FDExpr -> FDExpr -> FDConstr
x =# y  = related equal x y
x /=# y = related different x y

-- | Less, at most, greater, and at least.
(<#), (<=#), (>#), (>=#) :: FDExpr -> FDExpr -> FDConstr
x <# y  = related less x y
x <=# y = related atMost x y
x ># y  = related greater x y
x >=# y = related atLeast x y

-- | The constraint that always holds.
true :: FDConstr
true = allOf []

-- | Both hold.
(/\) :: FDConstr -> FDConstr -> FDConstr
c /\ d = FDConstr $ \truth -> case truth of
  Nothing -> tell c Nothing &> tell d Nothing
  Just _  -> tell (allOf [c, d]) truth

-- | All hold.
andC :: [FDConstr] -> FDConstr
andC constraints = allOf constraints

-- | The constraint holds for each element.
allC :: (a -> FDConstr) -> [a] -> FDConstr
allC constraint xs = allOf (map constraint xs)

-- * Constraints on lists

-- | The relations `=#`, `/=#`, `<#`, `<=#`, `>#` and `>=#`.
data FDRel = Equ | Neq | Lt | Leq | Gt | Geq
 deriving (Eq, Ord, Show, Enum)

-- | No two are equal.
allDifferent :: [FDExpr] -> FDConstr
allDifferent xs = FDConstr $ \truth -> case truth of
  Nothing -> tellDistinct (map valueOf xs)
  Just _  -> tell (pairwise xs) truth
 where pairwise []       = true
       pairwise (y : ys) = allC (y /=#) ys /\ pairwise ys

-- | The sum is in the relation to the last argument.
sum :: [FDExpr] -> FDRel -> FDExpr -> FDConstr
sum xs relation total = related (fromEnum relation) (foldr (+) 0 xs) total

-- | The same for the sum of the products of two lists of equal length.
scalarProduct :: [FDExpr] -> [FDExpr] -> FDRel -> FDExpr -> FDConstr
scalarProduct factors xs relation total = sum (products factors xs) relation total
 where products ks ys = case (ks, ys) of
         ([], [])           -> []
         (k : ks', y : ys') -> k * y : products ks' ys'
         _                  -> error "scalarProduct: the lists differ in length"

-- | The same for the number of elements that equal the first argument.
count :: FDExpr -> [FDExpr] -> FDRel -> FDExpr -> FDConstr
count x xs relation total = FDConstr $ \truth ->
  tell (related (fromEnum relation) (Variable (countOf (valueOf x) (map valueOf xs))) total) truth

-- * Solving

-- | Which variable is labelled next, how its domain is split, and in which direction.
data Option
  = LeftMost | FirstFail | FirstFailConstrained | Min | Max
  | Step | Enum | Bisect
  | Up | Down
  | All | Minimize Int | Maximize Int
  | Assumptions Int | RandomVariable Int | RandomValue Int
 deriving (Eq, Show)

-- | The values of the listed expressions, one solution in each branch.
solveFD :: [Option] -> [FDExpr] -> FDConstr -> [Int]
solveFD options expressions model =
  tell model Nothing &> optimising (concatMap objective options) xs (label options xs) &> xs
 where xs = map valueOf expressions
       objective option = case option of
         Minimize cost -> [(False, cost)]
         Maximize cost -> [(True, cost)]
         _             -> []

-- | All solutions, in order and on demand.
solveFDAll :: [Option] -> [FDExpr] -> FDConstr -> [[Int]]
solveFDAll options expressions model = allValues (solveFD options expressions model)

-- | The first solution; fails if there is none.
solveFDOne :: [Option] -> [FDExpr] -> FDConstr -> [Int]
solveFDOne options expressions model = someValue (solveFD options expressions model)
