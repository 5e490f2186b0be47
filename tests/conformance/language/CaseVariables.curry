-- The variable of a `case` alternative keeps its value when the body examines it first and uses it again.

data Point = Point { across :: Int, down :: Int }
newtype Flag = Flag Bool

clamp :: Int -> (Int, Bool)
clamp n = if n > 3 then clamp (n - 1) else (n, n > 1)

tagged :: Int -> (Bool, Int)
tagged n = case snd (clamp n) of
  ok -> if ok then (ok, n) else (ok, 0)

guarded :: Int -> Maybe Bool
guarded n = case n > 2 of
  ok | ok -> Just ok
  _       -> Nothing

moved :: Int -> Point
moved n = case id (Point n 2) of
  p -> p { across = down p }

unwrapped :: Int -> [Bool]
unwrapped n = case id (Flag (n > 0)) of
  Flag set -> if set then [set] else [set, set]

chosen :: (Bool, Bool)
chosen = fcase True ? False of
  side -> if side then (side, True) else (side, False)

-- >>> tagged 5
-- (True,5)

-- >>> guarded 5
-- Just True

-- >>> (across (moved 1), unwrapped 1, unwrapped 0)
-- @basis a variable stands for the scrutinee
-- (2,[True],[False,False])

-- >>> chosen
-- @basis call-time choice
-- (True,True)
-- (False,False)
