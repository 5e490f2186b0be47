-- Constraints together with waiting tests, nested searches, long propagation and very large numbers.
import CLPFD
import Control.Search.SetFunctions

divisors :: Int -> Int
divisors n | domain [a, b] 1 n & a *# b =# n & labeling [] [a, b] = a where a, b free

open :: () -> Int
open () | domain [x] 1 3 = x where x free

-- >>> let x, y free in (domain [x, y] 1 9 & (x * y) `mod` 7 =:= 5 & labeling [Minimize (x +# y)] [x, y]) &> (x, y)
-- @basis the best solution that the waiting test accepts
-- (1,5)

-- >>> let x free in (domain [x] 1 9 & indomain x) &> (length (sortValues (set1 divisors x)) == 3 &> x)
-- @basis an inner search has a store of its own
-- 4
-- 9

-- >>> take 3 (zip (sortValues (set1 divisors 12)) (sortValues (set1 divisors 18)))
-- @basis two searches keep their constraints apart
-- [(1,1),(2,2),(3,3)]

-- >>> let x free in domain [x] 5 6 &> (sortValues (set1 divisors x) =:= ds & indomain x) where ds free
-- @basis a search waits for a constrained variable from outside
-- {ds=[1,5]} True
-- {ds=[1,2,3,6]} True

-- >>> isEmpty (set1 open ())
-- @basis the open variable is not looked at
-- False

-- >>> indomain (selectValue (set1 open ()))
-- @basis a fresh variable would lose the domain
-- @stderr label it first
-- @exit 1

-- >>> (domain [x, y] 0 1000000000000 & x <# y & y <# x) ? (x =# 1 & y =# 2) where x, y free
-- @flags --search fair --first 1
-- @basis propagation takes turns with the other branches
-- {x=1, y=2} True

-- >>> (domain [x, y] 0 40000 & x <# y & y <# x) ? (x =# 1 & y =# 2) where x, y free
-- @basis propagation that takes several turns still comes to its end
-- {x=1, y=2} True

-- >>> x /=# y & allDifferent [y, z] & x =# 2 ^ 70 & y =# x +# (0 ? 1) & z =# y -# (0 ? 2) where x, y, z free
-- @basis disequalities hold for numbers of any size
-- {x=1180591620717411303424, y=1180591620717411303425, z=1180591620717411303423} True

-- >>> domain [x] 1 3 & labeling [Assumptions n] [x] where x, n free
-- @basis the last value takes no choice of its own
-- {x=1, n=1} True
-- {x=2, n=2} True
-- {x=3, n=2} True

-- >>> domain [x, y] 0 5 & sum [x, y] (=#) 7 & scalarProduct [2, 1] [x, y] (>#) 10 & count 5 [x, y] (=#) 0 where x, y free
-- @basis only one pair is left
-- {x=4, y=3} True
