-- | Boolean constraints. The connectives build formulas, which `satisfied` tells and `check` asks about.
--
-- The solver is complete: it fails as soon as no model is left, and binds what all models agree on.
module CLPB
  ( Boolean, true, false, neg, (.&&), (.||), (./=), (.==), (.<=), (.>=), (.<), (.>), count, exists
  , satisfied, check, bound, simplify, evaluate
  ) where

import System.IO.Unsafe (isVar)

infixr 3 .&&
infixr 2 .||
infix 1 ./=, .==

-- * Formulas

-- | A truth value, a variable or a formula.
data Boolean = B Int
 deriving (Eq, Show)

-- | The truth values.
true, false :: Boolean
true  = B 1
false = B 0

-- | The negation.
neg :: Boolean -> Boolean
neg x = x ./= true

-- | And, or, exclusive or, and equivalence.
(.&&), (.||), (./=), (.==) :: Boolean -> Boolean -> Boolean
B x .&& B y = B (both x y)
B x .|| B y = B (atLeastOne x y)
B x ./= B y = B (differing x y)
B x .== B y = B (agreeing x y)

-- | The order in which false is below true; `.<=` is implication.
(.<=), (.>=), (.<), (.>) :: Boolean -> Boolean -> Boolean
B x .<= B y = B (implying x y)
B x .>= B y = B (implying y x)
B x .< B y  = B (onlyFirst y x)
B x .> B y  = B (onlyFirst x y)

-- | The number of true formulas is in the list.
count :: [Boolean] -> [Int] -> Boolean
count xs allowed = foldr (.||) false [exactly | (n, exactly) <- zip [0 ..] counts, n `elem` allowed]
 where
  -- For each number that matters, the formula that says that just so many are true.
  counts        = foldr include (true : replicate (min (length xs) (foldr max 0 allowed)) false) xs
  include x row = zipWith (\same fewer -> x .&& fewer .|| same .> x) row (false : row)

-- | The formula holds for some value of the variable, which comes first.
exists :: Boolean -> Boolean -> Boolean
exists (B variable) (B formula) = B (quantified variable formula)

-- * Telling and asking

-- | Tells the formula.
satisfied :: Boolean -> Bool
satisfied (B x) = tellEqual x 1

-- | `True` if the formula follows from what has been told, `False` if its negation does, and otherwise no value.
check :: Boolean -> Bool
check formula = case simplify formula of
  B x -> not (isVar x) &> x == 1

-- | Binds the variables by choices, false first.
bound :: [Boolean] -> Bool
bound []         = True
bound (B x : xs) = (if isVar x then tellEqual x 0 ? tellEqual x 1 else True) &> bound xs

-- | An equivalent formula, which is a truth value if what has been told decides it.
simplify :: Boolean -> Boolean
simplify (B x) = B (verdictOr x x)

-- | Each value that the formula can have, false first.
evaluate :: Boolean -> Bool
evaluate formula = bound [formula] &> formula == true

both, atLeastOne, differing, agreeing, implying, onlyFirst, quantified, verdictOr :: Int -> Int -> Int
both external
atLeastOne external
differing external
agreeing external
implying external
onlyFirst external
quantified external
verdictOr external

tellEqual :: Int -> Int -> Bool
tellEqual external
