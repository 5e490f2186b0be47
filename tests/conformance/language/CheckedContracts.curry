{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=contracts #-}
-- Under the pragma that asks for contracts, a call that breaks one is an error.
import Control.Search.SetFunctions

half :: Int -> Int
half n = n `div` 2

half'pre :: Int -> Bool
half'pre n = even n

-- >>> half 7
-- @exit 1
-- @stderr the precondition of `half` is violated
-- @basis currypp wraps the operation in a check; the test suite of currypp expects such errors

-- >>> half (2 ? 4)
-- 1
-- 2
-- @basis the check and the operation share the choice

-- >>> catch (print (half 7)) (\_ -> putStrLn "caught")
-- caught
-- @basis a violation is an ordinary error

countDown n = if n == 0 then 0 else countDown (n - 2)

countDown'pre n = n >= (0 :: Int)

-- >>> countDown 3
-- @exit 1
-- @basis recursive calls are checked too

largest :: Ord a => [a] -> a
largest = head

largest'post :: Ord a => [a] -> a -> Bool
largest'post xs x = all (<= x) xs

-- >>> largest "ba"
-- 'b'
-- @basis the postcondition holds

-- >>> largest "ab"
-- @exit 1
-- @stderr the postcondition of `largest` is violated
-- @basis 'b' is larger than the result

data Coin = Heads | Tails | Edge

toss :: Int -> Coin
toss 0 = Heads ? Tails
toss'default _ = Edge

toss'spec :: Int -> Coin
toss'spec _ = Tails ? Heads ? Heads

toss'spec'pre :: Int -> Bool
toss'spec'pre n = n < 2

-- >>> toss 0
-- Heads
-- Tails
-- @basis each result is among the values of the specification, and comes as often as without the check

-- >>> isEmpty (set1 toss 0)
-- False
-- @basis the check also works inside a set function

-- >>> toss 1
-- @exit 1
-- @stderr the specification of `toss` is violated
-- @basis `Edge` is no value of the specification

-- >>> toss 2
-- Edge
-- @basis the specification says nothing where its precondition does not hold

(//) :: Int -> Int -> Int
a // b = a `div` b

op_x2F2F'pre :: Int -> Int -> Bool
op_x2F2F'pre a b = a `mod` b == 0

-- >>> 7 // 2
-- @exit 1
-- @stderr the precondition of `//` is violated
-- @basis the contracts of an operator are named by its character codes
