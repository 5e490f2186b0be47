-- | Boolean constraints. The connectives build formulas, which `satisfied` tells and `check` asks about.
--
-- The solver is complete: it fails as soon as no model is left, and binds what all models agree on.
module CLPB
  ( Boolean, true, false, neg, (.&&), (.||), (./=), (.==), (.<=), (.>=), (.<), (.>), count, exists
  , satisfied, check, bound, simplify, evaluate
  ) where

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
neg (B x) = B (prim_neg x)

-- | And, or, exclusive or, and equivalence.
(.&&), (.||), (./=), (.==) :: Boolean -> Boolean -> Boolean
B x .&& B y = B (prim_and y x)
B x .|| B y = B (prim_or y x)
B x ./= B y = B (prim_xor y x)
x .== y     = neg (x ./= y)

-- | The order in which false is below true; `.<=` is implication.
(.<=), (.>=), (.<), (.>) :: Boolean -> Boolean -> Boolean
x .<= y = neg x .|| y
x .>= y = x .|| neg y
x .< y  = neg x .&& y
x .> y  = x .&& neg y

-- | The number of true formulas is in the list.
count :: [Boolean] -> [Int] -> Boolean
count xs allowed = B (card allowed (map number xs))

-- | The formula holds for some value of the variable, which comes first.
exists :: Boolean -> Boolean -> Boolean
exists (B variable) (B formula) = B (prim_exists variable formula)

-- * Telling and asking

-- | Tells the formula.
satisfied :: Boolean -> Bool
satisfied (B x) = sat x

-- | `True` if the formula follows from what has been told, `False` if its negation does, and otherwise no value.
check :: Boolean -> Bool
check (B x) = prim_check x == 1

-- | Binds the variables by choices, false first.
bound :: [Boolean] -> Bool
bound xs = labeling (map number xs)

-- | An equivalent formula, which is a truth value if what has been told decides it.
simplify :: Boolean -> Boolean
simplify (B x) = B (prim_simplify x)

-- | Each value that the formula can have, false first.
evaluate :: Boolean -> Bool
evaluate formula = bound [formula] &> formula == true

-- | What the solver has for a formula: 0, 1 or a variable.
number :: Boolean -> Int
number (B x) = x

-- But for `prim_simplify`, the externals are those of the package clpbool.

prim_neg, prim_check, prim_simplify :: Int -> Int
prim_neg external
prim_check external
prim_simplify external

prim_and, prim_or, prim_xor, prim_exists :: Int -> Int -> Int
prim_and external
prim_or external
prim_xor external
prim_exists external

card :: [Int] -> [Int] -> Int
card external

sat :: Int -> Bool
sat external

labeling :: [Int] -> Bool
labeling external
