-- Functional, repeated, lazy and as-patterns together.

data Entry = Entry { key :: Int, text :: String }

common :: Data a => [a] -> [a] -> a
common (_ ++ [x] ++ _) (_ ++ [x] ++ _) = x

after :: Data a => a -> [a] -> a
after x (_ ++ x : y : _) = y

someJust :: [Maybe Int] -> (Maybe Int, Int)
someJust (_ ++ [whole@(Just n)] ++ _) = (whole, n)

textOf :: Int -> [Entry] -> String
textOf k (_ ++ [Entry { key = k, text = t }] ++ _) = t

inConstructor :: Maybe [Int] -> Int -> Int
inConstructor (Just (_ ++ [x])) 0 = x
inConstructor Nothing           n = n

-- The variables of one pattern binding come from one match.
halves :: [Int] -> ([Int], [Int])
halves xs = (front, back) where (front ++ back) = xs

nestedLazy :: (Int, (Int, Int)) -> (Int, Int)
nestedLazy ~(a, ~(b, _)) = (a, if a > 0 then b else 0)

wide :: Int
wide = a + j where [a, _, c, d, e, f, g, h, i, j] = [1 .. 10]

diagonal :: (Int, Int) -> Bool
diagonal p = fcase p of (x, x) -> True

-- >>> (common "abc" "xcb", after 1 [1, 2, 1, 3])
-- @basis reasoning
-- ('b',2)
-- ('b',3)
-- ('c',2)
-- ('c',3)

-- >>> (someJust [Nothing, Just 1], textOf 2 [Entry 1 "a", Entry 2 "b"], inConstructor (Just [1, 2]) 0)
-- @basis reasoning
-- ((Just 1,1),"b",2)

-- >>> halves [1]
-- @basis reasoning
-- ([],[1])
-- ([1],[])

-- >>> (nestedLazy (0, failed), nestedLazy (1, (2, failed)), wide, diagonal ((1, 1) ? (1, 2)))
-- @basis reasoning
-- ((0,0),(1,2),11,True)
