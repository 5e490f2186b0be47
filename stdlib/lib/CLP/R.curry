-- | Constraints over the reals, as a type of numbers whose arithmetic runs in any direction.
--
-- Equations are written with `=:=`. The comparisons `<`, `>`, `<=` and `>=` are told, not asked: each is `True`
-- or fails, so a case split is written as overlapping rules.
module CLP.R (CFloat, minimumFor, maximumFor, minimize, maximize) where

-- | A real number that may be unknown.
data CFloat = CF Float
 deriving Eq

instance Show CFloat where
  showsPrec precedence (CF x) = showsPrec precedence x

instance Ord CFloat where
  compare (CF x) (CF y) = compare x y
  CF x < CF y  = prim_CLPR_le y x
  CF x > CF y  = prim_CLPR_ge y x
  CF x <= CF y = prim_CLPR_leq y x
  CF x >= CF y = prim_CLPR_geq y x
  min x y = (x <= y &> x) ? (x > y &> y)
  max x y = (x >= y &> x) ? (x < y &> y)

instance Num CFloat where
  CF x + CF y = CF (prim_CLPR_plus y x)
  CF x - CF y = CF (prim_CLPR_minus y x)
  CF x * CF y = CF (prim_CLPR_times y x)
  negate x = 0 - x
  abs x = (x >= 0 &> x) ? (x < 0 &> negate x)
  signum x = (x > 0 &> 1) ? (x =:= 0 &> 0) ? (x < 0 &> -1)
  fromInt n = CF (fromInt n)

instance Fractional CFloat where
  CF x / CF y = CF (prim_CLPR_div y x)
  fromFloat x = CF x

instance Real CFloat where
  toFloat (CF x) = x

-- | A value that meets the constraint, and for which the function is least, or greatest; fails if there is none.
minimumFor, maximumFor :: (a -> Bool) -> (a -> CFloat) -> a
minimumFor constraint objective = prim_minimumFor constraint (toFloat . objective)
maximumFor constraint objective = prim_maximumFor constraint (toFloat . objective)

-- | The same, unified with the last argument.
minimize, maximize :: Data a => (a -> Bool) -> (a -> CFloat) -> a -> Bool
minimize constraint objective x = minimumFor constraint objective =:= x
maximize constraint objective x = maximumFor constraint objective =:= x

-- The externals are those of the package clp-pakcs. The binary ones take the right operand first.

prim_CLPR_plus, prim_CLPR_minus, prim_CLPR_times, prim_CLPR_div :: Float -> Float -> Float
prim_CLPR_plus external
prim_CLPR_minus external
prim_CLPR_times external
prim_CLPR_div external

prim_CLPR_le, prim_CLPR_leq, prim_CLPR_ge, prim_CLPR_geq :: Float -> Float -> Bool
prim_CLPR_le external
prim_CLPR_leq external
prim_CLPR_ge external
prim_CLPR_geq external

prim_minimumFor, prim_maximumFor :: (a -> Bool) -> (a -> Float) -> a
prim_minimumFor external
prim_maximumFor external
