-- Term rewriting: rules as data, matching and substitution, on the factorial of a Peano numeral.
data Term = Var Int | App Symbol [Term]

data Symbol = Zero | Succ | Add | Mul | Fact
  deriving Eq

rules :: [(Term, Term)]
rules =
  [ (App Add [zero, y], y)
  , (App Add [next x, y], next (App Add [x, y]))
  , (App Mul [zero, y], zero)
  , (App Mul [next x, y], App Add [y, App Mul [x, y]])
  , (App Fact [zero], next zero)
  , (App Fact [next x], App Mul [next x, App Fact [x]])
  ]
 where
  x = Var 0
  y = Var 1

zero :: Term
zero = App Zero []

next :: Term -> Term
next t = App Succ [t]

match :: Term -> Term -> [(Int, Term)] -> Maybe [(Int, Term)]
match (Var v) term found = Just ((v, term) : found)
match (App f patterns) term found = case term of
  App g terms | f == g -> matchAll patterns terms found
  _                    -> Nothing

matchAll :: [Term] -> [Term] -> [(Int, Term)] -> Maybe [(Int, Term)]
matchAll patterns terms found = case (patterns, terms) of
  (p : ps, t : ts) -> match p t found >>= matchAll ps ts
  _                -> Just found

-- The normal form of a term whose variables stand for normal forms.
normalise :: [(Int, Term)] -> Term -> Term
normalise bindings (Var v) = maybe (Var v) id (lookup v bindings)
normalise bindings (App f terms) = rewrite rules (App f (map (normalise bindings) terms))

rewrite :: [(Term, Term)] -> Term -> Term
rewrite [] term = term
rewrite ((left, right) : others) term = case match left term [] of
  Just bindings -> normalise bindings right
  Nothing       -> rewrite others term

value :: Int -> Term -> Int
value n term = case term of
  App Succ [t] -> (value $! n + 1) t
  _            -> n

run :: Int -> Int
run n = value 0 (normalise [] (App Fact [foldr (const next) zero [1 .. n]]))
