-- Patterns that look anywhere in a tree: a simplifier for formulas with no code that walks them.
import Control.Search.SetFunctions

infixl 6 :+
infixl 7 :*

data Formula = Num Int | X | Formula :+ Formula | Formula :* Formula
  deriving (Eq, Ord, Show)

derivative :: Formula -> Formula
derivative (Num _)  = Num 0
derivative X        = Num 1
derivative (f :+ g) = derivative f :+ derivative g
derivative (f :* g) = derivative f :* g :+ f :* derivative g

-- The laws. `plus` and `times` match their operands in either order.
law :: Formula -> Formula
law (plus (Num 0) f)  = f
law (times (Num 1) f) = f
law (times (Num 0) _) = Num 0
law (Num a :+ Num b)  = Num (a + b)
law (f :+ f)          = Num 2 :* f

plus, times :: Formula -> Formula -> Formula
plus f g  = f :+ g ? g :+ f
times f g = f :* g ? g :* f

-- A formula with a hole, from the top down.
data Context = Hole | InSum Context Formula | InProduct Context Formula

fill :: Context -> Formula -> Formula
fill Hole                f = f
fill (InSum inner g)     f = plus (fill inner f) g
fill (InProduct inner g) f = times (fill inner f) g

-- Applies any law, anywhere.
step :: Formula -> Formula
step (fill context f) = rebuild context (law f)
 where
  rebuild Hole                g = g
  rebuild (InSum inner h)     g = rebuild inner g :+ h
  rebuild (InProduct inner h) g = rebuild inner g :* h

-- Takes one of the possible steps until there is none.
simplify :: Formula -> Formula
simplify f = let next = set1 step f in if isEmpty next then f else simplify (minValue next)

main :: IO ()
main = print (simplify (derivative (X :* X :+ Num 3 :* X :+ Num 7)))

-- >>> main
-- Num 2 :* X :+ Num 3
