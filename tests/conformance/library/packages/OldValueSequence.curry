-- The externals of `Control.ValueSequence`, from the package searchtree.
module Control.ValueSequence where

external data ValueSequence _

emptyVS :: ValueSequence a
emptyVS external

addVS :: a -> ValueSequence a -> ValueSequence a
addVS external

failVS :: Int -> ValueSequence a
failVS external

(|++|) :: ValueSequence a -> ValueSequence a -> ValueSequence a
(|++|) external

vsToList :: ValueSequence a -> [a]
vsToList external

from :: Int -> ValueSequence Int
from n = addVS n (failVS 0) |++| from (n + 1)

-- >>> (take 3 (vsToList (from 1)), vsToList (emptyVS |++| addVS 'a' emptyVS))
-- @basis a sequence is a lazy list
-- ([1,2,3],"a")
