-- An accumulator may be evaluated ahead, but whatever can be observed comes in lazy order.
import Control.Search.SetFunctions
import Control.Search.Unsafe (allValues)
import System.IO.Unsafe (unsafePerformIO)

addUp :: [Int] -> Int -> Int
addUp []       total = total
addUp (x : xs) total = addUp xs (total + twice x)

twice :: Int -> Int
twice n = if n <= 0 then 2 * n else 2 + twice (n - 1)

spin :: Int -> Int
spin n = if n < 0 then n else spin (n + 1)

say :: String -> a -> a
say line x = unsafePerformIO (putStrLn line >> return x)

orElse :: Int -> IO ()
orElse x = catch (print $! x) print

-- >>> addUp ((1 ? 2) : ([10] ? [20])) 0
-- @basis the list is walked before its elements are needed, as for the other goals
-- @ordered
-- 22
-- 24
-- 42
-- 44

-- >>> orElse (addUp (error "element" : 1 `div` 0 : failed : error "list") 0)
-- @basis the list is walked first
-- i/o error: list

-- >>> addUp (spin 0 : [1 .. 500] ++ failed) 0 ? 7
-- @basis an endless element is never needed
-- 7

-- >>> let x free in addUp (x : (x =:= 3 &> [])) 0
-- @basis the element is bound before it is needed
-- 6

-- >>> let x free in addUp ((x =:= 1 &> 5) : (x =:= 2 &> error "list")) 0
-- @basis the element must not bind first
-- @exit 1
-- @stderr list

-- >>> addUp (say "element" 1 : say "list" []) 0
-- @basis the list is walked first
-- @ordered
-- list
-- element
-- 2

-- >>> addUp [3, 100000, 5 ? 6, 70000] 0
-- @basis work that was interrupted is taken up again, in each branch
-- 340016
-- 340018

-- >>> sortValues (set2 addUp (map (+ 1) [1, 2 ? 3]) 0)
-- @basis the choice in the argument stays outside
-- [10]
-- [12]

later :: [Int] -> Int -> [Int]
later []       total = total `seq` []
later [x]      total = let values = allValues total in length values `seq` total `seq` x : values
later (x : y : xs) total = later (y : xs) (total + twice x)

-- >>> later [2, 3 ? 4, 0] 0
-- @basis a half-evaluated value is copied into a search like any other
-- [0,10,12]
-- [0,10,12]

-- >>> let b = (True ? True) ? True in (5 ? addUp [if b then 0 else 1, 0] 0, if b then 4 else 3)
-- @basis one branch has made the choice that another comes to ahead; there are three ways for each side
-- (5,4)
-- (5,4)
-- (5,4)
-- (0,4)
-- (0,4)
-- (0,4)
