-- Simplify n derivatives by overlapping rules with functional patterns, then print and evaluate them.
import Control.Search.SetFunctions

data Expr = Lit Int | X | Sum [Expr] | Times Expr Expr
  deriving (Eq, Show)

rule :: Expr -> Expr
rule (Times (Lit 0) _)                        = Lit 0
rule (Times (Lit 1) e)                        = e
rule (Times (Lit a) (Lit b))                  = Lit (a * b)
rule (Times e (Lit a)) | not (isLiteral e)    = Times (Lit a) e
rule (Times (Lit a) (Times (Lit b) e))        = Times (Lit (a * b)) e
rule (Sum [e])                                = e
rule (Sum (xs ++ Sum ys : zs))                = Sum (xs ++ ys ++ zs)
rule (Sum (xs ++ Lit a : ys ++ Lit b : zs))   = Sum (Lit (a + b) : xs ++ ys ++ zs)
rule (Sum (xs ++ Lit 0 : y : ys))             = Sum (xs ++ y : ys)

isLiteral :: Expr -> Bool
isLiteral e = case e of
  Lit _ -> True
  _     -> False

simplify :: Expr -> Expr
simplify e = case e of
  Sum es    -> settle (Sum (map simplify es))
  Times a b -> settle (Times (simplify a) (simplify b))
  _         -> e
 where settle x = let steps = set1 rule x in if isEmpty steps then x else settle (selectValue steps)

derive :: Expr -> Expr
derive (Lit _)     = Lit 0
derive X           = Lit 1
derive (Sum es)    = Sum (map derive es)
derive (Times a b) = Sum [Times (derive a) b, Times a (derive b)]

valueAt :: Int -> Expr -> Int
valueAt _ (Lit a)     = a
valueAt x X           = x
valueAt x (Sum es)    = foldl (\total e -> total + valueAt x e) 0 es `mod` 1000003
valueAt x (Times a b) = valueAt x a * valueAt x b `mod` 1000003

random :: Int -> Int -> Expr
random depth seed
  | depth == 0 = if even pick then X else Lit (pick `mod` 5)
  | even pick  = Sum (map part [48271, 16807, 69621])
  | otherwise  = Times (part 48271) (part 16807)
 where
  pick        = seed `div` 16
  part factor = random (depth - 1) (seed * factor `mod` 2147483647)

run :: Int -> Int
run n = foldl (\total k -> (total + measure (simplify (derive (random 5 (k * 7919))))) `mod` 1000003) 0 [1 .. n]
 where measure e = length (show e) + foldl (+) 0 [valueAt x e | x <- [1 .. 4]]
