-- Type inference by unification for n random terms; `catch` handles those with unknown names.
import Control.Search.SetFunctions

data Term = Number Int | Name String | Lambda String Term | Apply Term Term
          | Pair Term Term | If Term Term Term | Let String Term Term

data Type = IntType | BoolType | Function Type Type | Product Type Type

type Scope = [(String, Type)]

infer :: Scope -> Term -> Type -> Bool
infer _     (Number _)      t = t =:= IntType
infer scope (Name x)        t = t =:= maybe (builtIn x) id (lookup x scope)
infer scope (Lambda x body) t = t =:= Function a b &> infer ((x, a) : scope) body b          where a, b free
infer scope (Apply f x)     t = infer scope f (Function a t) &> infer scope x a              where a free
infer scope (Pair x y)      t = t =:= Product a b &> infer scope x a &> infer scope y b      where a, b free
infer scope (If c x y)      t = infer scope c BoolType &> infer scope x t &> infer scope y t
infer scope (Let x e body)  t = infer scope e a &> infer ((x, a) : scope) body t             where a free

-- `default` and `same` are overloaded.
builtIn :: String -> Type
builtIn name = case name of
  "default" -> IntType ? BoolType
  "same"    -> let a = IntType ? BoolType in Function a (Function a BoolType)
  "plus"    -> Function IntType (Function IntType IntType)
  "first"   -> let a, b free in Function (Product a b) a
  _         -> error ("unknown name: " ++ name)

-- A term that is meant to be a number. A few have a mistake.
random :: [String] -> Int -> Int -> Term
random names depth seed
  | depth == 0 = leaf
  | otherwise  = case pick `mod` 5 of
      0 -> Apply (Apply (Name "plus") left) right
      1 -> If (Apply (Apply (Name "same") left) (Name "default")) right leaf
      2 -> Let fresh left inner
      3 -> Apply (Lambda fresh inner) left
      _ -> Apply (Name "first") (Pair left right)
 where
  pick  = seed `div` 16
  fresh = 'x' : show depth
  left  = random names (depth - 1) (seed * 48271 `mod` 2147483647)
  right = random names (depth - 1) (seed * 16807 `mod` 2147483647)
  inner = random (fresh : names) (depth - 1) (seed * 69621 `mod` 2147483647)
  leaf | pick `mod` 499 == 0       = Name "missing"
       | pick `mod` 491 == 0       = Name "plus"
       | null names || even pick   = Number pick
       | otherwise                 = Name (names !! (pick `mod` length names))

size :: Term -> Int
size term = case term of
  Lambda _ body -> 1 + size body
  Apply f x     -> 1 + size f + size x
  Pair x y      -> 1 + size x + size y
  If c x y      -> 1 + size c + size x + size y
  Let _ e body  -> 1 + size e + size body
  _             -> 1

-- The size of a term that has a type, 0 for one that has none, and -1 for one with an unknown name.
verdict :: Term -> IO Int
verdict term = catch (return $! if isEmpty (set1 isNumber term) then 0 else size term) (\_ -> return (-1))
 where isNumber t = solve (infer [] t IntType)

run :: Int -> IO Int
run n = check 1 0
 where check k total | k > n     = return total
                     | otherwise = verdict (random [] 6 (k * 7919)) >>= \v -> check (k + 1) $! total + v
