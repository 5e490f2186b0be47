-- Which terms of two operators over the digits 2, 3 and 5 make 21?
--
-- The digits and the operators are plural arguments, so one rule describes every term over them. With
-- ordinary arguments, both would have to be lists, with a call that picks an element at each use.

import Plural

infixl 6 :+
infixl 7 :*

data Term = Digit Int | Term :+ Term | Term :* Term

-- Any term with this many operators, nested to the left.
term :: Plural Int -> Plural (Term -> Term -> Term) -> Int -> Term
term digit operator size
  | size == 0 = Digit digit
  | otherwise = term digit operator (size - 1) `operator` Digit digit

value :: Term -> Int
value (Digit n) = n
value (a :+ b)  = value a + value b
value (a :* b)  = value a * value b

main :: Term
main | value candidate == 21 = candidate
 where candidate = term (2 ? 3 ? 5) ((:+) ? (:*)) 2

-- >>> main
-- (Digit 2 :+ Digit 5) :* Digit 3
-- (Digit 5 :+ Digit 2) :* Digit 3
