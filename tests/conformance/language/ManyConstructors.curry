-- Derived instances of types with more than a few constructors, with and without fields.

data Token = Plus | Number Int | Minus | Word String Bool | Open | Close
  deriving (Eq, Ord, Show, Read)

data Note = C | D | E | F | G | A | B
  deriving (Eq, Ord, Show, Read, Enum, Bounded)

newtype Age = Age { years :: Int }
  deriving (Eq, Ord, Show, Read)

tokens :: [Token]
tokens = [Plus, Number 1, Number 2, Minus, Word "a" True, Word "b" False, Open, Close]

-- Every relation agrees with the positions in a list that is sorted.
agrees :: Ord a => [a] -> Bool
agrees xs = and [relations x y == relations i j | (x, i) <- numbered, (y, j) <- numbered]
 where numbered = zip xs [0 :: Int ..]
       relations :: Ord b => b -> b -> (Ordering, [Bool])
       relations a b = (compare a b, [a == b, a /= b, a < b, a <= b, a > b, a >= b])

-- >>> (agrees tokens, agrees [C ..], agrees [Age 1, Age 2], read (show tokens) == tokens, years (read (show (Age 3))))
-- @basis reasoning
-- (True,True,True,True,3)

-- >>> ([B, G ..], [minBound, E ..], succ C, (Age 1) { years = 2 })
-- @basis reasoning
-- ([B,G,E,C],[C,E,G,B],D,Age 2)

-- >>> (n > G) &> n where n free
-- @basis reasoning
-- {n=A} A
-- {n=B} B

-- >>> solve (id (t === Number 3)) where t free
-- @basis the number is compared rigidly
-- @exit 2

-- >>> solve (t === Number 3) where t free
-- @basis an equation that must be True binds
-- {t=Number 3} True
