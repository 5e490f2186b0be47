-- | Constraints over the reals, on ordinary free variables of type `Float`. Equations are written with `=:=`.
--
-- Linear constraints are decided exactly, and a product of two unknowns waits until one is known.
module CLPR
  ( (+.), (-.), (*.), (/.), (<.), (>.), (<=.), (>=.), i2f, minimumFor, maximumFor, minimize, maximize
  ) where

infixl 7 *., /.
infixl 6 +., -.
infix 4 <., >., <=., >=.

-- | The sum, the difference, the product and the quotient; either side may be unknown.
(+.), (-.), (*.), (/.) :: Float -> Float -> Float
x +. y = prim_CLPR_plus y x
x -. y = prim_CLPR_minus y x
x *. y = prim_CLPR_times y x
x /. y = prim_CLPR_div y x

-- | Less, greater, at most and at least. They are told, not asked: each is `True` or fails.
(<.), (>.), (<=.), (>=.) :: Float -> Float -> Bool
x <. y  = prim_CLPR_le y x
x >. y  = prim_CLPR_ge y x
x <=. y = prim_CLPR_leq y x
x >=. y = prim_CLPR_geq y x

-- | An integer as a real; waits for its argument.
i2f :: Int -> Float
i2f n = prim_CLPR_i2f n

-- | A value that meets the constraint, and for which the function is least, or greatest; fails if there is none.
minimumFor, maximumFor :: (a -> Bool) -> (a -> Float) -> a
minimumFor external
maximumFor external

-- | The same, unified with the last argument.
minimize, maximize :: Data a => (a -> Bool) -> (a -> Float) -> a -> Bool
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

prim_CLPR_i2f :: Int -> Float
prim_CLPR_i2f external
