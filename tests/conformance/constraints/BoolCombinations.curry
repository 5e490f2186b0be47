-- A formula has its value as soon as all models agree, whoever asks for it.
import CLPB
import Control.Search.SetFunctions

oneOfTwo :: () -> Boolean
oneOfTwo () | x =:= (p .|| q) & satisfied (p ./= q) = x where x, p, q free

-- >>> x =:= (p .|| q) & satisfied (p ./= q) where x, p, q free
-- @basis both models make the formula true
-- {x=B 1, p=B _a, q=B _b} True

-- >>> let p, q free; x = p .&& q in (x == true, x) =:= r & (satisfied (p ./= q) ? satisfied (p .&& q)) where r free
-- @basis the thread that waits for the formula is woken
-- {r=(False,B 0)} True
-- {r=(True,B 1)} True

-- >>> let p, q free; x = simplify (p .|| q) in (x =:= x & satisfied (p ./= q)) &> show x
-- @basis the result is equivalent to the formula, also later
-- "B 1"

-- >>> selectValue (set1 oneOfTwo ())
-- @basis a value may leave a search, though its variables are open
-- B 1

-- >>> let x = oneOfTwo () in x `seq` sortValues (set1 (== true) x)
-- @basis a search gets the value from outside
-- [True]
