-- Top-level constants are computed once, and nothing else tells that they are.
import Control.Search.SetFunctions
import Control.Search.Unsafe (allValues)

fibs :: [Int]
fibs = 0 : 1 : zipWith (+) fibs (tail fibs)

-- Its second element fails.
holed :: [Int]
holed = map positive [1, 0, 3]
 where positive n | n > 0 = n

-- Its second element is an error.
faulty :: [Int]
faulty = map (\n -> 6 `div` n) [1, 0, 3]

holedAt, fibAt, faultyAt :: Int -> Int
holedAt n = holed !! n
fibAt n = fibs !! n
faultyAt n = faulty !! n

both :: [Int] -> Int
both xs = holedAt 1 ? xs !! 1

nested :: Int -> Int
nested n = if n == 0 then fibAt 10 else fibAt n + minValue (set1 nested (n - 1))

attempt :: Int -> IO ()
attempt x = catch (print $! x) (\_ -> putStrLn "caught")

-- >>> fibs !! 20 + minValue (set0 (0 ? 1))
-- @basis the 20th Fibonacci number
-- 6765

-- >>> [sortValues (set1 holedAt n) | n <- [0, 1, 2, 1]]
-- @basis a constant that a set function names fails inside it
-- [[1],[],[3],[]]

-- >>> isEmpty (set1 (!! 1) holed)
-- @exit 2
-- @basis a constant that a set function is handed fails outside

-- >>> isEmpty (set1 both holed)
-- @exit 2
-- @basis the argument fails outside, also if the function names the same constant

-- >>> (head holed, allValues (holed !! 1), allValues (holedAt 1), holed !! 2)
-- @basis `allValues` keeps the failures of its argument inside
-- (1,[],[],3)

-- >>> minValue (set1 fibAt (5 ? 9)) + fibAt (3 ? 12)
-- @basis 5 or 34, and 2 or 144
-- 7
-- 149
-- 36
-- 178

-- >>> nested 6
-- @basis 55 + 1 + 1 + 2 + 3 + 5 + 8
-- 75

-- >>> mapM_ attempt [faultyAt 1, minValue (set1 faultyAt 1), minValue (set1 faultyAt 1), faultyAt 1, faultyAt 2]
-- @ordered
-- @basis a part that raises an error raises it at each use
-- caught
-- caught
-- caught
-- caught
-- 2
