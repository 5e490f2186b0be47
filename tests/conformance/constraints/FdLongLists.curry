-- Sums and counts of many terms, wide domains with holes, and offsets in `allDifferent`.
import CLPFD
import Control.Search.SetFunctions

unknowns :: Int -> [Int]
unknowns n = map (\_ -> unknown) [1 .. n]

-- The number of ways to meet a constraint with `n` bits.
ways :: Int -> ([Int] -> Bool) -> Int
ways n constraint = length (sortValues (set1 labelled n))
 where labelled size | domain xs 0 1 & constraint xs & labeling [] xs = xs where xs = unknowns size

queens :: Int -> [Int]
queens n | domain qs 1 n & all allDifferent [qs, zipWith (+#) qs [1 ..], zipWith (-#) qs [1 ..]] & labeling [] qs = qs
 where qs = unknowns n

-- >>> map (ways 70) [\xs -> sum xs (=#) 1, \xs -> foldr1 (+#) xs ># 68, \xs -> count 0 xs (<=#) 1]
-- @basis one bit of 70, or at most one
-- [70,71,71]

-- >>> ways 70 (\xs -> scalarProduct [1 .. 70] xs (=#) 10)
-- @basis the partitions of 10 into different parts
-- 10

-- >>> ways 70 (\xs -> sum xs (<=#) 1 & CLPFD.solve (foldr1 (+#) xs #/=# 1 #\/# head xs #=# 1))
-- @basis no bit, or the first
-- 2

-- >>> let xs = unknowns 70 in (domain xs (2 ^ 60) (2 ^ 60 + 1) & sum xs (=#) (70 * 2 ^ 60 + 1) & labeling [] xs) &> xs !! 69
-- @flags --first 1
-- @ordered
-- @basis the last term makes up the sum, whose parts do not fit a machine word
-- 1152921504606846977

-- >>> let xs = unknowns 300 in (sum xs (=#) total & domain xs 1 2 & labeling [Down] xs) &> () where total free
-- @flags --first 2
-- @ordered
-- @basis the total follows the labelling
-- {total=600} ()
-- {total=599} ()

-- >>> domain [x] 0 200 & y =# x +# 70 & z =# 5 -# x & all (x /=#) ([1 .. 99] ++ [101 .. 199]) & y >=# 71 & z >=# (-194) where x, y, z free
-- @basis only 100 is left
-- {x=100, y=170, z=-95} True

-- >>> queens 6
-- @basis the four solutions
-- [2,4,6,1,3,5]
-- [3,6,2,5,1,4]
-- [4,1,5,2,6,3]
-- [5,3,1,6,4,2]

-- >>> allDifferent [x, x +# 1, y -# 1] & x =# 2 ^ 70 & y =# x +# (1 ? 2 ? 3) where x, y free
-- @basis offsets hold for numbers of any size
-- {x=1180591620717411303424, y=1180591620717411303427} True

-- >>> allDifferent [x +# 1, y, x +# 1] where x, y free
-- @basis two elements are the same
-- @exit 2

-- >>> let a, b free; s = a +# b in (domain [a, b] 1 4 & (s =# 5 ? (3 <# s & s <# 5))) &> s + 1
-- @basis a sum with one value is bound, though its terms are open
-- 6
-- 5
