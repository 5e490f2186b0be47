-- An equation that must be True binds unknowns, numbers and characters included.

data Shape = Dot | Circle Float | Label Char Int
  deriving Eq

newtype Age = Age Int
  deriving Eq

data Rose = Rose Int [Rose]
  deriving Eq

final :: [Int] -> Int
final xs | front ++ [x] == xs = x where front, x free

afterColon :: String -> String
afterColon text | key ++ ":" ++ value == text = value where key, value free

doubled :: Int
doubled | x === 4 & x + x === y = y where x, y free

both :: (Int, Int)
both | x == 2 && y == x + 1 = (x, y) where x, y free

finalOf :: (Data a, Eq a) => [a] -> a
finalOf xs | front ++ [x] == xs = x where front, x free

same :: Eq a => a -> a -> Bool
same x y | x == y = True

notOther :: Ord a => a -> a -> Bool
notOther x y | not (x /= y) = True

identical :: Data a => a -> a -> Bool
identical x y | x === y = True

sign :: Int -> Int
sign n | n == 0 = 0
       | n == 1 = 1

orFailed :: Int -> String
orFailed n | n == 1    = "one"
           | otherwise = failed

fallsThrough :: Int -> Int
fallsThrough n = case () of
  _ | n == 1 -> 1
  _          -> 2

-- >>> (final [5, 6, 7], doubled, both)
-- @basis PAKCS turns each equation into a unification
-- (7,8,(2,3))

-- >>> afterColon "a:b:c"
-- @basis PAKCS turns the equation into a unification
-- "b:c"
-- "c"

-- >>> (finalOf "abc", finalOf [1.5, 2.5], finalOf [(1, "a"), (2, "bc")], finalOf [Dot, Label 'x' 3], finalOf [Age 4])
-- @basis a dictionary solves as its instance does
-- ('c',2.5,(2,"bc"),Label 'x' 3,Age 4)

-- >>> same (Rose 1 [Rose a []]) (Rose b [Rose 2 c]) & notOther (Just d) (Just 'd') & identical [Left e] [Left 2.5 :: Either Float ()] where a, b, c, d, e free
-- @basis each unknown has one value that makes the sides equal
-- {a=2, b=1, c=[], d='d', e=2.5} True

-- >>> solve (x == 2 ^ 70) & (solve $ y == 'y') & (z === 0.5 &> True) & cond (not (w /== 3)) True where x, y, z, w free
-- @basis each of these needs True
-- {x=1180591620717411303424, y='y', z=0.5, w=3} True

-- >>> solve (not (a /= 1 || b /= 2) && (False || c == 3) && (let n = 4 in if n > 0 then d == n else False)) where a, b, c, d free
-- @basis each part has one useful value
-- {a=1, b=2, c=3, d=4} True

-- >>> solve (x == 1 ? case [2] of { [] -> False; n : _ -> x == n }) where x free
-- @basis both alternatives must be True
-- {x=1} True
-- {x=2} True

-- >>> (orFailed x, if y == 2 then 'y' else failed) where x, y free
-- @basis False leads to failed
-- {x=1, y=2} ("one",'y')

-- >>> x + 1 == y & x == z & z == 1 where x, y, z free
-- @basis a binding wakes what waits for it
-- {x=1, y=2, z=1} True

-- >>> let x free in doSolve (x == 'a') >> print x
-- @basis doSolve needs True
-- 'a'

-- Where False can lead to an answer, an equation waits.

-- >>> sign n where n free
-- @basis the first guard is not the last
-- @exit 2
-- @stderr suspended

-- >>> fallsThrough n where n free
-- @basis another alternative follows
-- @exit 2
-- @stderr suspended

-- >>> solve (x == 1 || True) where x free
-- @basis the left side may be False
-- @exit 2
-- @stderr suspended

-- >>> solve (not (x == 1)) where x free
-- @basis no binding says that two numbers differ
-- @exit 2
-- @stderr suspended

-- Two unknowns become one.

-- >>> same xs ys && same ys [1, 2] where xs, ys free
-- @basis the search ends, as with =:=
-- {xs=[1,2], ys=[1,2]} True

-- >>> let s, t free in solve (s == t && t === Rose 1 []) &> s
-- @basis the search ends, as with =:=
-- Rose 1 []

-- >>> let x, y free in identical x y &> (x, y :: [Rose])
-- @basis one answer stands for all
-- (_a,_a)

-- What narrowing finds is still found.

-- >>> let x, y free in same x y &> if x then 1 else 0
-- @basis narrowing gives both values to the if
-- 0
-- 1

-- >>> let x free in solve (x == x) &> show (x :: Maybe Bool)
-- @basis narrowing gives three values
-- "Nothing"
-- "Just False"
-- "Just True"

-- >>> solve (x == (if x then True else True)) where x free
-- @basis the left side is narrowed, which wakes the right
-- {x=True} True

-- >>> let x, y free in (same x y && x =:= Just _) &> case y of Just b -> if b then 1 else 0
-- @basis narrowing reaches the field
-- 0
-- 1

-- >>> (let xs, ys, n free in same xs (ys :: [Int]) && n > (0 :: Int)) ? True
-- @basis the first alternative suspends, and ends
-- True

-- The comparison is as lazy as ever, and NaN equals nothing.

-- >>> let ones = 1 : ones in same (1, error "unused") (2, 'a') ? same ones [1, 2] ? same [1 ..] [x, 3] ? same x 5 where x free
-- @basis each stops at the first difference
-- {x=5} True

-- >>> let { nan = 0 / 0 :: Float; box = [nan] } in same nan nan ? same box box ? same _ nan ? identical _ box ? same 0.0 (-0.0)
-- @basis IEEE 754
-- True
