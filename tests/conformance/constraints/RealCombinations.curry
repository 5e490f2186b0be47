-- Reals together with set functions, waiting threads and the other solvers.
import CLPFD (domain, indomain)
import CLPR
import Control.Search.SetFunctions

half :: Float -> Float
half y | x +. x =:= y +. (0 ? 1) = x where x free

-- >>> sortValues (set1 half (1 ? 4))
-- @basis the argument's choice stays outside
-- [0.5,1.0]
-- [2.0,2.5]

-- >>> y =:= sqrt x & x -. 1 =:= 8 where x, y free
-- @basis the solver wakes the waiting thread
-- {y=3.0, x=9.0} True

-- >>> domain [n] 1 3 & 2 *. x =:= i2f n & x >. 0.5 & indomain n where n, x free
-- @basis each solver keeps its own variables
-- {n=2, x=1.0} True
-- {n=3, x=1.5} True

-- >>> x +. 0.1 =:= 0.3 where x free
-- @basis decimals are exact
-- {x=0.2} True

-- >>> z =:= 6 /. x & x =:= (0 ? 4) where x, z free
-- @basis a quotient waits for its divisor, which is not 0
-- {z=1.5, x=4.0} True

-- >>> minimumFor (\x -> x >. 1) id
-- @basis a strict bound is never reached
-- @exit 2

-- The result of an operator has its value as soon as the constraints fix it, also while its operands are open.

-- >>> s =:= x +. y & 2 *. x +. 2 *. y =:= 6 where s, x, y free
-- @basis half of the equation
-- {s=3.0, x=_a, y=_b} True

-- >>> let x, y free in r =:= sqrt (x +. y) & x =:= (4 ? 9) -. y where r free
-- @basis the thread that waits for the sum is woken
-- {r=2.0} True
-- {r=3.0} True

-- >>> sortValues (set1 (\n -> let x free in x +. n -. x) 2)
-- @basis a value may leave a search, though its operand is open
-- [2.0]

-- >>> let xs = map (\_ -> unknown) [1 .. 40] in (and (zipWith (<=.) xs (tail xs ++ [head xs])) & foldr (+.) 0 xs =:= 60) &> xs !! 20
-- @basis a ring of inequalities makes them all equal
-- 1.5
