-- Functional patterns over ++, which the optimiser turns into loops: every level must agree.
import Control.Search.SetFunctions

around :: Data a => [a] -> ([a], a, [a])
around (before ++ [x] ++ after) = (before, x, after)

regrouped :: String -> (String, String)
regrouped ((a ++ "-" ++ b) ++ ".c") = (a, b)

valueOf :: Int -> [(Int, Char)] -> Char
valueOf k (_ ++ (j, v) : _) | j == k = v

afterZero :: [Int] -> [Int]
afterZero (_ ++ 0 : rest) = rest

common :: Data a => [a] -> [a] -> (Int, Int)
common (a ++ x : _) (b ++ y : _) | x === y = (length a, length b)

named :: [Int] -> ([Int], Int)
named (_ ++ end@(x : _ ++ [x])) = (end, x)

suffix :: Data a => [a] -> [a]
suffix (_ ++ ys) = ys

-- >>> around "ab"
-- ("",'a',"b")
-- ("a",'b',"")

-- >>> regrouped "x-y-z.c"
-- ("x","y-z")
-- ("x-y","z")

-- >>> valueOf 2 [(1, failed), (2, 'b'), (2, 'c')]
-- 'b'
-- 'c'

-- >>> common "ab" "bab"
-- (0,1)
-- (1,0)
-- (1,2)

-- >>> named [3, 1, 2, 1]
-- ([1,2,1],1)

-- Nothing after the match is evaluated, and the list may be endless or unknown.
-- >>> take 1 (afterZero (1 : 0 : 2 : failed))
-- [2]

-- >>> case around (1 : failed) of (_, x, _) -> x
-- 1

-- >>> let (before, x, _) = around [1 ..] in x == 3 &> before
-- @flags --first 1
-- [1,2]

-- >>> afterZero xs where xs free
-- @flags --first 2
-- {xs=0:_a} _a
-- {xs=_a:0:_b} _b

-- Passing over an element is one choice, and stopping is another.
-- >>> suffix "abc"
-- @flags --depth 2
-- "abc"
-- "bc"

-- >>> sortValues (set1 afterZero [0, 1 ? 0])
-- [[1]]
-- [[],[0]]
