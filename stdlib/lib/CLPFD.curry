-- | Constraints over finite domains, on ordinary free variables of type `Int`.
--
-- A relation is told, not asked: it is `True` or fails. [The manual](constraints.md) has examples, and says
-- what the options do.
module CLPFD
  ( domain, (+#), (-#), (*#), (=#), (/=#), (<#), (<=#), (>#), (>=#)
  , allDifferent, all_different, sum, scalarProduct, count
  , Constraint, (#=#), (#/=#), (#<#), (#<=#), (#>#), (#>=#), neg, (#/\#), (#\/#), (#=>#), (#<=>#), solve
  , LabelingOption (..), labeling, indomain
  ) where

import Prelude hiding (solve)
import CLP.FD.Solver (optimising)

infixl 7 *#
infixl 6 +#, -#
infix 4 =#, /=#, <#, <=#, >#, >=#
infix 4 #=#, #/=#, #<#, #<=#, #>#, #>=#
infixr 3 #/\#
infixr 2 #\/#
infixr 1 #=>#, #<=>#

-- * Arithmetic

-- | Each lies between the bounds, which are included.
domain :: [Int] -> Int -> Int -> Bool
domain xs low high = prim_domain xs low high

-- | The sum, the difference and the product; either side may be unknown.
(+#), (-#), (*#) :: Int -> Int -> Int
x +# y = prim_FD_plus y x
x -# y = prim_FD_minus y x
x *# y = prim_FD_times y x

-- | Equal, and different.
(=#), (/=#) :: Int -> Int -> Bool
x =# y  = prim_FD_equal y x
x /=# y = prim_FD_notequal y x

-- | Less, at most, greater, and at least.
(<#), (<=#), (>#), (>=#) :: Int -> Int -> Bool
x <# y  = prim_FD_le y x
x <=# y = prim_FD_leq y x
x ># y  = prim_FD_ge y x
x >=# y = prim_FD_geq y x

-- * Constraints on lists

-- | No two are equal.
allDifferent, all_different :: [Int] -> Bool
allDifferent xs  = prim_allDifferent xs
all_different xs = prim_allDifferent xs

-- | The sum is in the relation, such as `(=#)`, to the last argument.
sum :: [Int] -> (Int -> Int -> Bool) -> Int -> Bool
sum xs relation total = prim_sum xs relation total

-- | The same for the sum of products with known factors, which come first.
scalarProduct :: [Int] -> [Int] -> (Int -> Int -> Bool) -> Int -> Bool
scalarProduct factors xs relation total = prim_scalarProduct factors xs relation total

-- | The same for the number of elements that equal the first argument.
count :: Int -> [Int] -> (Int -> Int -> Bool) -> Int -> Bool
count x xs relation total = prim_count x xs relation total

-- * Formulas

-- | A formula that has not been told.
data Constraint
  = FDEqual Int Int | FDNotEqual Int Int
  | FDGreater Int Int | FDGreaterOrEqual Int Int | FDLess Int Int | FDLessOrEqual Int Int
  | FDNeg Constraint | FDAnd Constraint Constraint | FDOr Constraint Constraint
  | FDImply Constraint Constraint | FDEquiv Constraint Constraint

-- | The relations, as formulas.
(#=#), (#/=#), (#<#), (#<=#), (#>#), (#>=#) :: Int -> Int -> Constraint
x #=# y  = FDEqual x y
x #/=# y = FDNotEqual x y
x #<# y  = FDLess x y
x #<=# y = FDLessOrEqual x y
x #># y  = FDGreater x y
x #>=# y = FDGreaterOrEqual x y

-- | The negation.
neg :: Constraint -> Constraint
neg c = FDNeg c

-- | Conjunction, disjunction, implication and equivalence.
(#/\#), (#\/#), (#=>#), (#<=>#) :: Constraint -> Constraint -> Constraint
c #/\# d  = FDAnd c d
c #\/# d  = FDOr c d
c #=># d  = FDImply c d
c #<=># d = FDEquiv c d

-- | Tells a formula, without a choice.
solve :: Constraint -> Bool
solve c = prim_solve_reify c

-- * Labelling

-- | Which variable is labelled next, how its domain is split, in which direction, and which solutions are wanted.
data LabelingOption
  = LeftMost | FirstFail | FirstFailConstrained | Min | Max
  | Step | Enum | Bisect
  | Up | Down
  | All | Minimize Int | Maximize Int
  | Assumptions Int | RandomVariable Int | RandomValue Int
 deriving (Eq, Show)

-- | Binds every variable, by choices. Their domains must be finite.
labeling :: [LabelingOption] -> [Int] -> Bool
labeling options xs = optimising (concatMap objective options) xs (prim_labeling options xs)
 where objective option = case option of
         Minimize cost -> [(False, cost)]
         Maximize cost -> [(True, cost)]
         _             -> []

-- | Binds the variable to each of its values, in ascending order.
indomain :: Int -> Bool
indomain x = prim_indomain x

-- The externals are those of the package clp-pakcs. The binary ones take the right operand first.

prim_FD_plus, prim_FD_minus, prim_FD_times :: Int -> Int -> Int
prim_FD_plus external
prim_FD_minus external
prim_FD_times external

prim_FD_equal, prim_FD_notequal, prim_FD_le, prim_FD_leq, prim_FD_ge, prim_FD_geq :: Int -> Int -> Bool
prim_FD_equal external
prim_FD_notequal external
prim_FD_le external
prim_FD_leq external
prim_FD_ge external
prim_FD_geq external

prim_domain :: [Int] -> Int -> Int -> Bool
prim_domain external

prim_allDifferent :: [Int] -> Bool
prim_allDifferent external

prim_sum :: [Int] -> (Int -> Int -> Bool) -> Int -> Bool
prim_sum external

prim_scalarProduct :: [Int] -> [Int] -> (Int -> Int -> Bool) -> Int -> Bool
prim_scalarProduct external

prim_count :: Int -> [Int] -> (Int -> Int -> Bool) -> Int -> Bool
prim_count external

prim_solve_reify :: Constraint -> Bool
prim_solve_reify external

prim_labeling :: [LabelingOption] -> [Int] -> Bool
prim_labeling external

prim_indomain :: Int -> Bool
prim_indomain external
