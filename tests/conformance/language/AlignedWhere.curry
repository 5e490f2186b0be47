-- A `where` in the column of a block's items belongs to the last of them.

data Coin = Heads | Tails

instance Show Coin
where
  show Heads = "heads"
  show Tails = word
  where word = "tails"

area :: Int -> Int
area n = side * side
where side = n + 1

nested :: Int
nested = outer
 where
  outer = inner + 1
  where inner = 1

size :: Maybe Int -> Int
size m = case m of
  Nothing -> 0
  Just n  -> twice
  where twice = 2 * n

-- The standard front end refuses this one, which Haskell accepts.
scaled :: Maybe Int -> Int
scaled m = times $ case m of
  Nothing -> unit
  Just n  -> n * unit
  where unit = 10
        times n = n * unit

report :: IO ()
report = do
  let total = part + part
      where part = 4
  print (total + extra)
  where extra = 1

-- >>> (show Tails, area 2, nested, size (Just 4), scaled Nothing)
-- @basis the scopes that the standard front end 2.0 gives
-- ("tails",9,2,8,100)

-- >>> report
-- @basis the scopes that the standard front end 2.0 gives
-- 9

-- After a `where` that lines up with the items of its block, the standard front end takes the
-- new block to start five columns further left, so a further `where` may stand left of its first name.
price :: Int -> Int
price n = net n
  where net k = gross k - 1
        where gross m = m * rate
            where rate = 3

-- >>> price 4
-- 11

-- Further items may stand in that column, or under the first, and a guard anywhere right of that column.
shifted :: Int
shifted = outer
  where outer = a + b + c 1
        where a = 1
         b = 2
              c n
           | n > 0 = 3

-- >>> shifted
-- @basis either column starts an item
-- 6
