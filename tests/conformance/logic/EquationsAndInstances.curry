-- An equation that must be True keeps the meaning of instances that a user wrote, and works in set functions.

import Control.Search.SetFunctions
import Data.Functor.Identity

data Side = West | East | Anywhere

instance Eq Side where
  x == y = fcase (x, y) of
    (West, West)     -> True
    (East, East)     -> True
    (Anywhere, East) -> True

newtype Parity = Parity Int

instance Eq Parity where
  Parity m == Parity n = even (m - n)

data Odd = Odd

instance Eq Odd where
  _ == _ = False
  _ /= _ = False

data OnlyEqual = OnlyEqual

instance Eq OnlyEqual where
  (==) = \_ _ -> True
  (/=) = error "unused"

data Entry = Entry Int Parity
  deriving Eq

data Post = Post Sign
  deriving Eq

data Sign = Sign (Identity Side)
  deriving Eq

same :: Eq a => a -> a -> Bool
same x y | x == y = True

notOther :: Eq a => a -> a -> Bool
notOther x y | not (x /= y) = True

splits :: String -> String
splits text | front ++ "," ++ _ == text = front where front free

twin :: Bool -> Bool -> Int
twin x y | x == y = 1

lookUp :: Int -> [(Int, Char)] -> Char
lookUp key pairs | _ ++ [(key, value)] ++ _ == pairs = value where value free
lookUp'default _ _ = '?'

-- >>> same [Entry x (Parity 1)] [Entry 7 (Parity 3)] & (y, Parity 2) == ('y', Parity 4) where x, y free
-- @basis the written instance decides its part, and the rest binds
-- {x=7, y='y'} True

-- >>> solve (Parity 1 === Parity 3)
-- @basis === is structural
-- @exit 2

-- >>> same (Parity n) (Parity 3) where n free
-- @basis the written instance computes with n
-- @exit 2
-- @stderr suspended

-- >>> let p, q free in same p q &> [side | Post (Sign (Identity side)) <- [p, q]]
-- @basis unknowns stay apart where a written instance has a say
-- [West,West]
-- [East,East]
-- [Anywhere,East]

-- >>> let p, q free in same p q &> (p, q :: Identity [Int])
-- @basis an imported instance that is derived is structural
-- (_a,_a)

-- >>> (notOther Odd Odd, solve (not (Odd /= Odd)), same [OnlyEqual] [OnlyEqual])
-- @basis just the method that is named is called
-- (True,True,True)

-- >>> notOther [Odd] [Odd]
-- @basis the /= of lists is the negation of ==
-- @exit 2

-- >>> sortValues (set1 splits "a,b,c")
-- @basis unknowns of the set function are bound inside
-- ["a","a,b"]

-- >>> sortValues (set2 twin x y) where x, y free
-- @basis unknowns in the arguments are narrowed outside
-- {x=False, y=False} [1]
-- {x=False, y=True} []
-- {x=True, y=False} []
-- {x=True, y=True} [1]

-- >>> (isEmpty (set2 same x 1), x) =:= (b, y) & x == 2 where x, y, b free
-- @basis the set function waits for a number of its caller
-- {x=2, b=True, y=2} True

-- >>> map (`lookUp` [(1, 'a'), (2, 'b')]) [2, 3]
-- @basis the default rule applies if the equation has no solution
-- "b?"
