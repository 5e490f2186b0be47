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
