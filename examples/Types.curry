-- Type inference in a dozen lines. Unknown types are free variables, and `=:=` is the unifier.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}

infixl 9 :@
infixr 5 :->

data Term = Var String | Lambda String Term | Term :@ Term | Number Int | If Term Term Term

data Type = IntType | BoolType | Type :-> Type

typeOf :: [(String, Type)] -> Term -> Type
typeOf scope (Var name)         = fcase lookup name scope of Just known -> known
typeOf _     (Number _)         = IntType
typeOf scope (Lambda name body) = argument :-> typeOf ((name, argument) : scope) body
 where argument free
typeOf scope (function :@ argument)
  | typeOf scope function =:= typeOf scope argument :-> result = result
 where result free
typeOf scope (If condition yes no)
  | typeOf scope condition =:= BoolType & typeOf scope yes =:= result & typeOf scope no =:= result = result
 where result free

compose, twice, omega :: Term
compose = Lambda "f" (Lambda "g" (Lambda "x" (Var "f" :@ (Var "g" :@ Var "x"))))
twice   = Lambda "f" (compose :@ Var "f" :@ Var "f")
omega   = Lambda "x" (Var "x" :@ Var "x")

main :: Type
main = typeOf [] compose

-- >>> main
-- (_a :-> _b) :-> ((_c :-> _a) :-> (_c :-> _b))

-- >>> typeOf [] (twice :@ Lambda "n" (Number 0))
-- IntType :-> IntType

-- The occurs check refuses a term that is applied to itself.
-- >>> typeOf [] omega
-- @exit 2
