-- `catch` inside a value: its handler runs for each error, and once if there is no outcome at all.
import Control.Search.SearchTree
import Control.Search.SetFunctions
import System.IO.Unsafe

orElse :: Int -> Int -> Int
orElse x fallback = unsafePerformIO (catch (return $! x) (\_ -> return fallback))

final :: [Int] -> Int
final (_ ++ [x]) = x

from :: Int -> Int
from n = n ? from (n + 1)

-- >>> final [2, 4, 6] `orElse` 7
-- @basis the rule in ARCHITECTURE.md, as for the other goals
-- 6

-- >>> (final [1 .. 9] > 9 &> 0) `orElse` 7 ? 8
-- @basis every branch fails
-- 7
-- 8

-- >>> (((failed ? 0) ? 1) ? (failed ? 2)) `orElse` 7 + (10 ? 20)
-- @basis each value goes on
-- 10
-- 20
-- 11
-- 21
-- 12
-- 22

-- >>> (error "a" ? 1 ? error "b" ? failed) `orElse` 7
-- @basis each error is handled
-- 7
-- 1
-- 7

-- >>> let c = 0 ? 1 in ((c > 5 &> c) `orElse` 7, c)
-- @basis the choice is made again after the handler
-- (7,0)
-- (7,1)

-- >>> let x free in ((x =:= 1 &> error "stop") `orElse` 7, x =:= 2)
-- @basis the binding is gone
-- (7,True)

-- >>> ((failed ? failed) `orElse` (failed ? error "inner") ? failed) `orElse` ((failed ? 3) `orElse` 4)
-- @basis nested handlers
-- 3

-- >>> from 0 `orElse` 7
-- @basis the values come one by one
-- @flags --search bfs --first 3
-- 0
-- 1
-- 2

-- >>> from 0 `orElse` 7
-- @basis the depth limit holds for the values
-- @flags --depth 2
-- 0
-- 1

guarded :: Int -> Int
guarded n = ((n ? n + 1 ? error "third") `orElse` 0) ? ((n > 1 &> n) `orElse` 9)

-- >>> sortValues (set1 guarded (1 ? 2))
-- @basis inside a set function, while the search outside forks
-- [0,1,2,9]
-- [0,2,2,3]

-- >>> allValuesDFS (someSearchTree (guarded 1))
-- @basis inside a search tree
-- [1,2,0,9]

count :: Int -> Int -> Int
count n total = if n == 0 then total else count (n - 1) $! total + (let x free in x =:= n &> x) `orElse` 0 + failed `orElse` 1

-- >>> count 100000 0
-- @basis a `catch` that has ended leaves nothing behind
-- @flags --max-heap 2M
-- 5000150000
