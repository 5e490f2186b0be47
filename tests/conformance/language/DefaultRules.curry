{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}
-- A default rule applies if no other rule does, and a DET result is one value for each choice of arguments.

find :: (Data k, Data v) => k -> [(k, v)] -> Maybe v
find key (_ ++ [(key, value)] ++ _) = Just value
find'default _ _ = Nothing

zipped :: [a] -> [b] -> [(a, b)]
zipped (x : xs) (y : ys) = (x, y) : zipped xs ys
zipped'default _ _ = []

sign :: Int -> String
sign n | n > 0 = "positive"
sign n | n == 0 = failed
sign'default n | n < -9 = "very negative"
               | otherwise = "negative"

isUnit :: Bool -> Bool
isUnit True = True
isUnit'default _ = False

sorted :: [Int] -> DET [Int]
sorted (xs ++ [x, y] ++ ys) | x > y = sorted (xs ++ [y, x] ++ ys)
sorted'default xs = xs

-- >>> (find 2 [(1, 'a'), (2, 'b'), (2, 'c')], find 3 [(1, 'a')], zipped "ab" [1, 2, 3])
-- @basis reasoning
-- (Just 'b',Nothing,[('a',1),('b',2)])
-- (Just 'c',Nothing,[('a',1),('b',2)])

-- A rule applies when its patterns and a guard do, even if its result has no value.

-- >>> sign (1 ? 0 ? -1 ? -10)
-- @basis reasoning
-- "positive"
-- "negative"
-- "very negative"

-- >>> isUnit b where b free
-- @basis reasoning
-- {b=True} True
-- {b=False} False

-- >>> sorted ([4, 3, 2, 1] ? [6, 5])
-- @basis reasoning
-- [1,2,3,4]
-- [5,6]
