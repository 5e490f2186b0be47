-- | More combinators of functions.
module Data.Function (fix, on) where

-- | The least fixed point of the function.
fix :: (a -> a) -> a
fix f = let x = f x in x

-- | Applies the second function to both arguments, and the first to the results.
on :: (b -> b -> c) -> (a -> b) -> a -> a -> c
on combine f x y = combine (f x) (f y)
