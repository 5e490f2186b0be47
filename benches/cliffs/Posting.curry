-- Models of n constraints, for each solver.
import qualified CLP.FD as Model
import CLPB
import CLPFD
import CLPR

unknowns :: Data a => Int -> [a]
unknowns n = map (\_ -> unknown) [1 .. n]

chained :: (a -> a -> Bool) -> [a] -> Bool
chained related xs = and (zipWith related xs (tail xs))

-- Integers, told one by one.
different, ordered, rising, spaced, total :: Int -> Bool
different n = let xs = unknowns n in domain xs 1 2 & chained (/=#) xs & head xs =:= 1
ordered n   = let xs = unknowns n in domain xs 1 n & chained (<=#) xs & last' xs =:= 1
rising n    = let xs = unknowns n in domain xs 1 n & chained (<#) xs
spaced n    = let xs = unknowns n in domain xs 0 (2 * n - 2) & chained (\x y -> x >=# y +# 2) xs
total n     = let xs = unknowns n in domain xs 0 1 & foldr (+#) 0 xs =# n

-- Integers, as one model.
ascending :: Int -> Int
ascending n = let xs = take n (Model.domain 1 n)
              in last' (Model.solveFD [] xs (Model.andC (zipWith (Model.<#) xs (tail xs))))

-- Reals.
equations, inequalities, falling, summed :: Int -> Bool
equations n    = let xs = unknowns n in chained (\x y -> y =:= x +. 1) xs & head xs =:= 0
inequalities n = let xs = unknowns n in all (>=. 0) xs & chained (\x y -> x +. 1 <=. y) xs
falling n      = let xs = unknowns n in all (>=. 0) xs & chained (\x y -> x >=. y +. 1) xs
summed n       = let xs = unknowns n in all (>=. 0) xs & foldr (+.) 0 xs =:= 0

-- Booleans.
implications, clauses :: Int -> Bool
implications n = let xs = unknowns n in chained (\x y -> satisfied (x .<= y)) xs & satisfied (head xs)
clauses n      = let xs = unknowns n in satisfied (foldr (.&&) true (zipWith (.||) xs (tail xs)))

last' :: [a] -> a
last' = head . reverse
