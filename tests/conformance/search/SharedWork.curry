-- A costly value is computed once for all branches, wherever the optimiser would like to put it.
-- One `slow 2000` takes a few thousand steps, and forty would pass the limit.

slow :: Int -> Int
slow n = if n == 0 then 0 else 1 + slow (n - 1)

pick :: Int
pick = anyOf [1 .. 40]

-- The value is used once, in a function that is inlined.
shifted :: Int -> Int
shifted offset = case pick of
  k | k > 0 -> k + offset

-- The choice comes in as an argument.
bound :: Int -> Int
bound k | k > 0 = k + big
 where big = slow 2000

-- Both arguments are needed, the choice first.
climb :: Int -> Int -> Int
climb low high = if low >= high then low else climb (low + 2000) high

-- >>> solve (shifted (slow 2000) == 2040)
-- @flags --search dfs --max-steps 20000
-- True

-- >>> solve (pick + slow 2000 == 2040)
-- @flags --search dfs --max-steps 20000
-- True

-- >>> solve (bound pick == 2040)
-- @flags --search dfs --max-steps 20000
-- True

-- >>> solve (climb pick (slow 2000) == 2040)
-- @flags --search dfs --max-steps 20000
-- True
