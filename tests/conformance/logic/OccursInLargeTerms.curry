-- The occurs check remembers large terms. A variable that gets into one later is still found there.
data T = Z | S T | P T T

tower :: Int -> T -> T
tower n t = if n == 0 then t else S $! tower (n - 1) t

direct, later, linked, lazily, other :: Bool
direct | big =:= tower 100 x && x =:= S big = True where big, x free
later | big =:= tower 100 x && x =:= P y z && z =:= S big = True where big, x, y, z free
linked | big =:= tower 100 x && x =:= y && y =:= S big = True where big, x, y free
lazily | big =:= tower 100 x && x =:<= id (S y) && y =:= S big = True where big, x, y free
other | ((x =:= S y) ? (x =:= Z)) && big =:= tower 100 x && y =:= S big = True where big, x, y free

-- >>> direct ? later ? linked ? lazily ? False
-- @basis each binds a variable to a term that holds it
-- False

-- >>> other
-- @basis only the first branch has the cycle
-- True

shared :: Int
shared | big =:= tower 100 c && y =:= S big = 1
 where
  big, y free
  c = Z ? S y

-- >>> shared
-- @basis only the second value of the choice holds the variable
-- 1
