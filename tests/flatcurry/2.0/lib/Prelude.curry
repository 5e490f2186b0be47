-- A small Prelude whose externals are those of base 3.4.0.
module Prelude where

infixl 7 *, `div`
infixl 6 +, -
infixr 5 ++
infix  4 ===, <=, =:=, =:<=
infixr 3 &&
infixl 1 >>=, >>
infixr 0 ?, &, $#, $!, $##

external data Int
external data Float
external data Char
external data IO a

data Bool = False | True
data IOError = IOError [Char] | UserError [Char] | FailError [Char] | NondetError [Char]

class Data a where
  (===) :: a -> a -> Bool
  aValue :: a

instance Data Int where
  x === y = (prim_eqInt $# y) $# x
  aValue = failed

instance Data Char where
  _ === _ = failed
  aValue = failed

instance Data a => Data [a] where
  _ === _ = failed
  aValue = failed

class Num a where
  (+), (-), (*) :: a -> a -> a
  fromInt :: Int -> a

instance Num Int where
  x + y = (prim_plusInt $# y) $# x
  x - y = (prim_minusInt $# y) $# x
  x * y = (prim_timesInt $# y) $# x
  fromInt n = n

(<=) :: Int -> Int -> Bool
x <= y = (prim_ltEqInt $# y) $# x

div :: Int -> Int -> Int
div x y = (prim_divInt $# y) $# x

(?) :: a -> a -> a
x ? _ = x
_ ? y = y

(&&) :: Bool -> Bool -> Bool
True  && b = b
False && _ = False

(++) :: [a] -> [a] -> [a]
[]       ++ ys = ys
(x : xs) ++ ys = x : xs ++ ys

-- Not the library's `map`: this one also reverses.
map :: (a -> b) -> [a] -> [b]
map _ []       = []
map f (x : xs) = map f xs ++ [f x]

($#) :: (a -> b) -> a -> b
f $# x = f $! ensureNotFree x

(=:=), (=:<=) :: Data a => a -> a -> Bool
x =:= y  = constrEq x y
x =:<= y = nonstrictEq x y

unknown :: Data a => a
unknown = let x free in x

error :: [Char] -> a
error message = prim_error $## message

(>>=) :: IO a -> (a -> IO b) -> IO b
(>>=) = bindIO

(>>) :: IO a -> IO b -> IO b
m >> n = m >>= \_ -> n

putStrLn :: [Char] -> IO ()
putStrLn []       = prim_putChar '\n'
putStrLn (c : cs) = (prim_putChar $# c) >> putStrLn cs

prim_plusInt, prim_minusInt, prim_timesInt, prim_divInt :: Int -> Int -> Int
prim_plusInt, prim_minusInt, prim_timesInt, prim_divInt external

prim_eqInt, prim_ltEqInt :: Int -> Int -> Bool
prim_eqInt, prim_ltEqInt external

prim_showIntLiteral :: Int -> [Char]
prim_showIntLiteral external

prim_showStringLiteral :: [Char] -> [Char]
prim_showStringLiteral external

prim_readNatLiteral :: [Char] -> [(Int, [Char])]
prim_readNatLiteral external

apply, ($!), ($##) :: (a -> b) -> a -> b
apply, ($!), ($##) external

ensureNotFree :: a -> a
ensureNotFree external

failed :: a
failed external

prim_error :: [Char] -> a
prim_error external

cond :: Bool -> a -> a
cond external

(&) :: Bool -> Bool -> Bool
(&) external

constrEq, nonstrictEq :: a -> a -> Bool
constrEq, nonstrictEq external

bindIO :: IO a -> (a -> IO b) -> IO b
bindIO external

prim_putChar :: Char -> IO ()
prim_putChar external

catch :: IO a -> (IOError -> IO a) -> IO a
catch external
